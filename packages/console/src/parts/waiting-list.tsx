import { counted, grouped } from "../format.js";
import type { LedgerSummary, WaitingView } from "../shapes.js";
import { Funded } from "./meters.js";
import { Prose } from "./prose.js";
import { AccountLink, Amount, Time, WithdrawalLink } from "./text.js";

function Obstacle({ ledger, waiter }: { ledger: string; waiter: WaitingView }) {
  const { shortfall } = waiter;
  if (!shortfall) return <p>Waits for its version to settle.</p>;
  const { account, behind, requested, limit } = shortfall;
  const available = String(BigInt(shortfall.available) + BigInt(limit?.size ?? 0));
  const place = <AccountLink ledger={ledger} account={account} />;
  if (behind !== null) {
    return (
      <p>
        Behind <WithdrawalLink ledger={ledger} id={behind} /> on {place}
      </p>
    );
  }
  const missing = requested === "all" ? 0n : BigInt(requested) - BigInt(available);
  if (missing <= 0n)
    return (
      <p>
        <Prose text={waiter.text} />
      </p>
    );
  return (
    <>
      <p>
        {place} is short by <Amount of={String(missing)} />
      </p>
      <Funded requested={requested} available={available} />
    </>
  );
}

export function WaitingList(props: {
  ledger: string;
  summary: LedgerSummary | undefined;
  waiting: readonly WaitingView[];
  isWide?: boolean;
}) {
  const { ledger, summary, isWide } = props;
  return (
    <ul class={isWide ? "items waiters wide" : "items waiters"}>
      {props.waiting.map((waiter) => {
        const { id, version, since, until, priority, reservations } = waiter;
        const toGo = version - (summary?.settledVersion ?? version);
        return (
          <li key={id}>
            <div class="who clip">
              <WithdrawalLink ledger={ledger} id={id} />
              {isWide && (
                <p>
                  Since <Time at={since} />
                </p>
              )}
            </div>
            {isWide && (
              <div class="asks">
                <Amount of={reservations[0]?.amount ?? "0"} />
                <p>
                  from <AccountLink ledger={ledger} account={reservations[0]?.account ?? ""} />
                  {reservations.length > 1 && ` and ${counted(reservations.length - 1, "other")}`}
                </p>
              </div>
            )}
            <div class="why">
              {summary?.doubt?.halted ? (
                <p>Waits for the ledger's doubt to end.</p>
              ) : (
                <Obstacle ledger={ledger} waiter={waiter} />
              )}
            </div>
            <div class="due">
              due at v{grouped(version)}
              {priority && <p>priority {grouped(priority)}</p>}
              {isWide && toGo > 0 && <p>{counted(toGo, "version")} to go</p>}
              {until && (
                <p>
                  gives up at <Time at={until} />
                </p>
              )}
            </div>
          </li>
        );
      })}
    </ul>
  );
}
