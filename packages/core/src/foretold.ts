import { type Foretold, prevails } from "./approvals.js";
import { FORETOLD } from "./remembered.js";
import type { Ledger, State } from "./state.js";
import { ByteWriter } from "./structures/bytes.js";

// A cancellation or a payment can overtake its withdrawal. It is kept under the withdrawal's id.

const NO_BODY = new ByteWriter();

export function foretoldAt(state: State, ordinal: number): Foretold | null {
  const kept = state.withdrawalIds.state(ordinal);
  return kept === FORETOLD.covered ? "covered" : kept === FORETOLD.released ? "released" : null;
}

/** For an id whose standing is unknown. */
export function foretell(state: State, ledger: Ledger, id: string, news: Foretold): void {
  const ids = state.withdrawalIds;
  const ordinal = ids.find(ledger.number, id);
  if (ordinal >= 0 && !prevails(news)) return;
  if (ordinal >= 0) ids.remove(ordinal);
  ids.add(ledger.number, id, NO_BODY, FORETOLD[news], state.time, null);
}
