import type { Claim } from "./events.js";
import type { Balance, Reason, Shortfall } from "./facts.js";
import type { Settings } from "./settings.js";
import type { Ledger, Tracked } from "./state.js";

/** Why a withdrawal cannot be approved now. */
export interface Obstacle {
  readonly reason: Reason;
  readonly shortfall: Shortfall;
}

/** All that judging a claim needs to know of its account. */
export interface AccountState {
  readonly settled: bigint;
  readonly reserved: bigint;
  readonly entire: boolean;
  /** The first in its queue. */
  readonly head: { readonly waiter: { readonly id: string; readonly arrival: number } } | null;
}

/** A ledger, or what a reader of the log knows of one. */
export interface Accounts {
  account(name: string): AccountState;
}

export function track(ledger: Ledger, account: string): Tracked {
  const tracked = ledger.account(account);
  if (isIdle(tracked)) ledger.tracked.set(account, tracked);
  return tracked;
}

function isIdle({ reserved, head }: Tracked): boolean {
  return reserved === 0n && !head;
}

export function untrackIfIdle(ledger: Ledger, account: string, tracked: Tracked): void {
  if (isIdle(tracked)) ledger.tracked.delete(account);
}

/** If the account is tracked, the caller sets `settled` there too. */
export function setBalance(ledger: Ledger, account: string, balance: bigint): void {
  if (balance === 0n) ledger.balances.delete(account);
  else ledger.balances.set(account, balance);
}

export function balanceOf(accounts: Accounts, account: string): Balance {
  const { settled, reserved } = accounts.account(account);
  return { settled, reserved, available: settled - reserved };
}

/**
 * One claim per account, in the order first named, less any of 0 beside others. Validation keeps `all`
 * from meeting an amount.
 */
export function sumByAccount<C extends Claim>(claims: readonly C[]): readonly C[] {
  if (claims.length === 1) return claims;
  const [a, b] = claims;
  if (claims.length === 2 && a?.account !== b?.account && a?.amount && b?.amount) return claims;
  const sums = new Map<string, C>();
  for (const claim of claims) {
    if (claim.amount === 0n) continue;
    const earlier = sums.get(claim.account)?.amount;
    const isSum = typeof earlier === "bigint" && typeof claim.amount === "bigint";
    sums.set(claim.account, isSum ? { ...claim, amount: earlier + claim.amount } : claim);
  }
  return [...sums.values()];
}

export function obstacle(
  accounts: Accounts,
  reason: Reason,
  { account, amount }: Claim,
  behind: string | null,
): Obstacle {
  const { available } = balanceOf(accounts, account);
  return { reason, shortfall: { account, requested: amount, available, behind } };
}

export function fits(amount: Claim["amount"], available: bigint): boolean {
  return available >= (amount === "all" ? 1n : amount);
}

/** Whether a waiting withdrawal blocks its accounts for those that come after it. */
export function keepsQueues({ scheduler }: Settings): boolean {
  return scheduler !== "naive";
}

/**
 * What keeps claims from being approved now: the first that does not fit in its account's minimum
 * guaranteed balance, or else the first behind a withdrawal that came before `arrival`. `own` are the
 * accounts that the claimant itself has locked.
 */
export function findObstacle(
  settings: Settings,
  accounts: Accounts,
  claims: readonly Claim[],
  arrival = Number.POSITIVE_INFINITY,
  own: readonly string[] | null = null,
): Obstacle | null {
  let blocker: Obstacle | null = null;
  for (const claim of claims) {
    const { settled, reserved, entire, head } = accounts.account(claim.account);
    if (entire && !own?.includes(claim.account)) {
      return obstacle(accounts, "entire_balance_reserved", claim, null);
    }
    if (!fits(claim.amount, settled - reserved)) {
      return obstacle(accounts, "insufficient_funds", claim, null);
    }
    if (head && head.waiter.arrival < arrival && keepsQueues(settings)) {
      blocker ??= obstacle(accounts, "behind_waiting", claim, head.waiter.id);
    }
  }
  return blocker;
}
