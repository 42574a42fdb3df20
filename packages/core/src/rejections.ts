import type { Limit, Settlement, Withdrawal } from "./events.js";
import type { Rejected, RejectedCode } from "./facts.js";
import { forgetsIds, MAX_CLOCK_SKEW_MS } from "./settings.js";
import type { Ledger, State } from "./state.js";
import type { IdWindow, Pin } from "./structures/id-window.js";

export function reject(
  state: State,
  event: Rejected["event"],
  code: RejectedCode,
  message: string,
): void {
  state.facts.push({ type: "Rejected", code, message, event });
}

export function rejectConflict(state: State, event: Rejected["event"], id: string): void {
  const message = `the id ${JSON.stringify(id)} was already used with other content`;
  reject(state, event, "id_conflict", message);
}

export function isFromFuture(createdAt: number, now: number): boolean {
  return createdAt > now + MAX_CLOCK_SKEW_MS;
}

/** Rejects an event with an unknown id if we cannot be sure that it is new. Says whether it did. */
export function rejectIfUntimely<P extends Pin>(
  state: State,
  ledger: Ledger,
  window: IdWindow<P>,
  event: Withdrawal | Settlement | Limit,
): boolean {
  if (event.createdAt === null) return false;
  if (forgetsIds(state.settings) && window.mayHaveForgotten(ledger.number, event.createdAt)) {
    const message =
      "createdAt is older than the ids still remembered, so this may be a repeat; look its id up in the log";
    reject(state, event, "too_old", message);
    return true;
  }
  if (isFromFuture(event.createdAt, state.time)) {
    const message = "createdAt is more than an hour ahead; check the sender's clock and time zone";
    reject(state, event, "created_in_future", message);
    return true;
  }
  return false;
}
