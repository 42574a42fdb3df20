import type { AccountTable } from "../account-table.js";
import type { Terms } from "../facts.js";
import type { HeapItem } from "../structures/heap.js";
import { Tally } from "./tally.js";
import { covered, type Layer, NO_TERMS, termsInForce } from "./terms.js";

/** A limit with `forMs`, until it lapses. */
export interface TimedLimit {
  readonly ledger: string;
  /** Null for the ledger's defaults. */
  readonly account: string | null;
  readonly id: string;
  /** Among the book's timed limits. */
  readonly arrival: number;
  /** As much of it as later limits have left. */
  layer: Layer;
  lapsesAt: number;
  heapIndex: number;
}

export const NO_TIMED: readonly TimedLimit[] = [];

/** The limits of one account, or a ledger's defaults. */
export class Scope {
  /** `lasting`, with each of `timed` on top. */
  terms = NO_TERMS;
  lasting = NO_TERMS;
  timed = NO_TIMED;
  /** The overdraft at the account's latest approval. The final check honours it. */
  granted = 0n;
  tallies: Tally | null = null;
  /** What its account's record has before the tallies, and in how many bytes. */
  packedTerms: Terms | null = null;
  packedGranted = 0n;
  packedBytes = 0;

  set(lasting: Terms, timed: readonly TimedLimit[]): void {
    this.lasting = lasting;
    this.timed = timed.length > 0 ? timed : NO_TIMED;
    this.terms = lasting;
    for (const { layer } of timed) this.terms = covered(this.terms, layer);
  }

  find(windowMs: number): Tally | null {
    let tally = this.tallies;
    while (tally && tally.windowMs !== windowMs) tally = tally.next;
    return tally;
  }

  /** Makes the tally if there is none, and then drops those that have run empty. */
  open(windowMs: number, now: number): Tally {
    const found = this.find(windowMs);
    if (found) return found.moveTo(now);
    const made = new Tally(windowMs, this.tallies);
    for (let tally: Tally | null = made; tally; tally = tally.next)
      while (tally.next?.moveTo(now).isEmpty) tally.next = tally.next.next;
    this.tallies = made;
    return made;
  }
}

/** A ledger has this only from its first limit on. */
export class LedgerLimits<Place extends HeapItem> {
  readonly defaults = new Scope();

  constructor(private readonly accounts: AccountTable<Place, Scope>) {}

  /** Only to read. */
  find(account: string): Scope | null {
    return this.accounts.scopeOf(this.accounts.get(account));
  }

  open(name: string | null): Scope {
    if (name === null) return this.defaults;
    const account = this.accounts.keep(name);
    account.scope = this.accounts.scopeOf(account) ?? new Scope();
    return account.scope;
  }

  terms(account: string): Terms {
    return termsInForce(this.find(account)?.terms ?? NO_TERMS, this.defaults.terms);
  }

  tally(account: string, windowMs: number, now: number): Tally {
    return this.find(account)?.find(windowMs)?.moveTo(now) ?? new Tally(windowMs);
  }
}
