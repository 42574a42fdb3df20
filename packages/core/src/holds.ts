import { balanceOf, findObstacle, obstacle } from "./accounts.js";
import { decline } from "./decisions.js";
import type { Abort, Commit, Release } from "./events.js";
import type { HoldAction, HoldState } from "./facts.js";
import { type HoldRequest, refuseHold, reportHold } from "./hold-reports.js";
import { endReservation, setDeadline, standingOf } from "./reservations.js";
import type { Reservation, State } from "./state.js";
import { present } from "./structures/invariant.js";
import { dequeue, retryWaiting } from "./waiting.js";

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
  retryWaiting(
    state,
    ledger,
    amounts.map(({ account }) => account),
  );
}

export function release(state: State, event: Release): void {
  const ledger = state.peekLedger(event.ledger);
  const waiter = ledger.waiting.get(event.id);
  if (waiter) {
    const { withdrawal, claims } = waiter;
    const found =
      findObstacle(state.settings, ledger, claims, waiter.arrival) ??
      obstacle(ledger, "released", present(claims[0]), null);
    dequeue(state, ledger, waiter);
    decline(state, ledger, withdrawal, claims, "released", found.shortfall);
    reportHold(state, event, "release", "done");
    return retryWaiting(
      state,
      ledger,
      claims.map(({ account }) => account),
    );
  }
  const standing = standingOf(state, ledger, event.id);
  if (standing.state === "live")
    free(state, present(standing.reservation), event, "release", "released");
  else if (standing.state === "released") reportHold(state, event, "release", "repeat");
  else refuseHold(state, event, "release", standing.state);
}

/** The explicit word that the money never moved: the one way to free a committed hold unpaid. */
export function abort(state: State, event: Abort): void {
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

/** The final check: the balance, less the other reservations, still covers the hold. */
export function commit(state: State, event: Commit): void {
  const ledger = state.peekLedger(event.ledger);
  const { state: current, reservation } = standingOf(state, ledger, event.id);
  if (!reservation?.hold) return refuseHold(state, event, "commit", current);
  const { hold } = reservation;
  if (hold.isPayout && !event.payout) return refuseHold(state, event, "commit", "payout");
  if (hold.isCommitted) return reportHold(state, event, "commit", "repeat");

  for (const { account, amount } of reservation.amounts) {
    const { settled, reserved } = balanceOf(ledger, account);
    let balance = settled;
    for (const seen of event.balances) {
      if (seen.account === account && seen.balance < balance) balance = seen.balance;
    }
    const available = balance - (reserved - amount);
    if (available >= amount) continue;
    const shortfall = { account, requested: amount, available, behind: null };
    return refuseHold(state, event, "commit", "insufficient_funds", shortfall);
  }
  hold.isCommitted = true;
  setDeadline(state, hold, null);
  reportHold(state, event, "commit", "done");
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
