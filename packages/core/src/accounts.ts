import type { Claim, Withdrawal } from "./events.js";
import type { Balance, LimitReached, Reason, Shortfall, Terms } from "./facts.js";
import type { Settings } from "./settings.js";

/** Why a withdrawal cannot be approved now. */
export interface Obstacle {
  readonly reason: Reason;
  readonly shortfall: Shortfall;
}

/** A withdrawal's place in the order of those that wait. */
export interface Turn {
  readonly priority: number;
  readonly arrival: number;
}

const LAST_TURN: Turn = { priority: 0, arrival: Number.POSITIVE_INFINITY };

/** Of a withdrawal that has just come. */
export function turnOf({ priority }: Withdrawal): Turn {
  return priority ? { ...LAST_TURN, priority } : LAST_TURN;
}

export function goesBefore(a: Turn, b: Turn): boolean {
  return a.priority === b.priority ? a.arrival < b.arrival : a.priority > b.priority;
}

/** All that judging a claim needs to know of its account. */
export interface AccountState {
  readonly settled: bigint;
  readonly reserved: bigint;
  readonly entire: boolean;
  /** The first in its queue. */
  readonly head: { readonly waiter: Turn & { readonly id: string } } | null;
}

/** A ledger, or what a reader of the log knows of one. */
export interface Accounts {
  account(name: string): AccountState;
  /** Those in force. */
  terms(name: string): Terms;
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
    const earlier = sums.get(claim.account);
    sums.set(claim.account, earlier ? sumOf(earlier, claim) : claim);
  }
  return [...sums.values()];
}

function sumOf<C extends Claim>(a: C, b: C): C {
  if (a.amount === "all" || b.amount === "all") return b;
  const sum = { ...b, amount: a.amount + b.amount };
  return a.atLeast || b.atLeast ? { ...sum, atLeast: leastOf(a) + leastOf(b) } : sum;
}

/** The least with which a claim is approved. */
export function leastOf({ amount, atLeast }: Claim): bigint {
  return amount === "all" ? 1n : (atLeast ?? amount);
}

export function obstacle(
  accounts: Accounts,
  reason: Reason,
  { account, amount, atLeast }: Claim,
  behind: string | null,
  limit?: LimitReached,
): Obstacle {
  const { available } = balanceOf(accounts, account);
  const shortfall = { account, requested: atLeast ?? amount, available, behind };
  return { reason, shortfall: limit ? { ...shortfall, limit } : shortfall };
}

/** Why `requested` is more than `available` and the overdraft allow, if it is. `all` never borrows. */
export function findLack(
  account: string,
  requested: Claim["amount"],
  available: bigint,
  { overdraft, overdraftId: id }: Pick<Terms, "overdraft" | "overdraftId">,
): Obstacle | null {
  const size = requested === "all" ? 0n : (overdraft ?? 0n);
  if (fits(requested, size === 0n ? available : available + size)) return null;
  const shortfall = { account, requested, available, behind: null };
  if (size === 0n) return { reason: "insufficient_funds", shortfall };
  const unused = available < 0n ? size + available : size;
  const left = unused > 0n ? unused : 0n;
  const limit = { kind: "overdraft", id, size, windowMs: null, left, freeAt: null } as const;
  return { reason: "overdraft_exceeded", shortfall: { ...shortfall, limit } };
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
 * guaranteed balance and overdraft, or else the first behind a withdrawal whose turn is before `turn`.
 * `own` are the accounts that the claimant itself has locked.
 */
export function findObstacle(
  settings: Settings,
  accounts: Accounts,
  claims: readonly Claim[],
  turn = LAST_TURN,
  own: readonly string[] | null = null,
): Obstacle | null {
  let blocker: Obstacle | null = null;
  for (const claim of claims) {
    const { settled, reserved, entire, head } = accounts.account(claim.account);
    if (entire && !own?.includes(claim.account)) {
      return obstacle(accounts, "entire_balance_reserved", claim, null);
    }
    const { account, amount, atLeast = amount } = claim;
    const lack = findLack(account, atLeast, settled - reserved, accounts.terms(account));
    if (lack) return lack;
    if (head && goesBefore(head.waiter, turn) && keepsQueues(settings)) {
      blocker ??= obstacle(accounts, "behind_waiting", claim, head.waiter.id);
    }
  }
  return blocker;
}
