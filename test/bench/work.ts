import type { Change, LedgerEvent, Limit, Settlement, Withdrawal } from "@earmark/core";

/** What became of a withdrawal. 0 stands for no answer yet. */
export const APPROVED = 1;
export const REFUSED = 2;
/** Added to the first verdict when an id comes again. */
export const REPEATED = 2;
/** From a relay, which decides nothing. */
export const RELAYED = 5;

/** One withdrawal in 200 is a retry of the one this far before it. */
export const RETRY_DISTANCE = 100;
const LARGEST_AMOUNT = 100;
const ACCOUNTS_PER_OPENING = 5000;

export interface Shape {
  /** The ledger. Its first letter opens each id and account, and keeps shapes apart in a peer. */
  readonly name: string;
  readonly accounts: number;
  /** An account is drawn as `accounts × uniform ^ skew`. */
  readonly skew: number;
  readonly accountsPerWithdrawal: 1 | 2;
  /** Settlements top an account up to between 90 and 100 % of this. */
  readonly balance: number;
  readonly settleEvery: number;
  /** Withdrawals name the coming version and arrive before its settlement. None is retried. */
  readonly isAhead?: boolean;
  /** Each account has a cap of its own, which it never reaches. */
  readonly isCapped?: boolean;
}

const base = { accounts: 100_000, skew: 3, accountsPerWithdrawal: 1, settleEvery: 5000 } as const;
export const HOT: Shape = { ...base, name: "hot", accounts: 1, balance: 250_000 };
export const SKEWED: Shape = { ...base, name: "skewed", balance: 500 };
export const PAIRS: Shape = { ...base, name: "pairs", accountsPerWithdrawal: 2, balance: 1000 };
export const SHAPES = [HOT, SKEWED, PAIRS];

export interface Portion {
  readonly events: LedgerEvent[];
  /** The verdict that the rules give each of its withdrawals. */
  readonly expected: Uint8Array;
}

export const positionOf = (id: string): number => Number(id.slice(1));

/**
 * An endless stream of withdrawals and settlements, fixed by its shape and seed. It plays the
 * ledger: each settlement debits what was approved since the last, covers all of it, and adds
 * deposits. To know those debits it decides each withdrawal itself, so it is also the reference.
 */
export class Work {
  /** How many withdrawals have been taken. */
  position = 0;
  private state: number;
  private version = 0;
  private readonly letter: string;
  private readonly settled: Float64Array;
  private readonly reserved: Float64Array;
  private touched: number[] = [];
  private due: Settlement | null = null;
  private toRetry: [Withdrawal, number] | null = null;

  constructor(
    readonly shape: Shape,
    seed: number,
  ) {
    this.state = seed | 0;
    this.letter = shape.name.charAt(0);
    this.settled = new Float64Array(shape.accounts);
    this.reserved = new Float64Array(shape.accounts);
  }

  /** The next `count` withdrawals, with the settlements among them. */
  take(count: number): Portion {
    const { settleEvery, isAhead } = this.shape;
    const events = this.version === 0 ? this.open() : [];
    const expected = new Uint8Array(count);
    for (let index = 0; index < count; index++) {
      if (this.position % settleEvery === 0) {
        this.due = this.settle(this.touched);
        this.touched = [];
        if (!isAhead) events.push(this.due);
      }
      expected[index] = this.withdraw(events);
      this.position++;
      if (isAhead && this.due && this.position % settleEvery === 0) events.push(this.due);
    }
    return { events, expected };
  }

  /** To follow the opening. In portions, so that the sender's memory is not taken for the book's. */
  *caps(): Generator<Limit[]> {
    const { isCapped, accounts } = this.shape;
    for (let first = 0; isCapped && first < accounts; first += ACCOUNTS_PER_OPENING) {
      const length = Math.min(ACCOUNTS_PER_OPENING, accounts - first);
      yield Array.from({ length }, (_, index) => this.cap(first + index));
    }
  }

  accountName(account: number): string {
    return `${this.letter}-${account}`;
  }

  private open(): LedgerEvent[] {
    const events: LedgerEvent[] = [];
    for (let first = 0; first < this.shape.accounts; first += ACCOUNTS_PER_OPENING) {
      const length = Math.min(ACCOUNTS_PER_OPENING, this.shape.accounts - first);
      events.push(this.settle(Array.from({ length }, (_, index) => first + index)));
    }
    return events;
  }

  private cap(account: number): Limit {
    return {
      type: "limit",
      ledger: this.shape.name,
      id: `cap-${account}`,
      account: this.accountName(account),
      defaults: false,
      overdraft: null,
      caps: [{ amount: BigInt(1e9 + account), count: null, windowMs: 86_400_000 }],
      frozen: null,
      clear: [],
      forMs: null,
      createdAt: null,
      correlationId: null,
    };
  }

  private withdraw(events: LedgerEvent[]): number {
    const { shape, settled, reserved } = this;
    const turn = (this.position + 1) % (2 * RETRY_DISTANCE);
    if (turn === 0 && this.toRetry && !shape.isAhead) {
      events.push(this.toRetry[0]);
      return this.toRetry[1] + REPEATED;
    }
    const first = this.drawClaim();
    const claims = [first];
    if (shape.accountsPerWithdrawal === 2) {
      const second = this.drawClaim();
      if (second.account === first.account) second.account = (first.account + 1) % shape.accounts;
      claims.push(second);
    }
    const fits = claims.every(
      ({ account, amount }) => (reserved[account] ?? 0) + amount <= (settled[account] ?? 0),
    );
    for (const { account, amount } of fits ? claims : []) {
      if (reserved[account] === 0) this.touched.push(account);
      reserved[account] = (reserved[account] ?? 0) + amount;
    }
    const withdrawal: Withdrawal = {
      type: "withdrawal",
      ledger: shape.name,
      id: this.letter + String(this.position).padStart(11, "0"),
      version: shape.isAhead ? this.version : null,
      reservations: claims.map(({ account, amount }) => ({
        account: this.accountName(account),
        amount: BigInt(amount),
      })),
      holdMs: null,
      payout: null,
      metadata: null,
      createdAt: null,
      correlationId: null,
    };
    const verdict = fits ? APPROVED : REFUSED;
    if (turn === RETRY_DISTANCE) this.toRetry = [withdrawal, verdict];
    events.push(withdrawal);
    return verdict;
  }

  private settle(accounts: readonly number[]): Settlement {
    const changes = accounts.map((account): Change => {
      const before = this.settled[account] ?? 0;
      const toppedUp = Math.floor(this.shape.balance * (0.9 + 0.1 * this.random()));
      const after = Math.max(toppedUp, before - (this.reserved[account] ?? 0));
      this.settled[account] = after;
      this.reserved[account] = 0;
      return { account: this.accountName(account), delta: BigInt(after - before), balance: null };
    });
    const previous = this.version++;
    return {
      type: "settlement",
      ledger: this.shape.name,
      id: null,
      version: this.version,
      previous: previous === 0 ? null : previous,
      changes,
      covers: { through: previous, ids: [], amounts: [] },
      part: null,
      createdAt: null,
      correlationId: null,
    };
  }

  private drawClaim(): { account: number; amount: number } {
    return {
      account: Math.floor(this.shape.accounts * this.random() ** this.shape.skew),
      amount: 1 + Math.floor(this.random() * LARGEST_AMOUNT),
    };
  }

  /** A Weyl sequence through MurmurHash3's finaliser. */
  private random(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  }
}
