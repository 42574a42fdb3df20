import {
  type BalancesChanged,
  type BookSettings,
  clearingVersion,
  clearsUnnumbered,
  type Decision,
  entireAfter,
  entireOf,
  type HoldChanged,
  isUnnumbered,
  type LedgerEvent,
  NEVER_CLEARED,
  NO_VERSION,
  type SettlementRecorded,
  sumByAccount,
  type Withdrawal,
} from "@earmark/core";
import type { Paired } from "@earmark/scheduler-journal";
import { keyOf } from "../keys.js";
import type { AccountChange } from "./port.js";

/** A ledger's versions. Each resync begins a new numbering. */
interface Numbering {
  readonly resyncs: number;
  readonly settledVersion: number;
}

interface Waiter {
  readonly accounts: readonly string[];
  readonly entire: readonly string[];
  readonly resyncs: number;
}

/** The reservation that has an account's `all`. */
interface Lock {
  readonly id: string;
  /** The least `through` that clears it, and of which numbering. Null if none does. */
  readonly version: number | null;
  readonly resyncs: number;
  readonly isUnnumbered: boolean;
}

const numberingKey = (ledger: string): string => `n${ledger}`;
const waiterKey = (ledger: string, id: string): string => `w${keyOf(ledger, id)}`;
const lockKey = (ledger: string, account: string): string => `l${keyOf(ledger, account)}`;

const accountsOf = ({ moved, reserved }: HoldChanged): string[] =>
  [...moved, ...reserved].map(({ account }) => account);

const clearedIn = ({ balances }: BalancesChanged): string[] =>
  balances.filter(({ cleared }) => cleared > 0n).map(({ account }) => account);

/** Adds the notes that `Blocks` reads for an output. */
export function wantNotes(keys: Set<string>, { output, request }: Paired): void {
  const { type, ledger } = output;
  if (ledger === null) return;
  if (type === "Decision" || type === "WithdrawalWaiting" || type === "SettlementRecorded") {
    if (type === "Decision" && request && entireOf(request.reservations).length === 0) return;
    if (type === "Decision" && !request) keys.add(waiterKey(ledger, output.id));
    keys.add(numberingKey(ledger));
  } else if (type === "HoldChanged" || type === "BalancesChanged") {
    for (const account of type === "HoldChanged" ? accountsOf(output) : clearedIn(output))
      keys.add(lockKey(ledger, account));
  }
}

/** Follows what makes the scheduler refuse any amount: a withdrawal that waits, or an `all`. */
export class Blocks {
  readonly changed = new Map<string, string | null>();
  /** Of the settlement whose outputs are passing. */
  private clearing = { through: null as number | null, resyncs: 0 };
  /** Its covers, each with what is left of that reservation. */
  private readonly covered = new Map<string, HoldChanged>();

  constructor(
    private readonly notes: ReadonlyMap<string, string>,
    private readonly account: (ledger: string, name: string) => AccountChange,
  ) {}

  beganWaiting({ ledger, id, reservations }: Withdrawal): void {
    const accounts = sumByAccount(reservations).map(({ account }) => account);
    const { resyncs } = this.numbering(ledger);
    this.write<Waiter>(waiterKey(ledger, id), {
      accounts,
      entire: entireOf(reservations),
      resyncs,
    });
    for (const account of accounts) this.account(ledger, account).waiting++;
  }

  decided(settings: BookSettings, decision: Decision, request: Withdrawal | null): void {
    const { ledger, id, reserved } = decision;
    const waiter = request ? null : this.endWait(ledger, id);
    const entire = request ? entireOf(request.reservations) : (waiter?.entire ?? []);
    if (entire.length === 0 || reserved.length === 0) return;
    const { settledVersion, resyncs } = this.numbering(ledger);
    const version = clearingVersion(decision, settledVersion);
    const lock = {
      id,
      version: version === NEVER_CLEARED ? null : version,
      resyncs: waiter?.resyncs ?? resyncs,
      isUnnumbered: isUnnumbered(settings, decision),
    };
    for (const account of entire) this.setLock(ledger, account, lock);
  }

  holdChanged(change: HoldChanged, event: LedgerEvent | null): void {
    const { ledger, id, action, reserved } = change;
    // Which accounts a settlement has cleared, only its balances tell.
    if (action === "settle") return void this.covered.set(id, change);
    const own = accountsOf(change).filter((name) => this.lock(ledger, name)?.id === id);
    const kept = entireAfter(own, reserved, event);
    for (const name of own) if (!kept.includes(name)) this.setLock(ledger, name, null);
  }

  settled({ ledger, through, settledVersion, resync }: SettlementRecorded): void {
    const { resyncs } = this.numbering(ledger);
    this.clearing = { through, resyncs };
    this.covered.clear();
    this.write<Numbering>(numberingKey(ledger), {
      resyncs: resync ? resyncs + 1 : resyncs,
      settledVersion: settledVersion ?? NO_VERSION,
    });
  }

  balancesChanged(settings: BookSettings, changed: BalancesChanged): void {
    for (const account of clearedIn(changed)) {
      const lock = this.lock(changed.ledger, account);
      if (!lock) continue;
      const cover = this.covered.get(lock.id);
      const isPaid = cover && entireAfter([account], cover.reserved, null).length === 0;
      if (isPaid || this.isPassed(settings, lock)) this.setLock(changed.ledger, account, null);
    }
  }

  private isPassed(settings: BookSettings, { version, resyncs, isUnnumbered }: Lock): boolean {
    const { through } = this.clearing;
    if (through === null || version === null || resyncs !== this.clearing.resyncs) return false;
    return version <= through && (!isUnnumbered || clearsUnnumbered(settings));
  }

  private endWait(ledger: string, id: string): Waiter | null {
    const waiter = this.read<Waiter>(waiterKey(ledger, id));
    this.write(waiterKey(ledger, id), null);
    for (const account of waiter?.accounts ?? []) this.account(ledger, account).waiting--;
    return waiter;
  }

  private numbering(ledger: string): Numbering {
    return this.read(numberingKey(ledger)) ?? { resyncs: 0, settledVersion: NO_VERSION };
  }

  private lock(ledger: string, account: string): Lock | null {
    return this.read(lockKey(ledger, account));
  }

  private setLock(ledger: string, account: string, lock: Lock | null): void {
    this.write(lockKey(ledger, account), lock);
    this.account(ledger, account).entire = lock !== null;
  }

  private read<Note>(key: string): Note | null {
    const text = this.changed.has(key) ? this.changed.get(key) : this.notes.get(key);
    return text ? JSON.parse(text) : null;
  }

  private write<Note>(key: string, note: Note | null): void {
    this.changed.set(key, note && JSON.stringify(note));
  }
}
