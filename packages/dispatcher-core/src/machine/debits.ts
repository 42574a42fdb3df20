import type { AccountAmount } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import { isInDoubt } from "../bundle-queue.js";
import type { PayoutResult } from "../rail.js";
import { digestOf } from "./keys.js";
import type { ResyncSeen } from "./messages.js";
import { debitsByAccount, isOverpaid } from "./receipts.js";
import { shorten } from "./releases.js";
import { idsOf, payoutKey, type State } from "./state.js";

// The settlements by which payments reach the book, and what a resync does to them.

const REFUND = "-refund";
const LOST_PAYMENT = "paid-";

/** The same after any restore, so that the scheduler too would know it for a repeat. */
export function lostPaymentId(ledger: string, payout: ApprovedPayout): string {
  return LOST_PAYMENT + digestOf(ledger, [payout]).slice(0, 32);
}

const isRefund = (id: string): boolean => id.endsWith(REFUND);

export function isOfBundle(settlementId: string): boolean {
  return !isRefund(settlementId) && !settlementId.startsWith(LOST_PAYMENT);
}

/** Reports what a payout cost, and says whether it cost anything. */
export function reportResult(
  state: State,
  ledger: string,
  key: string | null,
  payout: ApprovedPayout,
  result: PayoutResult,
): boolean {
  const { id, paid, debits, reason } = result;
  if (!debits.some(({ amount }) => amount > 0n)) return false;
  const message = reason === null ? null : shorten(reason);
  state.reportPayout(ledger, id, paid ? "paid" : "charged", { debits, message });
  if (isOverpaid(payout, result)) {
    const excess = `the rail paid more for ${JSON.stringify(id)} than was reserved; all of it is debited`;
    state.alarmOn(ledger, "overpaid", excess, [id], key);
  }
  return true;
}

/** Owes the scheduler one settlement that covers `ids`, unless nothing was debited. Says whether it does. */
export function bill(
  state: State,
  ledger: string,
  id: string,
  results: readonly PayoutResult[],
  ids: readonly string[],
): boolean {
  const debits = debitsByAccount(results);
  if (debits.length === 0) return false;
  const deltas = debits.map(({ account, amount }) => ({ account, amount: -amount }));
  owe(state, ledger, id, deltas, ids);
  if (state.rules >= 2) state.bills.set(id, { results, resynced: [] });
  return true;
}

function owe(
  state: State,
  ledger: string,
  id: string,
  deltas: readonly AccountAmount[],
  ids: readonly string[],
): void {
  state.settlements.set(id, {
    type: "settlement",
    ledger,
    id,
    version: null,
    previous: null,
    changes: deltas.map(({ account, amount }) => ({ account, delta: amount, balance: null })),
    covers: { through: null, ids, amounts: [] },
    part: null,
    createdAt: state.now,
    correlationId: null,
  });
}

/**
 * The scheduler has applied an owed settlement. A resync that overtook it may have had some of its
 * debits already, but could not call it back, so those are given back now.
 */
export function closeBill(state: State, ledger: string, id: string): void {
  const { results = [], resynced = [] } = state.bills.get(id) ?? {};
  state.settlements.delete(id);
  state.bills.delete(id);
  const twice = debitsByAccount(results.filter((result) => resynced.includes(result.id)));
  if (twice.length > 0) owe(state, ledger, id + REFUND, twice, []);
}

/**
 * After another restore, a payout that this journal has in a bundle was debited by itself, as unsure.
 * Like a resync that covers it, that takes the place of the bundle's debit.
 */
export function seeLostPayment(state: State, ledger: string, settlementId: string): void {
  if (state.rules < 3 || !settlementId.startsWith(LOST_PAYMENT)) return;
  for (const { key, wasSubmitted, contents } of state.queue.openBundles()) {
    if (contents.ledger !== ledger || !wasSubmitted) continue;
    const { id } =
      contents.payouts.find((each) => lostPaymentId(ledger, each) === settlementId) ?? {};
    const owed = state.bills.get(key);
    const { resynced = [] } = owed ?? contents;
    if (id === undefined || resynced.includes(id)) continue;
    if (owed) state.bills.set(key, { ...owed, resynced: [...resynced, id] });
    else state.queue.annotate(key, { resynced: [...resynced, id] });
    state.members.delete(payoutKey(ledger, id));
    state.reportPayout(ledger, id, "accounted");
  }
}

/** Only a resync's `covers` can tell whether its balances include a payment that we have yet to debit. */
export function seeResync(state: State, { ledger, covered }: ResyncSeen): void {
  const named = new Set(covered);
  const unclear: string[] = [];
  const takeIn = (ids: readonly string[], before: readonly string[]): string[] => {
    const resynced = [...before];
    for (const id of ids.filter((each) => !before.includes(each))) {
      (named.has(id) ? resynced : unclear).push(id);
      if (named.has(id)) state.reportPayout(ledger, id, "resynced");
    }
    return resynced;
  };

  for (const bundle of state.queue.openBundles()) {
    if (bundle.contents.ledger !== ledger || !isInDoubt(bundle)) continue;
    const resynced = takeIn(idsOf(bundle), bundle.contents.resynced ?? []);
    if (resynced.length > 0) state.queue.annotate(bundle.key, { resynced });
    for (const id of resynced) state.members.delete(payoutKey(ledger, id));
  }
  for (const [id, settlement] of state.settlements) {
    if (settlement.ledger !== ledger) continue;
    const owed = state.bills.get(id);
    if (owed) {
      const paid = owed.results.filter(({ debits }) => debits.length > 0).map((each) => each.id);
      state.bills.set(id, { ...owed, resynced: takeIn(paid, owed.resynced) });
    } else if (isRefund(id)) {
      state.settlements.delete(id);
      const message = `a second resync came before the refund ${id} was seen to be applied, so that is not sent again; compare the balances with the ledger's own, and send a resync if they differ`;
      state.alarmOn(ledger, "resync_unclear", message, []);
    } else unclear.push(...(settlement.covers?.ids ?? []));
  }
  for (const { item, word } of state.unsure.get(ledger)?.values() ?? [])
    if (word !== "unsent" && !named.has(item.id)) unclear.push(item.id);
  if (unclear.length === 0) return;
  const message = `a resync came before ${unclear.length} payout(s) that may be paid were debited, and does not cover them; if its balances included their payment, they are debited twice, so send another once they have ended`;
  state.alarmOn(ledger, "resync_unclear", message, unclear);
}
