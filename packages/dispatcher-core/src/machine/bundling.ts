import { present } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import { wholesOf } from "../bundle-queue.js";
import { planBundles } from "../planning.js";
import type { RailHead } from "../slots.js";
import { nextKey } from "./keys.js";
import { leaveLane, retire } from "./lanes.js";
import { contentsOf, holder, type Lane, payoutKey, type State } from "./state.js";
import { sharesOf } from "./turns.js";

/** Ledgers take turns, a bundle each, until each has its share of the queue or has no more. */
export function buildBundles(state: State, head: RailHead | null): void {
  const ledgers = [...state.active].filter((ledger) => state.mayStart(ledger));
  let turns = ledgers.map((ledger) => {
    const lane = state.lane(ledger);
    return { lane, bundles: ripeBundles(state, lane) };
  });
  const open = sharesOf(wholesOf(state.queue.openBundles()));
  while (turns.length > 0) {
    turns = turns.filter(({ lane, bundles }) => {
      const owner = holder(lane.ledger);
      const hasRoom = !state.queue.isFull && open.admits(owner, state.settings.maxOpenBundles);
      const payouts = hasRoom ? bundles.next().value : undefined;
      if (!payouts) return false;
      enqueue(state, lane, payouts, head);
      open.add(owner);
      return true;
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
  const key = nextKey(state, ledger, payouts);
  const contents = contentsOf(ledger, payouts);
  state.reportBundle(present(state.queue.enqueue(key, contents, state.now, head, "preparing")));
  for (const payout of payouts) {
    lane.pool.include(payout.id);
    leaveLane(state, ledger, payout);
    state.members.set(payoutKey(ledger, payout.id), { key, isCommitted: false });
  }
  state.active.delete(ledger);
  state.active.add(ledger);
  retire(state, lane);
}
