import { Claims } from "../planning.js";
import { nextKey } from "./keys.js";
import { contentsOf, type PayoutBundle, payoutKey, type State } from "./state.js";

// One bad payout can make a rail refuse its whole bundle. Halving finds it, and pays the others.

/** Only for one whose key the rail has barred. */
export function maySplit(state: State, { key, contents, wasGuaranteed }: PayoutBundle): boolean {
  const { ledger, payouts, isRefused, isDebited, resolution } = contents;
  if (!isRefused || payouts.length < 2 || wasGuaranteed || isDebited || resolution) return false;
  return payouts.every(({ id }) => state.members.get(payoutKey(ledger, id))?.key === key);
}

/** Queues the halves of one that has just failed. Their holds stay committed, and their nonces used. */
export function split(state: State, whole: PayoutBundle): void {
  const { ledger, payouts, offset = 0 } = whole.contents;
  const middle = Math.ceil(payouts.length / 2);
  for (const from of [0, middle]) {
    const half = payouts.slice(from, from + middle);
    const key = nextKey(state, ledger, half);
    const contents = { ...contentsOf(ledger, half), offset: offset + from };
    state.reportBundle(state.queue.enqueuePart(whole, key, contents, state.now));
    for (const { id } of half) state.members.set(payoutKey(ledger, id), { key, isCommitted: true });
  }
}

/** The keys of parts that must wait, because they conflict with an earlier part that may yet be paid. */
export function waitingParts(state: State): Set<string> {
  const parts = state.queue
    .openBundles()
    .filter(({ partOf, state: stage }) => partOf !== undefined && stage !== "accumulated")
    .sort((a, b) => (a.contents.offset ?? 0) - (b.contents.offset ?? 0));
  const claims = new Map<number | undefined, Claims>();
  const waiting = new Set<string>();
  for (const { key, partOf, contents } of parts) {
    const ahead = claims.get(partOf) ?? new Claims();
    claims.set(partOf, ahead);
    if (contents.payouts.some((payout) => ahead.conflicts(payout))) waiting.add(key);
    for (const payout of contents.payouts) ahead.mark(payout);
  }
  return waiting;
}
