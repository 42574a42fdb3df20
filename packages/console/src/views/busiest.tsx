import { useRef } from "preact/hooks";
import type { Live } from "../live/use-live.js";
import { Card, Skeleton } from "../parts/layout.js";
import { AccountLink } from "../parts/text.js";
import { BalancePlot } from "../plot/balance-plot.js";
import { useRecentPoints } from "../plot/use-history.js";
import type { DecisionView } from "../shapes.js";
import { useAudit } from "../use-audit.js";

function busiestIn(decisions: readonly DecisionView[]): string | null {
  const counts = new Map<string, number>();
  for (const { account } of decisions.flatMap(({ reserved }) => reserved))
    counts.set(account, (counts.get(account) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? null;
}

/** The account with the most of the latest approvals. Chosen once, so that the plot stays put. */
export function Busiest({ ledger, live }: { ledger: string; live: Live }) {
  const chosen = useRef<string | null>(null);
  if (!live.isLoading) chosen.current ??= busiestIn(live.rows);
  const account = chosen.current;
  const series = useAudit("series", account === null ? null : { ledger, account });
  const points = useRecentPoints(series.value) ?? series.value?.points;
  if ((account === null && !live.isLoading) || (series.problem && !points)) return null;
  return (
    <Card
      title="Busiest account"
      aside={account !== null && <AccountLink ledger={ledger} account={account} />}
    >
      <div class="overview">
        {points ? <BalancePlot points={points} height={150} /> : <Skeleton />}
      </div>
    </Card>
  );
}
