import { useContext } from "preact/hooks";
import { DecisionTable, REASONS } from "../parts/decision-table.js";
import { Download, type Filter, Filters, queryOf } from "../parts/filters.js";
import { Card, Empty, Heading, Loaded, Pager } from "../parts/layout.js";
import { emptyText } from "../parts/sheet.js";
import { DecimalsContext } from "../parts/text.js";
import { changed, numberIn } from "../route.js";
import { useAudit } from "../use-audit.js";
import type { ViewProps } from "./view.js";

const OUTCOMES = {
  SufficientBalance: "Approved",
  InsufficientBalance: "Refused",
  AlreadyExecuted: "Repeated or already paid",
};

const FILTERS: readonly Filter[] = [
  { name: "outcome", label: "Outcome", choices: OUTCOMES },
  { name: "reason", label: "Reason", choices: REASONS },
  { name: "since", label: "From", kind: "since" },
  { name: "until", label: "To", kind: "until" },
];

/** All of the ledger's, unless it is on an account's page. */
export function DecisionPages({ route, ledger, account }: ViewProps & { account?: string }) {
  const filters =
    account === undefined ? [{ name: "account", label: "Account" }, ...FILTERS] : FILTERS;
  const filtered = queryOf(route, filters);
  const query = { ledger, account, ...filtered };
  const before = numberIn(route, "before");
  const list = useAudit("decisions", { ...query, before, limit: account === undefined ? 100 : 20 });
  const decimals = useContext(DecimalsContext);
  const isNarrowed = Object.values(filtered).some(Boolean);
  return (
    <Card
      title={account === undefined ? "Newest first" : "Decisions"}
      aside={<Download name="decisions" query={{ ...query, decimals }} />}
    >
      <Filters route={route} filters={filters} />
      <Loaded resource={list}>
        {({ decisions, next }) => (
          <>
            {decisions.length === 0 ? (
              <Empty icon="live" title={emptyText(next, isNarrowed, "No decisions")} />
            ) : (
              <DecisionTable
                decisions={decisions}
                account={route.query.get("account") ?? undefined}
              />
            )}
            <Pager
              first={before === null ? null : changed(route, {})}
              next={next === null ? null : changed(route, { before: next })}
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
      <Heading title="Decisions" />
      <DecisionPages {...props} />
    </>
  );
}
