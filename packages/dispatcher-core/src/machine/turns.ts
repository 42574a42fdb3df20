import { Shares } from "@earmark/core";
import { waitingParts } from "./splits.js";
import { holder, type PayoutBundle, type State } from "./state.js";

// How ledgers share the bundle queue. Under rules 1, whoever came first had all of it.

export function sharesOf(bundles: Iterable<PayoutBundle>): Shares {
  const shares = new Shares();
  for (const { contents } of bundles) shares.add(holder(contents.ledger));
  return shares;
}

/** A free slot goes to the ledger that has fewest in flight, and among equals to each in turn. */
export function chooseToSend(state: State, queued: PayoutBundle[], most: number): PayoutBundle[] {
  if (state.rules < 2 || most === 0) return queued.slice(0, most);
  const waiting = waitingParts(state);
  const left = queued.filter((each) =>
    each.wasSubmitted
      ? state.mayResend(each)
      : state.mayStart(each.contents.ledger) && !waiting.has(each.key),
  );
  const inFlight = sharesOf(state.queue.openBundles().filter((each) => each.state === "submitted"));
  const isBefore = (one: string, other: string): boolean => {
    const more = inFlight.ofLedger(holder(one)) - inFlight.ofLedger(holder(other));
    if (more !== 0) return more < 0;
    // By name, going round from the last that was served.
    const isDue = one > state.lastServed;
    return isDue === other > state.lastServed ? one < other : isDue;
  };
  const chosen: PayoutBundle[] = [];
  while (chosen.length < most && left.length > 0) {
    const next = left.reduce((best, each) =>
      isBefore(each.contents.ledger, best.contents.ledger) ? each : best,
    );
    chosen.push(...left.splice(left.indexOf(next), 1));
    state.lastServed = next.contents.ledger;
    inFlight.add(holder(state.lastServed));
  }
  return chosen;
}

/** Of ended bundles, the oldest of the ledger that has most. */
export function chooseToForget(ended: Iterable<PayoutBundle>): PayoutBundle {
  const bundles = [...ended];
  const kept = sharesOf(bundles);
  const countOf = ({ contents }: PayoutBundle): number => kept.ofLedger(holder(contents.ledger));
  return bundles.reduce((best, each) => (countOf(each) > countOf(best) ? each : best));
}
