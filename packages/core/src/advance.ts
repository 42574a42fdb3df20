import { applySettlement } from "./apply-settlement.js";
import { nameOf, raiseDoubt } from "./doubt.js";
import type { Settlement } from "./events.js";
import { reviewDoubts } from "./feed-watch.js";
import { dropOvertaken, takeNextParked } from "./parking.js";
import { likenessById, rememberDigest, rememberId } from "./settlement-memory.js";
import type { Ledger, State } from "./state.js";
import { retryAllWaiting, retryWaiting } from "./waiting.js";

/** Applies the versioned settlement that is next in line, and then those parked behind it. */
export function advance(state: State, ledger: Ledger, first: Settlement): void {
  const isWary = state.settings.rules >= 2;
  for (let next: Settlement | undefined = first; next; next = takeNextParked(state, ledger)) {
    if (!isWary) rememberDigest(state, ledger, next, state.firstDigests);
    const accounts = applySettlement(state, ledger, isWary ? remember(state, ledger, next) : next);
    // Before the waiting are retried, so that no approval follows the evidence.
    if (isWary) dropOvertaken(state, ledger);
    if (reviewDoubts(state, ledger, next)) retryAllWaiting(state, ledger);
    else retryWaiting(state, ledger, accounts);
  }
  dropOvertaken(state, ledger);
}

/** Returns what is left to apply: only its version and `through`, if it has come by its id before. */
function remember(state: State, ledger: Ledger, settlement: Settlement): Settlement {
  rememberDigest(state, ledger, settlement);
  if (settlement.id === null) return settlement;
  const likeness = likenessById(state, ledger, settlement);
  if (likeness !== "other") rememberId(state, ledger, settlement);
  else
    raiseDoubt(
      state,
      ledger,
      "conflict",
      `while ${nameOf(settlement)} was parked, its id was used with other content`,
      settlement,
    );
  if (likeness === "new") return settlement;
  const { covers } = settlement;
  return { ...settlement, changes: [], covers: covers && { ...covers, ids: [], amounts: [] } };
}
