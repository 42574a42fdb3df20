import { type AccountAmount, present } from "@earmark/core";
import { withdrawFromLane } from "./lanes.js";
import type { HoldSeen } from "./messages.js";
import { giveBackNonces } from "./outcomes.js";
import { letGo } from "./releases.js";
import { type Member, type PayoutBundle, payoutKey, type State } from "./state.js";
import { seeCover, seeUnsureHold } from "./unsure.js";

function isOver({ state }: HoldSeen): boolean {
  return state !== "live" && state !== "committed";
}

export function seeHold(state: State, seen: HoldSeen): void {
  followHold(state, seen);
  if (seen.state === "settled") seeCover(state, seen);
}

function followHold(state: State, seen: HoldSeen): void {
  const { ledger, id } = seen;
  const key = payoutKey(ledger, id);
  const owed = state.releases.get(key);
  if (owed) {
    const isTaken = owed.event.type === "release" && seen.state === "committed";
    if (!isOver(seen) && !isTaken) return;
    state.releases.delete(key);
    state.count(ledger, null, -1);
    return reportEnd(state, seen, owed.reason);
  }
  const member = state.members.get(key);
  if (member) return seeMember(state, seen, member);
  const unsure = state.unsure.get(ledger)?.get(id);
  if (unsure) return seeUnsureHold(state, unsure, seen);
  const lane = state.lanes.get(ledger);
  const isOurs = seen.state === "live" || (seen.state === "committed" && state.adopted.has(key));
  if (lane && !isOurs && withdrawFromLane(state, lane, id)) reportEnd(state, seen);
}

/** The hold is no longer ours, whether or not we asked for that. */
function reportEnd(state: State, { ledger, id, state: fate }: HoldSeen, reason?: string): void {
  state.adopted.delete(payoutKey(ledger, id));
  const isFreed = fate === "released" || fate === "expired" || fate === "aborted";
  if (isFreed)
    return state.reportPayout(ledger, id, "released", { reason: reason ?? `hold_${fate}` });
  state.reportPayout(ledger, id, "abandoned", { reason: `hold_${fate}` });
  if (fate !== "committed") return;
  const message = `the hold ${JSON.stringify(id)} was committed, but not for a bundle of this journal; it stays reserved until whoever committed it settles or aborts it`;
  state.alarmOn(ledger, "committed_elsewhere", message, [id]);
}

/** How far a bundled payout has come. */
type Standing = "committing" | "committed" | "submitted";

/** What the scheduler's word says of a bundled payout's hold. */
type News =
  /** Neither live nor committed. */
  | "ended"
  /** The answer to our own commit, with all of the reservation still there. */
  | "granted"
  | "denied"
  | "frozen"
  /** Committed, but not by the answer at hand. That is news only while we wait for ours. */
  | "taken"
  /** Part of the reservation has gone. */
  | "reduced"
  | "takenAndReduced"
  | "unchanged";

type Move = (state: State, bundle: PayoutBundle, seen: HoldSeen) => void;

const stay: Move = () => {};
const unfunded = abortFor(
  "insufficient_funds",
  "at the final check, the balance no longer covered it",
);
const frozen = abortFor("account_frozen", "at the final check, one of its accounts was frozen");
const changed = abortFor(
  "reservation_changed",
  "a settlement took part of its reservation before it was sent",
);

const MOVES: Record<News, Record<Standing, Move>> = {
  ended: { committing: giveUp, committed: giveUp, submitted: loseHold },
  granted: { committing: confirm, committed: stay, submitted: stay },
  denied: { committing: unfunded, committed: stay, submitted: stay },
  frozen: { committing: frozen, committed: stay, submitted: stay },
  taken: { committing: giveUp, committed: stay, submitted: stay },
  reduced: { committing: changed, committed: changed, submitted: loseHold },
  takenAndReduced: { committing: giveUp, committed: changed, submitted: loseHold },
  unchanged: { committing: stay, committed: stay, submitted: stay },
};

function seeMember(state: State, seen: HoldSeen, member: Member): void {
  const bundle = present(state.queue.get(member.key));
  const isAdopted = state.adopted.has(payoutKey(seen.ledger, seen.id));
  MOVES[newsIn(seen, bundle, isAdopted)][standingOf(member, bundle)](state, bundle, seen);
}

function standingOf({ isCommitted }: Member, { wasSubmitted }: PayoutBundle): Standing {
  if (wasSubmitted) return "submitted";
  return isCommitted ? "committed" : "committing";
}

function newsIn(seen: HoldSeen, { key, contents }: PayoutBundle, isAdopted: boolean): News {
  if (isOver(seen)) return "ended";
  const { reserved } = present(contents.payouts.find(({ id }) => id === seen.id));
  const isWhole = areEqual(reserved, seen.reserved);
  const answersUs = seen.action === "commit" && seen.correlationId === key;
  // The journal has one order, so our own commit's `done` comes before any `repeat` of it.
  if (seen.state === "committed" && !isAdopted && !(answersUs && seen.result === "done"))
    return isWhole ? "taken" : "takenAndReduced";
  if (!isWhole) return "reduced";
  if (!answersUs) return "unchanged";
  if (seen.state === "committed") return "granted";
  return seen.isFrozen ? "frozen" : "denied";
}

function confirm(state: State, bundle: PayoutBundle, { ledger, id }: HoldSeen): void {
  state.members.set(payoutKey(ledger, id), { key: bundle.key, isCommitted: true });
  state.adopted.delete(payoutKey(ledger, id));
  state.reportPayout(ledger, id, "committed");
  queueIfCommitted(state, bundle);
}

function giveUp(state: State, bundle: PayoutBundle, seen: HoldSeen): void {
  reportEnd(state, seen);
  leaveOut(state, bundle, seen.id);
}

function abortFor(reason: string, message: string): Move {
  return (state, bundle, { ledger, id }) => {
    letGo(state, "abort", ledger, id, reason, message);
    leaveOut(state, bundle, id);
  };
}

function leaveOut(state: State, { key, contents }: PayoutBundle, id: string): void {
  state.members.delete(payoutKey(contents.ledger, id));
  const gone = contents.payouts.filter((payout) => payout.id === id);
  giveBackNonces(state, contents.ledger, gone);
  for (const payout of gone) state.lapse(contents.ledger, payout);
  const payouts = contents.payouts.filter((payout) => payout.id !== id);
  const bundle = state.queue.annotate(key, { payouts });
  if (payouts.length > 0) queueIfCommitted(state, bundle);
  else state.reportBundle(state.queue.fail(key, state.now), "none of its payouts was left");
}

function queueIfCommitted(state: State, { key, contents }: PayoutBundle): void {
  // From the last, which is answered last.
  const waiting = contents.payouts.findLast(
    ({ id }) => !state.members.get(payoutKey(contents.ledger, id))?.isCommitted,
  );
  if (!waiting) state.reportBundle(state.queue.ready(key, state.now));
}

/** Someone with the right to settle has freed money that the rail may be paying out. */
function loseHold(state: State, bundle: PayoutBundle, seen: HoldSeen): void {
  const { ledger, id } = seen;
  if (bundle.contents.isDebited && seen.state === "settled") return;
  const fate = isOver(seen) ? seen.state : "reduced";
  const message = `the hold ${JSON.stringify(id)} was ${fate} by someone else while its bundle was with the rail; whatever the rail pays will still be debited`;
  if (isOver(seen)) state.members.delete(payoutKey(ledger, id));
  else if (seen.action !== "settle") return;
  state.alarm(bundle, "hold_lost", message, [id]);
  if (bundle.contents.isRefused) state.queue.annotate(bundle.key, { isRefused: false });
  state.reportBundle(state.queue.cancel(bundle.key, state.now), "one of its holds is gone");
}

function areEqual(a: readonly AccountAmount[], b: readonly AccountAmount[]): boolean {
  const isSame = ({ account, amount }: AccountAmount, index: number): boolean =>
    b[index]?.account === account && b[index].amount === amount;
  return a.length === b.length && a.every(isSame);
}
