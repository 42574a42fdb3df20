import { createHash } from "node:crypto";
import { present } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import { planBundles } from "../planning.js";
import type { RailHead } from "../slots.js";
import { leaveLane, retire } from "./lanes.js";
import { type Lane, payoutKey, type State } from "./state.js";

/** Ledgers take turns, a bundle each, until the queue is full or none has more. */
export function buildBundles(state: State, head: RailHead | null): void {
  const ledgers = [...state.active].filter((ledger) => state.mayStart(ledger));
  let turns = ledgers.map((ledger) => {
    const lane = state.lane(ledger);
    return { lane, bundles: ripeBundles(state, lane) };
  });
  while (turns.length > 0) {
    turns = turns.filter(({ lane, bundles }) => {
      const payouts = state.queue.isFull ? undefined : bundles.next().value;
      if (payouts) enqueue(state, lane, payouts, head);
      return payouts;
    });
  }
}

function* ripeBundles(state: State, { ledger, pool }: Lane): Generator<ApprovedPayout[], void> {
  const { settings, now } = state;
  const unpaid = state.queue
    .openBundles()
    .filter((bundle) => bundle.contents.ledger === ledger && bundle.state !== "accumulated")
    .flatMap(({ contents }) => contents.payouts);
  const candidates = pool.pending().map(({ item }) => item);
  const hasWaited = ({ id }: ApprovedPayout): boolean =>
    present(pool.get(id)).addedAt + settings.bundleWaitMs <= now;
  for (const { payouts, isFull } of planBundles(candidates, unpaid, settings))
    if (isFull || payouts.some(hasWaited)) yield payouts;
}

function enqueue(state: State, lane: Lane, payouts: ApprovedPayout[], head: RailHead | null): void {
  const { ledger } = lane;
  // A journal restored from an older copy numbers anew, and must not reuse a key for other payouts.
  const digest = createHash("sha256")
    .update(JSON.stringify([ledger, ...payouts.map(({ id }) => id)]))
    .digest("hex");
  const key = `${present(state.started).origin}-${state.queue.nextNumber}-${digest.slice(0, 16)}`;
  const contents = {
    ledger,
    payouts,
    problem: null,
    isDisputed: false,
    resolution: null,
    wasPaidLate: false,
  };
  state.reportBundle(present(state.queue.enqueue(key, contents, state.now, head, "preparing")));
  for (const payout of payouts) {
    lane.pool.include(payout.id);
    leaveLane(state, payout);
    state.members.set(payoutKey(ledger, payout.id), { key, isCommitted: false });
  }
  state.active.delete(ledger);
  state.active.add(ledger);
  retire(state, lane);
}
