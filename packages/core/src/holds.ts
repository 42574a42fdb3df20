import { balanceOf, findLack, type Obstacle } from "./accounts.js";
import type { Abort, AccountAmount, Commit, Release, Void } from "./events.js";
import type { HoldAction, HoldState } from "./facts.js";
import { foretell } from "./foretold.js";
import { type HoldRequest, refuseHold, reportHold } from "./hold-reports.js";
import { frozen } from "./limits/breaches.js";
import { adjustCaps } from "./limits/draws.js";
import { rejectIfNotOwn } from "./ownership.js";
import type { Signed } from "./principal.js";
import { endReservation, setDeadline, standingOf } from "./reservations.js";
import type { Ledger, Reservation, State } from "./state.js";
import { present } from "./structures/invariant.js";
import { endWait, retryWaiting } from "./waiting.js";

function free(
  state: State,
  reservation: Reservation,
  request: HoldRequest,
  action: HoldAction,
  fate: HoldState,
): void {
  const { amounts, ledger } = reservation;
  endReservation(state, reservation, fate);
  const moved = amounts.map(({ account, amount }) => ({ account, amount: -amount }));
  reportHold(state, request, action, "done", { moved });
  adjustCaps(state, reservation, request.id, amounts, moved);
  retryWaiting(
    state,
    ledger,
    amounts.map(({ account }) => account),
  );
}

/** Refuses a withdrawal that is not yet decided, now or when it comes. Says whether it was such a one. */
function cancel(state: State, event: Signed<Release | Abort | Void>): boolean {
  const current = standingOf(state, state.peekLedger(event.ledger), event.id).state;
  if (current !== "waiting" && current !== "unknown") return false;
  if (state.settings.rules < 2 && (current === "unknown" || event.type !== "release")) return false;
  const ledger = state.ledger(event.ledger);
  const waiter = ledger.waiting.get(event.id);
  if (waiter) {
    const accounts = endWait(state, ledger, waiter, "released");
    reportHold(state, event, event.type, "done");
    retryWaiting(state, ledger, accounts);
  } else {
    foretell(state, ledger, event.id, "released", event.sentBy);
    reportHold(state, event, event.type, "refused", { reason: current, remembered: true });
  }
  return true;
}

/** `release` frees a live hold, and `void` an approval that is no hold. */
export function release(state: State, event: Release | Void): void {
  if (rejectIfNotOwn(state, event) || cancel(state, event)) return;
  const [from, to] =
    event.type === "release" ? (["live", "released"] as const) : (["reserved", "voided"] as const);
  const { state: current, reservation } = standingOf(
    state,
    state.peekLedger(event.ledger),
    event.id,
  );
  if (current === from) free(state, present(reservation), event, event.type, to);
  else if (current === to) reportHold(state, event, event.type, "repeat");
  else refuseHold(state, event, event.type, current);
}

/** The explicit word that the money never moved: the one way to free a committed hold unpaid. */
export function abort(state: State, event: Abort): void {
  if (rejectIfNotOwn(state, event) || cancel(state, event)) return;
  const { state: current, reservation } = standingOf(
    state,
    state.peekLedger(event.ledger),
    event.id,
  );
  if (current === "aborted") reportHold(state, event, "abort", "repeat");
  else if (!reservation?.hold) refuseHold(state, event, "abort", current);
  // Only whoever talks to the rail can know that a payout did not go out.
  else if (reservation.hold.isPayout && !event.payout) refuseHold(state, event, "abort", "payout");
  else free(state, reservation, event, "abort", "aborted");
}

/** The final check: nothing is frozen, and the balance, less the other reservations, still covers the hold. */
export function commit(state: State, event: Commit): void {
  if (rejectIfNotOwn(state, event)) return;
  const ledger = state.peekLedger(event.ledger);
  const { state: current, reservation } = standingOf(state, ledger, event.id);
  if (!reservation?.hold) return refuseHold(state, event, "commit", current);
  const { hold } = reservation;
  if (hold.isPayout && !event.payout) return refuseHold(state, event, "commit", "payout");
  if (hold.isCommitted) return reportHold(state, event, "commit", "repeat");
  if (ledger.feed.isHalted) return refuseHold(state, event, "commit", "ledger_in_doubt");

  for (const held of reservation.amounts) {
    const found = checkHeld(ledger, held, event);
    if (found) return refuseHold(state, event, "commit", found.reason, found.shortfall);
  }
  hold.isCommitted = true;
  setDeadline(state, hold, null);
  reportHold(state, event, "commit", "done");
}

function checkHeld(ledger: Ledger, held: AccountAmount, { balances }: Commit): Obstacle | null {
  const { account, amount } = held;
  const terms = ledger.terms(account);
  if (terms.frozen) return frozen(ledger, held, terms);
  const { settled, reserved } = balanceOf(ledger, account);
  let balance = settled;
  for (const seen of balances) {
    if (seen.account === account && seen.balance < balance) balance = seen.balance;
  }
  const available = balance - (reserved - amount);
  // An overdraft that was lowered since takes back no approval.
  const granted = ledger.limits?.find(account)?.granted ?? 0n;
  return available + granted >= amount ? null : findLack(account, amount, available, terms);
}

/** Frees every hold whose deadline has come, earliest first. */
export function expireHolds(state: State): void {
  for (;;) {
    const hold = state.deadlines.peek();
    if (!hold || present(hold.expiresAt) > state.time) return;
    const { reservation } = standingOf(state, hold.ledger, hold.id);
    const request = { ledger: hold.ledger.name, id: hold.id, correlationId: null };
    free(state, present(reservation), request, "expire", "expired");
  }
}
