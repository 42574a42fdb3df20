import { type AccountAmount, present } from "@earmark/core";
import { withdrawFromLane } from "./lanes.js";
import type { HoldSeen } from "./messages.js";
import { giveBackNonces } from "./outcomes.js";
import { letGo } from "./releases.js";
import { type Membership, type PayoutBundle, payoutKey, type State } from "./state.js";

function isOver({ state }: HoldSeen): boolean {
  return state !== "live" && state !== "committed";
}

export function seeHold(state: State, seen: HoldSeen): void {
  const { ledger, id } = seen;
  const key = payoutKey(ledger, id);
  const owed = state.releases.get(key);
  if (owed) {
    const isTaken = owed.event.type === "release" && seen.state === "committed";
    if (!isOver(seen) && !isTaken) return;
    state.releases.delete(key);
    return reportEnd(state, seen, owed.reason);
  }
  const membership = state.members.get(key);
  if (membership) return seeMember(state, seen, membership);
  const lane = state.lanes.get(ledger);
  if (lane && seen.state !== "live" && withdrawFromLane(state, lane, id)) reportEnd(state, seen);
}

/** The hold is no longer ours, whether or not we asked for that. */
function reportEnd(state: State, { ledger, id, state: fate }: HoldSeen, reason?: string): void {
  const isFreed = fate === "released" || fate === "expired" || fate === "aborted";
  if (isFreed)
    return state.reportPayout(ledger, id, "released", { reason: reason ?? `hold_${fate}` });
  state.reportPayout(ledger, id, "abandoned", { reason: `hold_${fate}` });
  if (fate !== "committed") return;
  const message = `the hold ${JSON.stringify(id)} was committed, but not for a bundle of this journal; it stays reserved until whoever committed it settles or aborts it`;
  const code = "committed_elsewhere";
  state.facts.push({ type: "PayoutAlarm", ledger, code, key: null, ids: [id], message });
}

function seeMember(state: State, seen: HoldSeen, { key, isCommitted }: Membership): void {
  const { ledger, id } = seen;
  const bundle = present(state.queue.get(key));
  const { reserved } = present(bundle.contents.payouts.find((payout) => payout.id === id));
  const isIntact = !isOver(seen) && areEqual(reserved, seen.reserved);
  if (bundle.wasSubmitted) {
    if (!isIntact) loseHold(state, bundle, seen);
    return;
  }
  const isOurs = seen.action === "commit" && seen.correlationId === key;
  // The journal has one order, so our own commit's `done` comes before any `repeat` of it.
  const isForeign =
    seen.state === "committed" && !isCommitted && !(isOurs && seen.result === "done");
  if (isOver(seen) || isForeign) reportEnd(state, seen);
  else if (!isIntact) {
    const message = "a settlement took part of its reservation before it was sent";
    letGo(state, "abort", ledger, id, "reservation_changed", message);
  } else if (isCommitted || !isOurs) return;
  else if (seen.state === "committed") {
    state.members.set(payoutKey(ledger, id), { key, isCommitted: true });
    state.reportPayout(ledger, id, "committed");
    return queueIfCommitted(state, bundle);
  } else {
    const message = "at the final check, the balance no longer covered it";
    letGo(state, "abort", ledger, id, "insufficient_funds", message);
  }
  leaveOut(state, bundle, id);
}

function leaveOut(state: State, { key, contents }: PayoutBundle, id: string): void {
  state.members.delete(payoutKey(contents.ledger, id));
  const gone = contents.payouts.filter((payout) => payout.id === id);
  giveBackNonces(state, contents.ledger, gone);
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
  const fate = isOver(seen) ? seen.state : "reduced";
  const message = `the hold ${JSON.stringify(id)} was ${fate} by someone else while its bundle was with the rail; whatever the rail pays will still be debited`;
  if (isOver(seen)) state.members.delete(payoutKey(ledger, id));
  else if (seen.action !== "settle") return;
  state.alarm(bundle, "hold_lost", message, [id]);
  state.reportBundle(state.queue.cancel(bundle.key, state.now), "one of its holds is gone");
}

function areEqual(a: readonly AccountAmount[], b: readonly AccountAmount[]): boolean {
  const isSame = ({ account, amount }: AccountAmount, index: number): boolean =>
    b[index]?.account === account && b[index].amount === amount;
  return a.length === b.length && a.every(isSame);
}
