import {
  type CappedAccounts,
  type CapsAdjusted,
  type Decision,
  findBreach,
  type LimitChanged,
  NO_TERMS,
  Tally,
  type Terms,
  termsInForce,
} from "@earmark/core";
import type { Output } from "@earmark/protocol";
import { keyOf, ledgerKey } from "../keys.js";

// Terms and tallies are notes, in JSON with amounts as text. PostgreSQL reads them too: see `allowance`.

/** Before an account's key, or for the defaults a ledger's. */
export const TERMS_NOTE = "m";
export const TALLIES_NOTE = "c";

type Row = [windowMs: number, at: number, amount: string, count: number];

/** All that is kept of one account's limits. */
export interface LimitNotes {
  readonly own: string | null;
  readonly defaults: string | null;
  readonly tallies: string | null;
  /** How many charges are pending there. */
  readonly charges: number;
}

function termsIn(note: string | null | undefined): Terms {
  const isAmount = (key: string): boolean => key === "overdraft" || key === "amount";
  return note
    ? JSON.parse(note, (key, value) => (value && isAmount(key) ? BigInt(value) : value))
    : NO_TERMS;
}

export const termsOf = ({ own, defaults }: LimitNotes): Terms =>
  termsInForce(termsIn(own), termsIn(defaults));

/** By window. */
class Tallies extends Map<number, Tally> {
  constructor(note: string | null | undefined) {
    super();
    for (const [windowMs, at, amount, count] of JSON.parse(note ?? "[]") as Row[])
      this.of(windowMs).add(at, BigInt(amount), count);
  }

  of(windowMs: number): Tally {
    const tally = this.get(windowMs) ?? new Tally(windowMs);
    this.set(windowMs, tally);
    return tally;
  }

  toNote(now: number): string | null {
    const rows = [...this.values()].flatMap((tally) =>
      [...tally.moveTo(now).buckets()].map(
        ({ at, amount, count }): Row => [tally.windowMs, at, String(amount), count],
      ),
    );
    return rows.length > 0 ? JSON.stringify(rows) : null;
  }
}

/** Whether a freeze or a cap forbids a charge, if the `pending` ones are approved at the steady time `now`. */
export function isBreach(notes: LimitNotes, pending: bigint, amount: bigint, now: number): boolean {
  const [terms, tallies] = [termsOf(notes), new Tallies(notes.tallies)];
  for (const windowMs of terms.windows)
    tallies.of(windowMs).moveTo(now).add(now, pending, notes.charges);
  const accounts: CappedAccounts = {
    account: () => ({ settled: 0n, reserved: 0n, entire: false, head: null }),
    terms: () => terms,
    tally: (_, windowMs) => tallies.of(windowMs),
  };
  return findBreach(accounts, [{ account: "", amount }], { time: now, steppedMs: 0 }) !== null;
}

/** Adds the notes that `Limits` reads for an output. */
export function wantLimitNotes(keys: Set<string>, output: Output): void {
  if (output.type !== "Decision" && output.type !== "CapsAdjusted") return;
  keys.add(TERMS_NOTE + ledgerKey(output.ledger));
  for (const { account } of output.type === "Decision" ? output.reserved : output.adjustments) {
    const key = keyOf(output.ledger, account);
    keys.add(TERMS_NOTE + key).add(TALLIES_NOTE + key);
  }
}

/** Follows accounts' terms, and what their caps have counted. */
export class Limits {
  private readonly terms = new Map<string, Terms>();
  private readonly tallies = new Map<string, Tallies>();

  constructor(
    private readonly notes: ReadonlyMap<string, string>,
    private readonly changed: Map<string, string | null>,
  ) {}

  limitChanged({ ledger, account, terms }: LimitChanged): void {
    const key = keyOf(ledger, account ?? "");
    const { overdraft, caps, frozen, windows } = terms;
    const isSet = overdraft !== null || caps !== null || frozen !== null || windows.length > 0;
    // Without the ids, which are of no use here and may hold a NUL that PostgreSQL's JSON cannot.
    const note = JSON.stringify({ ...NO_TERMS, overdraft, caps, frozen, windows }, (_, value) =>
      typeof value === "bigint" ? String(value) : value,
    );
    this.terms.set(key, terms);
    this.changed.set(TERMS_NOTE + key, isSet ? note : null);
  }

  decided({ ledger, reserved, decidedAt }: Decision, steppedMs: number): void {
    for (const { account, amount } of reserved) {
      const key = keyOf(ledger, account);
      for (const windowMs of termsInForce(this.termsAt(key), this.termsAt(ledgerKey(ledger)))
        .windows)
        this.talliesAt(key)
          .of(windowMs)
          .add(decidedAt - steppedMs, amount, 1);
    }
  }

  capsAdjusted({ ledger, adjustments }: CapsAdjusted, steppedMs: number): void {
    for (const { account, windowMs, countedAt, amount, count } of adjustments) {
      const tally = this.talliesAt(keyOf(ledger, account)).of(windowMs);
      if (amount > 0n) tally.add(countedAt - steppedMs, amount, count);
      else tally.takeBack(countedAt - steppedMs, -amount, -count);
    }
  }

  /** Once, at the end: a busy account is written once for all of its approvals. */
  noteTallies(now: number): void {
    for (const [key, tallies] of this.tallies)
      this.changed.set(TALLIES_NOTE + key, tallies.toNote(now));
  }

  private termsAt(key: string): Terms {
    const terms = this.terms.get(key) ?? termsIn(this.notes.get(TERMS_NOTE + key));
    this.terms.set(key, terms);
    return terms;
  }

  private talliesAt(key: string): Tallies {
    const tallies = this.tallies.get(key) ?? new Tallies(this.notes.get(TALLIES_NOTE + key));
    this.tallies.set(key, tallies);
    return tallies;
  }
}
