import { useState } from "preact/hooks";
import { Card, Empty, Heading, Loaded } from "../parts/layout.js";
import { LimitLines } from "../parts/limits.js";
import { AmountLines } from "../parts/lines.js";
import { WaitingList } from "../parts/waiting-list.js";
import { BalancePlot } from "../plot/balance-plot.js";
import { useRecentPoints } from "../plot/use-history.js";
import { useAudit } from "../use-audit.js";
import { DecisionPages } from "./decisions.js";
import type { ViewProps } from "./view.js";

export function AccountView(props: ViewProps) {
  const { route, ledger, summary } = props;
  const account = route.query.get("account") ?? "";
  const series = useAudit("series", { ledger, account, points: 300 });
  const waiting = useAudit("waiting", {
    ledger,
    account,
    limit: 10,
    decimals: summary?.decimals,
  }).value;
  const limits = useAudit("balance", { ledger, account }).value?.limits;
  const now = series.value?.points.at(-1);
  const recent = useRecentPoints(series.value);
  const [isWhole, setWhole] = useState(false);
  const range = recent ? (
    <>
      <button type="button" aria-pressed={!isWhole} onClick={() => setWhole(false)}>
        Recent
      </button>
      <button type="button" aria-pressed={isWhole} onClick={() => setWhole(true)}>
        All, sampled
      </button>
    </>
  ) : (
    series.value?.sampled && "An even sample of its changes"
  );
  return (
    <>
      <Heading kind="Account" title={account} />
      {now && (
        <dl class="tiles three">
          <AmountLines of={now} class="tile" />
        </dl>
      )}
      <div class="stack">
        {limits && (
          <Card title="Limits">
            <dl class="sum part">
              <LimitLines limits={limits} />
            </dl>
          </Card>
        )}
        <Card title="Balance over versions" aside={range}>
          <Loaded resource={series}>
            {({ points }) =>
              points.length === 0 ? (
                <Empty icon="accounts" title="No money has been in this account">
                  An account that no settlement has named has a balance of 0. Names are
                  case-sensitive.
                </Empty>
              ) : (
                <BalancePlot points={isWhole ? points : (recent ?? points)} height={280} />
              )
            }
          </Loaded>
        </Card>
        {waiting && waiting.waiting.length > 0 && (
          <Card title="Waiting" aside={waiting.next !== null && "The first ten"}>
            <WaitingList ledger={ledger} summary={summary} waiting={waiting.waiting} isWide />
          </Card>
        )}
        <DecisionPages {...props} account={account} />
      </div>
    </>
  );
}
