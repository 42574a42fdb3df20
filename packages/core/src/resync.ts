import { applySettlement } from "./apply-settlement.js";
import { NEVER_CLEARED } from "./approvals.js";
import { endDoubts } from "./doubt.js";
import type { Change, Resync } from "./events.js";
import { dropParked } from "./parking.js";
import { discardParts } from "./settlement-parts.js";
import type { Ledger, Posting, State } from "./state.js";
import { LargeMap } from "./structures/large-map.js";
import { retryAllWaiting } from "./waiting.js";

const NO_COVERS = { through: null, ids: [], amounts: [] };

export function postingOf({ whole, covers, ...resync }: Resync): Posting {
  return {
    ...resync,
    type: "settlement",
    previous: null,
    covers: covers ?? NO_COVERS,
    resync: whole ? "whole" : "named",
  };
}

/** Takes the ledger's word on where it stands, and lets go of all that its feed had left open. */
export function applyResync(state: State, ledger: Ledger, resync: Posting): void {
  dropParked(state, ledger, Number.POSITIVE_INFINITY);
  discardParts(state, ledger);
  if (resync.resync === "whole") ledger.revisions = new LargeMap();
  else for (const { account } of resync.changes) ledger.revisions.delete(account);
  const zeroed = resync.resync === "whole" ? otherAccounts(ledger, resync) : [];
  applySettlement(state, ledger, { ...resync, changes: resync.changes.concat(zeroed) });

  // A later `through` is of the new numbering, and says nothing of what was asked under the old.
  for (const index of [ledger.reservations, ledger.unnumbered]) {
    index.takeThrough(Number.POSITIVE_INFINITY, (reservation) => {
      reservation.version = NEVER_CLEARED;
    });
  }
  for (const waiter of ledger.waiting.values()) waiter.isRenumbered = true;
  ledger.feed.resyncs = [...ledger.feed.resyncs, ledger.settledVersion];
  endDoubts(state, ledger, () => true);
  retryAllWaiting(state, ledger);
}

/** Sorted, because a snapshot does not keep their order. */
function otherAccounts(ledger: Ledger, { changes }: Posting): Change[] {
  const named = new Set(changes.map(({ account }) => account));
  const others: string[] = [];
  for (const account of ledger.accounts.funded()) if (!named.has(account)) others.push(account);
  return others.sort().map((account) => ({ account, delta: null, balance: 0n }));
}
