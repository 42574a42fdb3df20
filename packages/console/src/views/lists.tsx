import { counted } from "../format.js";
import { Card, Empty, Heading, Loaded, Pager } from "../parts/layout.js";
import { Alarms, Rejections } from "../parts/trouble.js";
import { WaitingList } from "../parts/waiting-list.js";
import { href, numberIn } from "../route.js";
import { useAudit } from "../use-audit.js";
import type { ViewProps } from "./view.js";

const LIMIT = 100;
const order = (count = 0): string => (count < LIMIT ? "Newest first" : `The latest ${LIMIT}`);

export function WaitingView({ route, ledger, summary }: ViewProps) {
  const after = numberIn(route, "after");
  const list = useAudit("waiting", { ledger, after });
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

export function AlarmsView({ ledger, summary }: ViewProps) {
  const list = useAudit("alarms", { ledger, limit: LIMIT });
  return (
    <>
      <Heading title="Alarms">
        <p>
          Where the ledger disagreed with what had been promised, its feed or a clock is in doubt,
          or a payout needs a person.
        </p>
      </Heading>
      <Card
        title={summary ? counted(summary.alarms, "alarm") : "Alarms"}
        aside={order(summary?.alarms)}
      >
        <Loaded resource={list}>{({ alarms }) => <Alarms alarms={alarms} />}</Loaded>
      </Card>
    </>
  );
}

export function RejectionsView({ route, ledger }: ViewProps) {
  // A record may be too broken to name a ledger, and would then show under none.
  const isAll = route.query.has("all");
  const list = useAudit("rejections", { ledger: isAll ? null : ledger, limit: LIMIT });
  const other = (
    <a href={href("rejections", { ledger, all: isAll ? null : 1 })}>
      {isAll ? "Only this ledger" : "Not only this ledger"}
    </a>
  );
  return (
    <>
      <Heading title="Rejections">
        <p>
          Records that were turned away before any decision. They moved no money, but a settlement
          among them puts its ledger in doubt.
        </p>
      </Heading>
      <Card title={order(list.value?.rejections.length)} aside={other}>
        <Loaded resource={list}>
          {({ rejections }) => <Rejections rejections={rejections} />}
        </Loaded>
      </Card>
    </>
  );
}
