import { type Foretold, foretoldOnlyFor, prevails } from "./approvals.js";
import type { Principal } from "./principal.js";
import { FORETOLD, REMEMBERED_RELEASERS } from "./remembered.js";
import type { Ledger, State } from "./state.js";
import { ByteWriter } from "./structures/bytes.js";

// A cancellation or a payment can overtake its withdrawal. It is kept under the withdrawal's id.

const NO_BODY = new ByteWriter();
/** With more confined tokens than this, the id counts as released for all. */
const MOST_RELEASERS = 1000;

export function foretoldAt(state: State, ordinal: number): Foretold | null {
  const kept = state.withdrawalIds.state(ordinal);
  if (kept === FORETOLD.covered) return "covered";
  return kept === FORETOLD.released || kept === FORETOLD.releasedBy ? "released" : null;
}

/** Null if the news is for whoever sends the withdrawal. */
function releasersAt({ withdrawalIds: ids }: State, ordinal: number): readonly string[] | null {
  return ids.state(ordinal) === FORETOLD.releasedBy
    ? REMEMBERED_RELEASERS.read(ids.body(ordinal))
    : null;
}

export function concerns(state: State, ordinal: number, sentBy?: Principal): boolean {
  return releasersAt(state, ordinal)?.some((name) => name === sentBy?.name) ?? true;
}

/** For an id whose standing is unknown. */
export function foretell(
  state: State,
  ledger: Ledger,
  id: string,
  news: Foretold,
  sentBy?: Principal,
): void {
  const ids = state.withdrawalIds;
  const ordinal = ids.find(ledger.number, id);
  const earlier = ordinal < 0 ? [] : releasersAt(state, ordinal);
  if (!earlier && !prevails(news)) return;
  if (ordinal >= 0) ids.remove(ordinal);
  const token = foretoldOnlyFor(news, sentBy);
  if (token !== null && earlier && earlier.length < MOST_RELEASERS) {
    const body = new ByteWriter();
    REMEMBERED_RELEASERS.write(body, [...new Set([...earlier, token])]);
    ids.add(ledger.number, id, body, FORETOLD.releasedBy, state.time, null);
  } else ids.add(ledger.number, id, NO_BODY, FORETOLD[news], state.time, null);
}
