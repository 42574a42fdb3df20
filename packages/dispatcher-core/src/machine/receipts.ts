import { type AccountAmount, sumByAccount } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import type { PayoutResult } from "../rail.js";

/** The largest change that a settlement can carry. */
const MAX_DEBIT = 2n ** 256n - 1n;

export function debitsByAccount(results: readonly PayoutResult[]): readonly AccountAmount[] {
  return sumByAccount(
    results.flatMap(({ debits }) => debits).filter(({ amount }) => amount !== 0n),
  );
}

/** Why these cannot be the results of those payouts, if they cannot. */
export function receiptFault(
  payouts: readonly ApprovedPayout[],
  results: readonly PayoutResult[],
): string | null {
  const unanswered = new Map(payouts.map((payout) => [payout.id, payout]));
  for (const { id, paid, debits } of results) {
    const name = JSON.stringify(id);
    const payout = unanswered.get(id);
    if (!payout) return `it names ${name} twice, or ${name} is not in the bundle`;
    unanswered.delete(id);
    const accounts = new Set(payout.reserved.map(({ account }) => account));
    for (const { account, amount } of debits) {
      if (!accounts.has(account))
        return `it debits ${JSON.stringify(account)}, on which ${name} has reserved nothing`;
      if (amount < 0n) return `it debits a negative amount for ${name}`;
    }
    if (paid && !debits.some(({ amount }) => amount > 0n))
      return `it says that ${name} was paid, and debits nothing`;
  }
  for (const id of unanswered.keys()) return `it says nothing of ${JSON.stringify(id)}`;
  const isTooLarge = debitsByAccount(results).some(({ amount }) => amount > MAX_DEBIT);
  return isTooLarge ? "it debits more than 2^256 − 1 from one account" : null;
}

export function isOverpaid({ reserved }: ApprovedPayout, result: PayoutResult): boolean {
  const debits = new Map(debitsByAccount([result]).map(({ account, amount }) => [account, amount]));
  return reserved.some(({ account, amount }) => (debits.get(account) ?? 0n) > amount);
}

/** Every payout paid, at exactly what is reserved for it. */
export function paidInFull(payouts: readonly ApprovedPayout[]): PayoutResult[] {
  return payouts.map(({ id, reserved }) => ({ id, paid: true, debits: reserved, reason: null }));
}
