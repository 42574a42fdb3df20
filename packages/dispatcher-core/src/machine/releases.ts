import type { Abort, Release } from "@earmark/core";
import { payoutKey, type State } from "./state.js";

/** In UTF-16 units, so that a note stays within its 1,024 bytes. */
const LONGEST_NOTE = 330;

export function shorten(text: string): string {
  const cut = text.length > LONGEST_NOTE ? `${text.slice(0, LONGEST_NOTE)}…` : text;
  return cut.toWellFormed();
}

/**
 * Owes the scheduler a request to free a payout's hold, with a note for its user. A hold that we
 * never asked to commit is released, which cannot undo another's commit; any other is aborted.
 */
export function letGo(
  state: State,
  how: "release" | "abort",
  ledger: string,
  id: string,
  reason: string,
  message: string,
): void {
  const request = { ledger, id, note: shorten(`${reason}: ${message}`), correlationId: null };
  const isAdopted = state.adopted.delete(payoutKey(ledger, id));
  const event: Release | Abort =
    how === "abort" || isAdopted
      ? { type: "abort", ...request, payout: true }
      : { type: how, ...request };
  if (!state.releases.has(payoutKey(ledger, id))) state.count(ledger, null, 1);
  state.releases.set(payoutKey(ledger, id), { event, reason });
  state.reportPayout(ledger, id, "releasing", { reason, message });
}
