import type { Claim } from "./events.js";
import type { Balance, Reason, Shortfall } from "./facts.js";
import type { Ledger, Tracked } from "./state.js";

/** Why a withdrawal cannot be approved now. */
export interface Obstacle {
  readonly reason: Reason;
  readonly shortfall: Shortfall;
}

export function track(ledger: Ledger, account: string): Tracked {
  let tracked = ledger.tracked.get(account);
  if (!tracked) {
    const settled = ledger.balances.get(account) ?? 0n;
    tracked = { settled, reserved: 0n, entire: false, head: null, tail: null };
    ledger.tracked.set(account, tracked);
  }
  return tracked;
}

export function untrackIfIdle(ledger: Ledger, account: string, tracked: Tracked): void {
  if (tracked.reserved === 0n && !tracked.head) ledger.tracked.delete(account);
}

/** If the account is tracked, the caller sets `settled` there too. */
export function setBalance(ledger: Ledger, account: string, balance: bigint): void {
  if (balance === 0n) ledger.balances.delete(account);
  else ledger.balances.set(account, balance);
}

export function balanceOf(ledger: Ledger, account: string): Balance {
  const tracked = ledger.tracked.get(account);
  const settled = tracked?.settled ?? ledger.balances.get(account) ?? 0n;
  const reserved = tracked?.reserved ?? 0n;
  return { settled, reserved, available: settled - reserved };
}

/** One claim per account, in the order first named. Validation keeps `all` from meeting an amount. */
export function sumByAccount<C extends Claim>(claims: readonly C[]): readonly C[] {
  if (claims.length === 1) return claims;
  if (claims.length === 2 && claims[0]?.account !== claims[1]?.account) return claims;
  const sums = new Map<string, C>();
  for (const claim of claims) {
    const earlier = sums.get(claim.account)?.amount;
    const isSum = typeof earlier === "bigint" && typeof claim.amount === "bigint";
    sums.set(claim.account, isSum ? { ...claim, amount: earlier + claim.amount } : claim);
  }
  return [...sums.values()];
}

export function obstacle(
  ledger: Ledger,
  reason: Reason,
  { account, amount }: Claim,
  behind: string | null,
): Obstacle {
  const { available } = balanceOf(ledger, account);
  return { reason, shortfall: { account, requested: amount, available, behind } };
}

/** The first claim that does not fit in its account's minimum guaranteed balance. */
export function findMisfit(ledger: Ledger, claims: readonly Claim[]): Obstacle | null {
  for (const claim of claims) {
    const tracked = ledger.tracked.get(claim.account);
    if (tracked?.entire) return obstacle(ledger, "entire_balance_reserved", claim, null);
    const available = tracked
      ? tracked.settled - tracked.reserved
      : (ledger.balances.get(claim.account) ?? 0n);
    if (available < (claim.amount === "all" ? 1n : claim.amount)) {
      return obstacle(ledger, "insufficient_funds", claim, null);
    }
  }
  return null;
}

/** The first claim on an account where a withdrawal that came before `arrival` still waits. */
export function findBlocker(
  ledger: Ledger,
  claims: readonly Claim[],
  arrival: number,
): Obstacle | null {
  if (ledger.waiting.size === 0) return null;
  for (const claim of claims) {
    const ahead = ledger.tracked.get(claim.account)?.head?.waiter;
    if (ahead && ahead.arrival < arrival) {
      return obstacle(ledger, "behind_waiting", claim, ahead.withdrawal.id);
    }
  }
  return null;
}
