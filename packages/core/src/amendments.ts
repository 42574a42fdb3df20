import { findObstacle, sumByAccount } from "./accounts.js";
import { entireAfter } from "./approvals.js";
import { amendmentContent } from "./content.js";
import type { AccountAmount, Amend } from "./events.js";
import { refuseHold, reportHold } from "./hold-reports.js";
import { checkFunded } from "./invariants.js";
import { rejectConflict } from "./rejections.js";
import { REMEMBERED_AMENDMENT } from "./remembered.js";
import { resizeReservation, setDeadline, standingOf } from "./reservations.js";
import type { State } from "./state.js";
import { ByteWriter } from "./structures/bytes.js";
import { retryWaiting } from "./waiting.js";

/** Extends, raises or lowers a live hold in one step, or leaves it as it was. */
export function amend(state: State, event: Amend): void {
  const ledger = state.peekLedger(event.ledger);
  const key = `${event.id.length}:${event.id}${event.amendmentId}`;
  const ordinal = state.amendmentIds.find(ledger.number, key);
  if (ordinal >= 0) return answerAgain(state, event, ordinal);

  const { state: current, reservation } = standingOf(state, ledger, event.id);
  if (current !== "live" || !reservation?.hold) return refuseHold(state, event, "amend", current);
  // The dispatcher pays what the decision said.
  if (reservation.hold.isPayout) return refuseHold(state, event, "amend", "payout");

  const amounts = event.reservations && sumByAccount(event.reservations);
  const moved = amounts ? difference(reservation.amounts, amounts) : [];
  // A raise is judged like a new withdrawal of the difference, which the hold's own `all` lets by.
  const raises = moved.filter(({ amount }) => amount > 0n);
  const { entire } = reservation;
  const found = findObstacle(state.settings, ledger, raises, Number.POSITIVE_INFINITY, entire);

  const body = new ByteWriter().block(amendmentContent(state, event));
  REMEMBERED_AMENDMENT.write(body, found ?? { reason: null, shortfall: null });
  state.amendmentIds.add(ledger.number, key, body, 0, state.time, null);
  if (found) return refuseHold(state, event, "amend", found.reason, found.shortfall);

  const before = reservation.amounts;
  if (amounts) resizeReservation(state, reservation, amounts, entireAfter(entire, amounts, event));
  checkFunded(ledger, moved);
  if (event.holdMs !== null) setDeadline(state, reservation.hold, state.time + event.holdMs);
  reportHold(state, event, "amend", "done", { moved });
  retryWaiting(
    state,
    ledger,
    before.map(({ account }) => account),
  );
}

function answerAgain(state: State, event: Amend, ordinal: number): void {
  const reader = state.amendmentIds.body(ordinal);
  if (!reader.matchesBlock(amendmentContent(state, event))) {
    return rejectConflict(state, event, event.amendmentId);
  }
  const { reason, shortfall } = REMEMBERED_AMENDMENT.read(reader);
  if (reason) refuseHold(state, event, "amend", reason, shortfall);
  else reportHold(state, event, "amend", "repeat");
}

function difference(
  before: readonly AccountAmount[],
  after: readonly AccountAmount[],
): AccountAmount[] {
  const freed = before.map(({ account, amount }) => ({ account, amount: -amount }));
  return sumByAccount([...after, ...freed]).filter(({ amount }) => amount !== 0n);
}
