import type { ApprovedPayout } from "../approved.js";
import type { ClosedGap, PoolAdmission, PoolEntry } from "../pool.js";
import type { Declined, NonceTold } from "./messages.js";
import { letGo } from "./releases.js";
import type { Lane, State } from "./state.js";

export function enterLane(state: State, ledger: string, item: ApprovedPayout): void {
  const lane = state.lane(ledger);
  const entry = { item, addedAt: state.now };
  state.active.add(ledger);
  state.count(ledger, item, 1);
  // Nothing passes those who were pushed back before it.
  if (lane.backlog.size === 0 && admit(state, lane, entry).status !== "full")
    return retire(state, lane);
  lane.backlog.add(entry);
  state.reportPayout(ledger, item.id, "backlog");
}

export function decline(state: State, { ledger, sender, nonce }: Omit<Declined, "type">): void {
  const lane = state.lane(ledger);
  reportGap(state, lane, lane.pool.skip(sender, nonce));
}

/** Its sender's later payouts are not to wait for it. */
export function forgoNonce(state: State, ledger: string, { payout }: ApprovedPayout): void {
  const { sender, nonce } = payout;
  if (sender !== null && nonce !== null) decline(state, { ledger, sender, nonce });
}

export function hearNonce(state: State, { ledger, sender, next }: NonceTold): void {
  const lane = state.lanes.get(ledger);
  if (lane) reportGap(state, lane, lane.pool.skipTo(sender, next));
}

/** Accounts for a payout that has left its lane. */
export function leaveLane(state: State, ledger: string, item: ApprovedPayout): void {
  state.count(ledger, item, -1);
  state.lapse(ledger, item);
}

/** Takes out a payout that will not be paid. Says whether it was there. */
export function withdrawFromLane(state: State, lane: Lane, id: string): boolean {
  const pushedBack = lane.backlog.remove(id);
  const entry = pushedBack ?? lane.pool.remove(id);
  if (!entry) return false;
  leaveLane(state, lane.ledger, entry.item);
  if (pushedBack) forgoNonce(state, lane.ledger, entry.item);
  retire(state, lane);
  return true;
}

/** All of its payouts, each sender's in the order of payment. */
export function entriesOf({ pool, backlog }: Lane): PoolEntry[] {
  return [...pool.pending(), ...pool.save().queued, ...backlog.save().entries];
}

export function retire(state: State, { ledger, pool, backlog }: Lane): void {
  if (pool.size + backlog.size === 0) state.active.delete(ledger);
}

/** Expires, refills the pool, and gives up on nonces that have not come. */
export function tendLane(state: State, lane: Lane): void {
  const { ledger, pool, backlog } = lane;
  const { settings } = state;
  const now = state.laneTime(ledger);
  const expire = (id: string): void => {
    const message = `it found no place in a bundle within ${settings.ttlMs} ms`;
    letGo(state, "release", ledger, id, "pool_expired", message);
  };
  for (const { item } of pool.expire(now)) {
    leaveLane(state, ledger, item);
    expire(item.id);
  }
  for (const { item } of backlog.addedBy(now - settings.ttlMs)) {
    withdrawFromLane(state, lane, item.id);
    expire(item.id);
  }
  backlog.offer((entry) => {
    const admission = admit(state, lane, entry);
    if (admission.status !== "full") return "taken";
    return admission.limit === "maxPending" ? "stop" : "next sender";
  });
  const tooHigh = (item: ApprovedPayout, awaited: number): void => {
    const { nonce, sender } = item.payout;
    const message = `nonce ${nonce} of ${JSON.stringify(sender)} is more than ${settings.maxNonceGap} past ${awaited}, which is next`;
    leaveLane(state, ledger, item);
    letGo(state, "release", ledger, item.id, "nonce_too_high", message);
  };
  for (const gap of pool.closeGaps(now, (sender) => backlog.lowestNonce(sender), tooHigh))
    reportGap(state, lane, gap);
  retire(state, lane);
}

function admit(state: State, { ledger, pool }: Lane, { item, addedAt }: PoolEntry): PoolAdmission {
  const admission = pool.add(item, addedAt);
  if (admission.status === "refused") {
    const { nonce, sender } = item.payout;
    const message = admission.reason.startsWith("nonce")
      ? `nonce ${nonce} of ${JSON.stringify(sender)} has been used or passed`
      : "the pool does not take it";
    leaveLane(state, ledger, item);
    letGo(state, "release", ledger, item.id, admission.reason, message);
  } else if (admission.status !== "full") state.reportPayout(ledger, item.id, admission.status);
  if (admission.status === "pending")
    for (const { id } of admission.promoted) state.reportPayout(ledger, id, "pending");
  return admission;
}

function reportGap(state: State, { ledger }: Lane, gap: ClosedGap | null): void {
  if (!gap) return;
  const { sender, first, last, promoted } = gap;
  state.facts.push({ type: "NoncesSkipped", ledger, sender, first, last });
  for (const { id } of promoted) state.reportPayout(ledger, id, "pending");
}
