import { type AccountAmount, type BookSettings, clearsUnnumbered } from "@earmark/core";
import { sound } from "./file.js";
import type { LedgerRows, Reserved } from "./ledger-rows.js";
import { NEVER_CLEARED, WAY_LENGTH } from "./schema.js";

/** Past this many, they are not soon to be cleared. */
const MOST_UNWRITTEN = 50_000;

/** What all the reservations of one row of `facts` share. */
export interface Approval {
  readonly first: number;
  readonly clearing: number;
  readonly unnumbered: number;
}

interface Reservation {
  readonly approval: Approval;
  readonly place: number;
  readonly amount: bigint;
  readonly entire: boolean;
}

const NOTE_CLEARING = "INSERT OR IGNORE INTO clearings";

/** Keeps one ledger's `reservations` and `clearings`. What is cleared before `flush` is never written. */
export class ReservationWriter {
  /** By account, in the order of `clearing` and place. */
  private readonly unwritten = new Map<string, Reservation[]>();
  private count = 0;

  constructor(private readonly rows: LedgerRows) {}

  add(approval: Approval, place: number, { account, amount }: AccountAmount, entire = false): void {
    const reservation = { approval, place, amount, entire };
    const others = this.unwritten.get(account);
    if (approval.clearing < (others?.at(-1)?.approval.clearing ?? NEVER_CLEARED + 1))
      return this.write(account, reservation);
    if (others) others.push(reservation);
    else this.unwritten.set(account, [reservation]);
    if (++this.count === MOST_UNWRITTEN) this.flush();
  }

  /** Gives the reservation at `place` other amounts. `locks` is told which accounts it had locked. */
  resize(
    approval: Approval,
    place: number,
    [before, after]: readonly [readonly AccountAmount[], readonly AccountAmount[]],
    locks: (before: string[]) => string[],
  ): void {
    const { file, number } = this.rows;
    const { clearing, unnumbered } = approval;
    const sql = `DELETE FROM reservations WHERE ledger = ? AND account = ?
      AND unnumbered = ? AND clearing = ? AND place = ? RETURNING entire`;
    const locked: string[] = [];
    for (const { account } of before) {
      this.flushAccount(account);
      if (sound(file.value(sql, number, account, unnumbered, clearing, place)))
        locked.push(account);
    }
    const entire = locks(locked);
    for (const { account, amount } of after)
      this.write(account, { approval, place, amount, entire: entire.includes(account) });
  }

  /** The settlement at `place` covers all up to `through` on these accounts. */
  clear(accounts: readonly string[], through: number, place: number, settings: BookSettings): void {
    const { file, number } = this.rows;
    const clearsAll = clearsUnnumbered(settings);
    const cleared = new Set<Approval>();
    for (const account of accounts) {
      for (const reservation of this.take(account, through)) {
        if (clearsAll || !reservation.approval.unnumbered) cleared.add(reservation.approval);
        else this.write(account, reservation);
      }
    }
    for (const { first } of cleared) file.queue(NOTE_CLEARING, number, first, place);

    if (!file.value("SELECT 1 FROM reservations WHERE ledger = ? LIMIT 1", number)) return;
    const due = `FROM reservations WHERE ledger = ? AND account IN (SELECT value FROM json_each(?))
      AND unnumbered IN (${clearsAll ? "0, 1" : "0"})
      AND clearing > ${NEVER_CLEARED} AND clearing <= ?`;
    const values = [number, JSON.stringify(accounts), through];
    file.run(`${NOTE_CLEARING} SELECT ledger, first, ? ${due}`, place, ...values);
    file.run(`DELETE ${due}`, ...values);
  }

  /** After a resync, no covers.through clears what was reserved before it. */
  renumber(): void {
    this.flush();
    const { file, number } = this.rows;
    const never = `SET clearing = ${NEVER_CLEARED}`;
    const open = `WHERE ledger = ? AND clearing > ${NEVER_CLEARED}`;
    const approvals = `WHERE ledger = ? AND place IN (SELECT first FROM reservations ${open})`;
    file.run(`UPDATE facts ${never} ${approvals}`, number, number);
    file.run(`UPDATE reservations ${never} ${open}`, number);
  }

  /** As many of an account's as a `Way` could show. */
  firstUnwritten(account: string): Reserved[] {
    const first = this.unwritten.get(account)?.slice(0, WAY_LENGTH) ?? [];
    return first.map(({ approval: { clearing }, place, amount }) => ({
      clearing,
      place,
      amount: String(amount),
    }));
  }

  /** Before the transaction ends. */
  flush(): void {
    for (const account of this.unwritten.keys()) this.flushAccount(account);
  }

  private flushAccount(account: string): void {
    for (const each of this.take(account, Number.POSITIVE_INFINITY)) this.write(account, each);
  }

  private take(account: string, through: number): Reservation[] {
    const all = this.unwritten.get(account) ?? [];
    const end = all.findIndex(({ approval }) => approval.clearing > through);
    if (end < 0) this.unwritten.delete(account);
    const taken = end < 0 ? all : all.splice(0, end);
    this.count -= taken.length;
    return taken;
  }

  private write(account: string, { approval, place, amount, entire }: Reservation): void {
    const { file, number } = this.rows;
    const { first, clearing, unnumbered } = approval;
    const key = [number, account, unnumbered, clearing, place];
    file.queue("INSERT OR FAIL INTO reservations", ...key, first, String(amount), Number(entire));
  }
}
