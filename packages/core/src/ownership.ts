import type { Abort, Amend, Commit, Release, Void } from "./events.js";
import type { Signed } from "./principal.js";
import { reject } from "./rejections.js";
import { standingOf } from "./reservations.js";
import type { State } from "./state.js";

/** Rejects a confined token's request about what another has waiting or reserved. Says whether it did. */
export function rejectIfNotOwn(
  state: State,
  event: Signed<Release | Void | Commit | Amend | Abort>,
): boolean {
  if (!event.sentBy?.ownOnly) return false;
  const ledger = state.peekLedger(event.ledger);
  const waiter = ledger.waiting.get(event.id);
  const { reservation } = standingOf(state, ledger, event.id);
  if (!waiter && !reservation) return false;
  if ((waiter?.withdrawal.sentBy?.name ?? reservation?.owner) === event.sentBy.name) return false;
  const message = `this token may ${event.type} only its own withdrawals, and ${JSON.stringify(event.id)} is not one`;
  reject(state, event, "not_owner", message);
  return true;
}
