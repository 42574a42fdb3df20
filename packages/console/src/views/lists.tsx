import { counted } from "../format.js";
import { Acknowledge, isOpen } from "../parts/acknowledge.js";
import { Download, Filters, queryOf } from "../parts/filters.js";
import { Card, Empty, Heading, Loaded, Pager } from "../parts/layout.js";
import { Alarms, Rejections } from "../parts/trouble.js";
import { WaitingList } from "../parts/waiting-list.js";
import { changed, href, numberIn, type Route } from "../route.js";
import { useAudit } from "../use-audit.js";
import type { ViewProps } from "./view.js";

const LIMIT = 100;

export function WaitingView({ route, ledger, summary }: ViewProps) {
  const after = numberIn(route, "after");
  const list = useAudit("waiting", { ledger, after, decimals: summary?.decimals });
  return (
    <>
      <Heading title="Waiting">
        <p>
          These came early and do not fit yet. Each holds nothing, and is decided when the money
          arrives, its version settles or its time is up.
        </p>
      </Heading>
      <Card
        title={summary ? counted(summary.waiting, "withdrawal") : "Withdrawals"}
        aside="In order of arrival"
      >
        <Loaded resource={list}>
          {({ waiting, next }) => (
            <>
              {waiting.length === 0 ? (
                <Empty icon="check" title={after === null ? "Nothing waits" : "No more"} />
              ) : (
                <WaitingList ledger={ledger} summary={summary} waiting={waiting} isWide />
              )}
              <Pager
                first={after === null ? null : href("waiting", { ledger })}
                next={next === null ? null : href("waiting", { ledger, after: next })}
              />
            </>
          )}
        </Loaded>
      </Card>
    </>
  );
}

const ALARM_FILTERS = [
  { name: "only", label: "State", choices: { unacknowledged: "Not acknowledged" } },
];

/** A broken record may name no ledger, and a rail's pause may be every ledger's. They show under none. */
function reachOf(route: Route, ledger: string) {
  const isAll = route.query.has("all");
  const link = (
    <a href={changed(route, { all: isAll ? null : 1 })}>
      {isAll ? "Only this ledger" : "Not only this ledger"}
    </a>
  );
  return { among: isAll ? null : ledger, after: route.query.get("after"), link };
}

function Pages({ route, next }: { route: Route; next: string | null }) {
  const first = route.query.has("after") ? changed(route, {}) : null;
  return <Pager first={first} next={next && changed(route, { after: next })} />;
}

export function AlarmsView({ route, ledger }: ViewProps) {
  const { among, after, link } = reachOf(route, ledger);
  const query = { ledger: among, ...queryOf(route, ALARM_FILTERS) };
  const list = useAudit("alarms", { ...query, after, limit: LIMIT });
  const open = list.value?.alarms.filter(isOpen).map(({ key }) => key) ?? [];
  return (
    <>
      <Heading title="Alarms">
        <p>
          Where the ledger disagreed with what had been promised, its feed or a clock is in doubt,
          or a payout needs a person. {link}
        </p>
      </Heading>
      <Card title="Newest first" aside={<Download name="alarms" query={query} />}>
        <Filters route={route} filters={ALARM_FILTERS} />
        {open.length > 1 && <Acknowledge label={`Acknowledge these ${open.length}`} keys={open} />}
        <Loaded resource={list}>
          {({ alarms, next }) => (
            <>
              <Alarms alarms={alarms} ledger={among} />
              <Pages route={route} next={next} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  );
}

export function RejectionsView({ route, ledger }: ViewProps) {
  const { among, after, link } = reachOf(route, ledger);
  const list = useAudit("rejections", { ledger: among, after, limit: LIMIT });
  return (
    <>
      <Heading title="Rejections">
        <p>
          Records that were turned away before any decision. They moved no money, but a settlement
          among them puts its ledger in doubt. {link}
        </p>
      </Heading>
      <Card title="Newest first">
        <Loaded resource={list}>
          {({ rejections, next }) => (
            <>
              <Rejections rejections={rejections} />
              <Pages route={route} next={next} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  );
}
