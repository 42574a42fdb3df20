import { duration, grouped, inWords } from "../format.js";
import { Tag } from "../parts/badge.js";
import { gapsIn, useFresh } from "../parts/health.js";
import { Heading } from "../parts/layout.js";
import { type Column, Sheet } from "../parts/sheet.js";
import { href } from "../route.js";
import type { LedgerSummary, Status } from "../shapes.js";
import type { Resource } from "../use-audit.js";
import type { ViewProps } from "./view.js";

function Standing({ ledger, status }: { ledger: string; status: Status | string | null }) {
  if (status === null || typeof status === "string") return <Tag tone="plain" label="Unknown" />;
  const own = new Set(status.problems.flatMap((each) => (each.ledger === ledger ? each.code : [])));
  if (own.size > 0)
    return (
      <span class="tags">
        {[...own].map((code) => (
          <Tag key={code} tone="bad" label={inWords(code)} />
        ))}
      </span>
    );
  if (status.omitted > 0 || gapsIn(status) > 0) return <Tag tone="plain" label="Unknown" />;
  if (status.problems.some((each) => each.ledger === null))
    return <Tag tone="wait" label="See above" />;
  return <Tag tone="good" label="Well" />;
}

const count = (
  label: string,
  view: string,
  of: (row: LedgerSummary) => number,
  query = {},
): Column<LedgerSummary> => ({
  label,
  class: "figure",
  cell: (row) =>
    of(row) === 0 ? (
      <span class="faint">0</span>
    ) : (
      <a class="name" href={href(view, { ledger: row.ledger, ...query })}>
        {grouped(of(row))}
      </a>
    ),
});

const decided = (label: string, outcome: keyof LedgerSummary["decisions"]) =>
  count(label, "decisions", (row) => row.decisions[outcome], { outcome });

export function LedgersView({ route, health }: ViewProps & { health: Resource<Status> }) {
  const status = useFresh(health);
  return (
    <>
      <Heading title="Ledgers" />
      <Sheet
        route={route}
        ledger={null}
        name="ledgers"
        title="By name"
        icon="ledgers"
        ifEmpty="No ledger has had an event"
        filters={[]}
        columns={[
          {
            label: "Ledger",
            class: "clip",
            cell: ({ ledger }) => (
              <a href={href("live", { ledger })} title={ledger}>
                <bdi>{ledger}</bdi>
              </a>
            ),
          },
          { label: "Health", cell: ({ ledger }) => <Standing ledger={ledger} status={status} /> },
          {
            label: "Last settlement",
            cell: ({ lastSettlementAt: at }) =>
              at && (
                <time dateTime={at} title={at}>
                  {duration(Date.now() - Date.parse(at))} ago
                </time>
              ),
          },
          {
            label: "Version",
            class: "figure",
            cell: ({ settledVersion }) => settledVersion !== null && grouped(settledVersion),
          },
          decided("Approved", "SufficientBalance"),
          decided("Refused", "InsufficientBalance"),
          count("Waiting", "waiting", (row) => row.waiting),
          count("Parked", "parked", (row) => row.parked),
          count("Open alarms", "alarms", (row) => row.unacknowledged, { only: "unacknowledged" }),
        ]}
      />
    </>
  );
}
