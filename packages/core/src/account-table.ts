import type { Heap, HeapItem } from "./structures/heap.js";
import { LargeMap } from "./structures/large-map.js";

/** An account in full. It is kept only while it has a reservation, a waiting withdrawal or limits. */
export class AccountOf<Place extends HeapItem, Scope> {
  reserved = 0n;
  /** How many reservations make up `reserved`. */
  reservations = 0;
  /** An `all` is reserved here, and nothing else fits until it is cleared. */
  entire = false;
  /** The first in `queue`. */
  head: Place | null = null;
  queue: Heap<Place> | null = null;
  scope: Scope | null = null;
  /** Its place among those that the settlement being applied has touched, or -1. */
  touch = -1;
  isKept = false;

  constructor(
    readonly name: string,
    public settled: bigint,
  ) {}

  get isIdle(): boolean {
    return this.reserved === 0n && !this.head;
  }
}

/**
 * One ledger's accounts. In a large ledger a look-up costs more than all else in a decision, so one finds
 * everything, and the last is remembered.
 */
export class AccountTable<Place extends HeapItem, Scope> {
  /** How many have a reservation or a waiting withdrawal. */
  tracked = 0;
  /** Most accounts are just their balance. One at zero is left out. */
  private readonly entries = new LargeMap<bigint | AccountOf<Place, Scope>>();
  private last: AccountOf<Place, Scope> | null = null;

  /** A change to it lasts only after `keep`. */
  get(name: string): AccountOf<Place, Scope> {
    if (this.last?.name === name) return this.last;
    const entry = this.entries.get(name);
    this.last = typeof entry === "object" ? entry : new AccountOf(name, entry ?? 0n);
    return this.last;
  }

  keep(name: string): AccountOf<Place, Scope> {
    const account = this.get(name);
    if (!account.isKept) this.entries.set(name, account);
    account.isKept = true;
    return account;
  }

  /** Before something is reserved, or begins to wait. */
  track(account: AccountOf<Place, Scope>): AccountOf<Place, Scope> {
    if (account.isIdle) this.tracked++;
    return account;
  }

  /** After a reservation or a wait has ended. */
  untrackIfIdle(account: AccountOf<Place, Scope>): void {
    if (!account.isIdle) return;
    this.tracked--;
    this.tidy(account);
  }

  /** Keeps only the balance, if that is all there is. */
  tidy(account: AccountOf<Place, Scope>): void {
    if (!account.isIdle || account.scope || account.touch >= 0) return;
    account.isKept = false;
    if (account.settled === 0n) this.entries.delete(account.name);
    else this.entries.set(account.name, account.settled);
  }

  setBalance(name: string, balance: bigint): void {
    const account = this.get(name);
    account.settled = balance;
    this.tidy(account);
  }

  /** Those that are not zero. */
  *balances(): Generator<[string, bigint]> {
    for (const [name, entry] of this.entries.entries()) {
      const balance = typeof entry === "object" ? entry.settled : entry;
      if (balance !== 0n) yield [name, balance];
    }
  }

  *scopes(): Generator<[string, Scope]> {
    for (const [name, entry] of this.entries.entries())
      if (typeof entry === "object" && entry.scope) yield [name, entry.scope];
  }
}
