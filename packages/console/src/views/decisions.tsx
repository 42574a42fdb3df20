import { DecisionTable } from "../parts/decision-table.js";
import { Card, Empty, Heading, Loaded, Pager } from "../parts/layout.js";
import { href, numberIn } from "../route.js";
import { useAudit } from "../use-audit.js";
import type { ViewProps } from "./view.js";

export function DecisionPages({ route, ledger, account }: ViewProps & { account?: string }) {
  const before = numberIn(route, "before");
  const limit = account === undefined ? 100 : 20;
  const list = useAudit("decisions", { ledger, account, before, limit });
  return (
    <Card title="Decisions" aside="Newest first">
      <Loaded resource={list}>
        {({ decisions, next }) => (
          <>
            {decisions.length === 0 ? (
              <Empty icon="live" title="No decisions" />
            ) : (
              <DecisionTable decisions={decisions} account={account} />
            )}
            <Pager
              first={before === null ? null : href(route.view, { ledger, account })}
              next={next === null ? null : href(route.view, { ledger, account, before: next })}
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}

export function DecisionsView(props: ViewProps) {
  return (
    <>
      <Heading title="History" />
      <DecisionPages {...props} />
    </>
  );
}
