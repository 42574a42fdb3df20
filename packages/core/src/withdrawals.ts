import { findObstacle, sumByAccount, turnOf } from "./accounts.js";
import { waitStart } from "./approvals.js";
import { isKept, keep, withdrawalContent } from "./content.js";
import { approve, decline, recall, repeat } from "./decisions.js";
import { haltedMessage } from "./doubt.js";
import { type Batch, type BatchItem, type Withdrawal, withdrawalAt } from "./events.js";
import type { Shortfall } from "./facts.js";
import { concerns, foretoldAt } from "./foretold.js";
import { findBreach } from "./limits/breaches.js";
import { payoutFault } from "./payout-checks.js";
import { holderOf, type Signed } from "./principal.js";
import { reject, rejectConflict, rejectIfUntimely } from "./rejections.js";
import { standingAt } from "./reservations.js";
import { hasRoom } from "./room.js";
import type { State } from "./state.js";
import { LOOKAHEAD } from "./structures/hash-table.js";
import { present } from "./structures/invariant.js";
import { declineFor, enqueue } from "./waiting.js";

const firstAccountOf = ({ reservations }: BatchItem): string => reservations[0]?.account ?? "";

/** Just as if each had come alone. */
export function withdrawEach(state: State, batch: Signed<Batch>): void {
  const { withdrawals, sentBy } = batch;
  const { withdrawalIds: ids, primitives } = state;
  const ledger = state.ledgers.get(batch.ledger);
  // One who keeps an index of retired ids has just sought these.
  const areIdsAtHand = primitives.holdsRetired && ids.first > 0;
  for (let index = 0; index < withdrawals.length; index++) {
    if (ledger && index % LOOKAHEAD === 0) {
      // While they are still in the cache.
      state.packAccounts();
      ledger.accounts.prefetch(withdrawals, index, firstAccountOf);
      if (!areIdsAtHand) ids.prefetch(ledger.number, withdrawals, index);
    }
    const withdrawal = withdrawalAt(batch, index);
    withdraw(state, sentBy ? Object.assign(withdrawal, { sentBy }) : withdrawal);
  }
}

export function withdraw(state: State, withdrawal: Signed<Withdrawal>): void {
  const ledger = state.ledger(withdrawal.ledger);
  const claims = sumByAccount(withdrawal.reservations);
  const { id, version } = withdrawal;

  // A known id comes first: a retry must get its first answer, whatever has changed since.
  const waiter = ledger.waiting.size > 0 ? ledger.waiting.get(id) : undefined;
  if (waiter) {
    const first = keep(withdrawalContent(state, waiter.withdrawal, waiter.claims));
    if (isKept(first, withdrawalContent(state, withdrawal, claims))) {
      reportWaiting(state, withdrawal, waiter.version, null, true);
    } else rejectConflict(state, withdrawal, id);
    return;
  }
  const ordinal = state.withdrawalIds.find(ledger.number, id);
  const foretold = ordinal >= 0 ? foretoldAt(state, ordinal) : null;
  if (ordinal >= 0 && !foretold) {
    const original = recall(state, ordinal, withdrawal, claims);
    if (original) repeat(state, ledger, withdrawal, original, standingAt(state, ordinal).state);
    else rejectConflict(state, withdrawal, id);
    return;
  }
  if (ledger.feed.isHalted)
    return reject(state, withdrawal, "ledger_in_doubt", haltedMessage(ledger));
  // Otherwise the news stays, until this withdrawal's own record hides it.
  if (foretold && concerns(state, ordinal, withdrawal.sentBy)) {
    state.withdrawalIds.remove(ordinal);
    return declineFor(state, ledger, withdrawal, claims, foretold);
  }
  if (rejectIfUntimely(state, ledger, state.withdrawalIds, withdrawal)) return;

  const fault = withdrawal.payout && payoutFault(state, withdrawal.payout);
  if (fault) return reject(state, withdrawal, "payout_invalid", fault);

  if (version !== null && version < ledger.settledVersion) {
    return decline(state, ledger, withdrawal, claims, "version_settled", null);
  }

  const isDue = version === null || version <= ledger.settledVersion;
  const mayDecide = isDue || state.settings.scheduler === "eager";
  // No deposit lifts a freeze or a cap, so there is nothing to wait for.
  const breach = mayDecide && findBreach(ledger, claims, state);
  if (breach) return decline(state, ledger, withdrawal, claims, breach.reason, breach.shortfall);

  const found = findObstacle(state.settings, ledger, claims, turnOf(withdrawal));
  if (!found && mayDecide) {
    approve(state, ledger, withdrawal, claims);
  } else if (isDue) {
    decline(state, ledger, withdrawal, claims, present(found).reason, present(found).shortfall);
  } else if (withdrawal.waitMs === 0) {
    declineFor(state, ledger, withdrawal, claims, "wait_expired");
  } else if (
    !hasRoom(state, state.shares.waiting, holderOf(withdrawal), state.settings.maxWaiting)
  ) {
    const message = `${ledger.waiting.size} of the ledger's withdrawals are waiting, which is its share of the limit; send it again after a settlement`;
    reject(state, withdrawal, "too_many_waiting", message);
  } else {
    enqueue(state, ledger, withdrawal, claims, waitStart(state.settings, state.time));
    reportWaiting(state, withdrawal, version, found?.shortfall ?? null, false);
  }
}

function reportWaiting(
  state: State,
  { ledger, id, correlationId }: Withdrawal,
  version: number,
  shortfall: Shortfall | null,
  repeat: boolean,
): void {
  const at = state.time;
  state.facts.push({
    type: "WithdrawalWaiting",
    ledger,
    id,
    version,
    shortfall,
    repeat,
    at,
    correlationId,
  });
}
