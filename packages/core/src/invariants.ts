import type { AccountAmount } from "./events.js";
import type { Terms } from "./facts.js";
import type { Scope } from "./limits/ledger-limits.js";
import type { Account, Ledger, State } from "./state.js";
import { broken } from "./structures/invariant.js";
import { LargeMap } from "./structures/large-map.js";

// Checks on the rules themselves. They throw within the fold, so what they find is never appended.

const named = (ledger: Ledger, account: string): string =>
  `${JSON.stringify(account)} of the ledger ${JSON.stringify(ledger.name)}`;

/** After these amounts were approved or raised. */
export function checkFunded(ledger: Ledger, amounts: readonly AccountAmount[]): void {
  for (const { account, amount } of amounts) {
    const { reserved, settled, entire, tag } = ledger.accounts.get(account);
    if (amount < 0n || (tag > 0 && reserved <= settled)) continue;
    const overdraft = ledger.terms(account).overdraft ?? 0n;
    if (tag > 0 && !entire && reserved <= settled + overdraft) continue;
    broken(`an approval overdraws ${named(ledger, account)}`);
  }
}

/** After an approval or a raise was counted, and added `added` to the counts. */
export function checkCapped(
  ledger: Ledger,
  account: string,
  { frozen, caps }: Terms,
  scope: Scope | null,
  added: number,
): void {
  if (frozen) broken(`an approval draws on ${named(ledger, account)}, which is frozen`);
  if (!caps) return;
  for (const { amount, count, windowMs } of caps) {
    const tally = windowMs === null ? null : scope?.find(windowMs);
    if (!tally) continue;
    if (tally.amount > (amount ?? tally.amount) || (added && tally.count > (count ?? tally.count)))
      broken(`an approval breaks a cap of ${named(ledger, account)}`);
  }
}

/** After a reservation left an account: each that remains holds at least 1. */
export function checkRemainder(ledger: Ledger, { name, reserved, reservations }: Account): void {
  if (reservations === 0 ? reserved === 0n : reserved >= reservations) return;
  broken(`${named(ledger, name)} has ${reserved} reserved by ${reservations} reservations`);
}

/** After each fold. */
export function checkFold(state: State): void {
  for (const fact of state.facts) {
    if (fact.type !== "Decision") continue;
    const ledger = state.ledger(fact.ledger);
    if (fact.sequence === ++ledger.emitted) continue;
    broken(
      `decision ${fact.sequence} of the ledger ${JSON.stringify(ledger.name)} should be ${ledger.emitted}`,
    );
  }
  if (state.changesUntilRecount < 0) recount(state);
}

/** Adds every reservation up anew, so seldom that each change pays for a fraction of one. */
function recount(state: State): void {
  const sums = new Map<Ledger, LargeMap<bigint>>();
  for (const { ledger, amounts } of state.withdrawalIds.allPins()) {
    const sum = sums.get(ledger) ?? new LargeMap<bigint>();
    sums.set(ledger, sum);
    for (const { account, amount } of amounts) sum.set(account, (sum.get(account) ?? 0n) + amount);
  }
  for (const ledger of state.ledgers.values()) {
    const sum = sums.get(ledger) ?? new LargeMap<bigint>();
    for (const { claims } of ledger.waiting.values())
      for (const { account } of claims) sum.set(account, sum.get(account) ?? 0n);
    for (const [account, held] of sum.entries()) {
      const { reserved } = ledger.accounts.get(account);
      if (held !== reserved)
        broken(
          `${named(ledger, account)} has ${reserved} reserved, but its reservations hold ${held}`,
        );
    }
    // Those were all that should be tracked, so any other has something reserved by nothing.
    if (sum.size < ledger.accounts.tracked)
      broken(
        `an account of the ledger ${JSON.stringify(ledger.name)} has no reservation, but is not idle`,
      );
  }
  const { reservations, holds, waiting } = state.counts;
  state.changesUntilRecount = 256 + 8 * (reservations + holds + waiting + state.ledgers.size);
}
