import { NEVER_CLEARED } from "./approvals.js";
import type { AccountAmount } from "./events.js";
import { HOLD_STATES, type HoldState } from "./facts.js";
import { checkRemainder } from "./invariants.js";
import type { Account, Hold, Ledger, Reservation, State } from "./state.js";
import { present } from "./structures/invariant.js";

function bind(state: State, reservation: Reservation): void {
  const { ledger, amounts, entire } = reservation;
  state.changesUntilRecount--;
  for (const { account, amount } of amounts) {
    const tracked = ledger.accounts.track(account);
    tracked.reserved += amount;
    tracked.reservations++;
    reservation.first ??= tracked;
  }
  if (!entire) return;
  state.counts.entire++;
  for (const account of entire) ledger.account(account).entire = true;
}

/** The account of one of a reservation's amounts. */
export function accountOf({ ledger, first, amounts }: Reservation, held: AccountAmount): Account {
  return first && held === amounts[0] ? first : ledger.account(held.account);
}

function unbind(state: State, reservation: Reservation): void {
  const { ledger, amounts, entire } = reservation;
  if (entire) {
    state.counts.entire--;
    for (const account of entire) ledger.account(account).entire = false;
  }
  for (const held of amounts) {
    const tracked = accountOf(reservation, held);
    tracked.reserved -= held.amount;
    tracked.reservations--;
    checkRemainder(ledger, tracked);
    ledger.accounts.untrackIfIdle(tracked);
  }
  reservation.first = null;
}

function indexOf({ ledger, isUnnumbered }: Reservation): Ledger["reservations"] {
  return isUnnumbered ? ledger.unnumbered : ledger.reservations;
}

/** Makes a reservation count, for a new approval and for one read from a snapshot alike. */
export function openReservation(state: State, reservation: Reservation): void {
  const { hold } = reservation;
  bind(state, reservation);
  state.withdrawalIds.pin(reservation);
  state.counts[hold ? "holds" : "reservations"]++;
  if (hold) setDeadline(state, hold, hold.expiresAt);
  else if (reservation.version !== NEVER_CLEARED) indexOf(reservation).add(reservation);
}

export function endReservation(state: State, reservation: Reservation, fate: HoldState): void {
  const { hold } = reservation;
  unbind(state, reservation);
  state.withdrawalIds.unpin(reservation, HOLD_STATES.indexOf(fate));
  state.counts[hold ? "holds" : "reservations"]--;
  if (hold) setDeadline(state, hold, null);
  else indexOf(reservation).remove(reservation);
}

export function resizeReservation(
  state: State,
  reservation: Reservation,
  amounts: readonly AccountAmount[],
  entire: readonly string[] | null,
): void {
  unbind(state, reservation);
  reservation.amounts = amounts;
  reservation.entire = entire?.length ? entire : null;
  bind(state, reservation);
}

export function setDeadline(state: State, hold: Hold, expiresAt: number | null): void {
  state.deadlines.remove(hold);
  hold.expiresAt = expiresAt;
  const { feed, timedPayouts } = hold.ledger;
  if (hold.isPayout) timedPayouts[expiresAt === null ? "delete" : "add"](hold);
  if (expiresAt !== null && !(hold.isPayout && feed.isHalted)) state.deadlines.add(hold);
}

/** After a ledger was halted, or has gone on again `haltedMs` later: nobody could commit meanwhile. */
export function retimePayouts(state: State, { timedPayouts }: Ledger, haltedMs = 0): void {
  for (const hold of timedPayouts) setDeadline(state, hold, present(hold.expiresAt) + haltedMs);
}

/** What has become of a withdrawal, and its reservation if it still has one. */
export interface Standing {
  readonly state: HoldState;
  readonly reservation: Reservation | null;
}

export function standingOf(state: State, ledger: Ledger, id: string): Standing {
  if (ledger.waiting.has(id)) return { state: "waiting", reservation: null };
  const ordinal = state.withdrawalIds.find(ledger.number, id);
  if (ordinal < 0) return { state: "unknown", reservation: null };
  return standingAt(state, ordinal);
}

export function standingAt(state: State, ordinal: number): Standing {
  const reservation = state.withdrawalIds.pinAt(ordinal);
  // An id that is only foretold has no state.
  if (!reservation)
    return {
      state: HOLD_STATES[state.withdrawalIds.state(ordinal)] ?? "unknown",
      reservation: null,
    };
  if (!reservation.hold) return { state: "reserved", reservation };
  return { state: reservation.hold.isCommitted ? "committed" : "live", reservation };
}
