import { type Accounts, balanceOf, leastOf, type Obstacle, obstacle } from "../accounts.js";
import type { AccountAmount, Cap, Claim } from "../events.js";
import type { AccountLimits, CapStanding, LimitReached, Terms } from "../facts.js";
import { type LogTime, steadyTime, type Tally } from "./tally.js";

/** A ledger, or what a reader of the log knows of one and of its caps. */
export interface CappedAccounts extends Accounts {
  /** As of the steady time `now`. */
  tally(name: string, windowMs: number, now: number): Tally;
}

const NO_CAPS: readonly Cap[] = [];

const orZero = (amount: bigint): bigint => (amount > 0n ? amount : 0n);

/**
 * The first claim that a freeze or a cap forbids. For the raises of a hold, `held` is what it has
 * reserved already.
 */
export function findBreach(
  accounts: CappedAccounts,
  claims: readonly Claim[],
  clock: LogTime,
  held?: readonly AccountAmount[],
): Obstacle | null {
  for (const claim of claims) {
    const terms = accounts.terms(claim.account);
    if (terms.frozen) return frozen(accounts, claim, terms);
    if (!terms.caps) continue;
    const has = held?.find(({ account }) => account === claim.account)?.amount ?? 0n;
    const limit = lastToAdmit(accounts, claim, terms, has, clock);
    if (limit) return obstacle(accounts, "cap_exceeded", claim, null, limit);
  }
  return null;
}

export function frozen(accounts: Accounts, claim: Claim, { frozenId: id }: Terms): Obstacle {
  const limit = { kind: "frozen", id, size: 0n, windowMs: null, left: 0n, freeAt: null } as const;
  return obstacle(accounts, "account_frozen", claim, null, limit);
}

/** Of the caps that a claim breaks, the one that will be the last to have room for it. */
function lastToAdmit(
  accounts: CappedAccounts,
  claim: Claim,
  { caps, capsId: id }: Terms,
  held: bigint,
  clock: LogTime,
): LimitReached | null {
  const available = claim.amount === "all" ? balanceOf(accounts, claim.account).available : 0n;
  const wanted = available > 0n ? available : leastOf(claim);
  let last: LimitReached | null = null;
  for (const { amount, count, windowMs } of caps ?? NO_CAPS) {
    if (windowMs === null) {
      if (amount === null || held + wanted <= amount) continue;
      const left = orZero(amount - held);
      last = later(last, { kind: "single", id, size: amount, windowMs, left, freeAt: null });
      continue;
    }
    const tally = accounts.tally(claim.account, windowMs, steadyTime(clock));
    if (amount !== null && tally.amount + wanted > amount)
      last = later(last, reached("amount", id, amount, wanted, tally, clock));
    if (count !== null && held === 0n && tally.count >= count)
      last = later(last, reached("count", id, BigInt(count), 1n, tally, clock));
  }
  return last;
}

function reached(
  kind: "amount" | "count",
  id: string | null,
  size: bigint,
  wanted: bigint,
  tally: Tally,
  { steppedMs }: LogTime,
): LimitReached {
  const left = size - BigInt(tally[kind]);
  const freedAt = tally.freedAt(kind, wanted - left);
  const freeAt = freedAt === null ? null : freedAt + steppedMs;
  return { kind, id, size, windowMs: tally.windowMs, left: orZero(left), freeAt };
}

function later(first: LimitReached | null, second: LimitReached): LimitReached {
  const never = Number.POSITIVE_INFINITY;
  return first && (first.freeAt ?? never) >= (second.freeAt ?? never) ? first : second;
}

/** How an account stands against its terms. Null if it has none. */
export function limitsOf(
  accounts: CappedAccounts,
  account: string,
  clock: LogTime,
): AccountLimits | null {
  const terms = accounts.terms(account);
  if (!terms.overdraft && !terms.frozen && !terms.caps?.length) return null;
  const caps = (terms.caps ?? NO_CAPS).map(({ amount, count, windowMs }): CapStanding => {
    const used = windowMs === null ? null : accounts.tally(account, windowMs, steadyTime(clock));
    return {
      amount,
      count,
      windowMs,
      amountLeft: amount === null ? null : orZero(amount - (used?.amount ?? 0n)),
      countLeft: count === null ? null : Math.max(0, count - (used?.count ?? 0)),
    };
  });
  const overdraft = terms.overdraft ?? 0n;
  let spendable = terms.frozen ? 0n : orZero(balanceOf(accounts, account).available + overdraft);
  for (const { amountLeft, countLeft } of caps) {
    if (countLeft === 0) spendable = 0n;
    if (amountLeft !== null && amountLeft < spendable) spendable = amountLeft;
  }
  return { overdraft, frozen: terms.frozen === true, caps, spendable };
}

/** What an approval of the claim reserves now. The caller has checked that it fits. */
export function grantOf(accounts: CappedAccounts, claim: Claim, clock: LogTime): bigint {
  const { account, amount, atLeast } = claim;
  if (amount !== "all" && atLeast === undefined) return amount;
  const { available } = balanceOf(accounts, account);
  if (amount === "all") return available;
  const most = limitsOf(accounts, account, clock)?.spendable ?? available;
  if (most < amount) return most;
  return amount;
}
