import { findObstacle, sumByAccount } from "./accounts.js";
import { entireAfter } from "./approvals.js";
import { amendmentContent } from "./content.js";
import { sequenceAt } from "./decisions.js";
import type { AccountAmount, Amend } from "./events.js";
import { foretoldAt } from "./foretold.js";
import { refuseHold, reportHold } from "./hold-reports.js";
import { checkFunded } from "./invariants.js";
import { findBreach } from "./limits/breaches.js";
import { adjustCaps } from "./limits/draws.js";
import { rejectIfNotOwn } from "./ownership.js";
import { rejectConflict } from "./rejections.js";
import { NAMES_ITS_HOLD, REMEMBERED_AMENDMENT } from "./remembered.js";
import { resizeReservation, setDeadline, standingOf } from "./reservations.js";
import type { Ledger, State } from "./state.js";
import { ByteWriter } from "./structures/bytes.js";
import { retryWaiting } from "./waiting.js";

export const amendmentKey = ({ id, amendmentId }: Amend): string =>
  `${id.length}:${id}${amendmentId}`;

/** Extends, raises or lowers a live hold in one step, or leaves it as it was. */
export function amend(state: State, event: Amend): void {
  if (rejectIfNotOwn(state, event)) return;
  const ledger = state.peekLedger(event.ledger);
  const key = amendmentKey(event);
  const ordinal = state.amendmentIds.find(ledger.number, key);
  if (ordinal >= 0 && !isInherited(state, ledger, event, ordinal))
    return answerAgain(state, event, ordinal);

  const { state: current, reservation } = standingOf(state, ledger, event.id);
  if (current !== "live" || !reservation?.hold) return refuseHold(state, event, "amend", current);
  // The dispatcher pays what the decision said.
  if (reservation.hold.isPayout) return refuseHold(state, event, "amend", "payout");

  const amounts = event.reservations && sumByAccount(event.reservations);
  const moved = amounts ? difference(reservation.amounts, amounts) : [];
  // A raise is judged like a new withdrawal of the difference, which the hold's own `all` lets by.
  const raises = moved.filter(({ amount }) => amount > 0n);
  // Not remembered, so that it can be sent again when the doubt has ended.
  if (raises.length > 0 && ledger.feed.isHalted)
    return refuseHold(state, event, "amend", "ledger_in_doubt");
  const { entire, amounts: before } = reservation;
  const found =
    findBreach(ledger, raises, state, before) ??
    findObstacle(state.settings, ledger, raises, undefined, entire);

  const body = new ByteWriter().block(amendmentContent(state, event));
  REMEMBERED_AMENDMENT.write(body, found ?? { reason: null, shortfall: null });
  const kind = state.settings.rules < 2 ? 0 : NAMES_ITS_HOLD;
  if (kind) body.uint(reservation.hold.sequence);
  if (ordinal >= 0) state.amendmentIds.remove(ordinal);
  state.amendmentIds.add(ledger.number, key, body, kind, state.time, null);
  if (found) return refuseHold(state, event, "amend", found.reason, found.shortfall);

  if (amounts) resizeReservation(state, reservation, amounts, entireAfter(entire, amounts, event));
  checkFunded(ledger, moved);
  if (event.holdMs !== null) setDeadline(state, reservation.hold, state.time + event.holdMs);
  reportHold(state, event, "amend", "done", { moved });
  adjustCaps(state, reservation, event.id, before, moved);
  retryWaiting(
    state,
    ledger,
    before.map(({ account }) => account),
  );
}

/** Whether a remembered amendment was for an earlier hold of the same id, since forgotten. */
function isInherited(state: State, ledger: Ledger, { id }: Amend, ordinal: number): boolean {
  const { amendmentIds, withdrawalIds } = state;
  if (state.settings.rules < 2) return false;
  if (ledger.waiting.has(id)) return true;
  const hold = withdrawalIds.find(ledger.number, id);
  if (hold < 0 || foretoldAt(state, hold)) return false;
  if (amendmentIds.state(ordinal) !== NAMES_ITS_HOLD)
    return amendmentIds.time(ordinal) < withdrawalIds.time(hold);
  const reader = amendmentIds.body(ordinal).skipBlock();
  REMEMBERED_AMENDMENT.read(reader);
  return reader.uint() !== sequenceAt(state, hold);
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
