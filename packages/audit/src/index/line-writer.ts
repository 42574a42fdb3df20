import { randomInt } from "node:crypto";
import { NameTable } from "@earmark/core";
import { type Move, noteMoves } from "./account-rows.js";
import { Cells } from "./cells.js";
import { sound } from "./file.js";
import type { LedgerRows } from "./ledger-rows.js";
import { laterText, type Position } from "./lines.js";
import { LINE_ROLE } from "./schema.js";

/** A look-up reads a whole row. */
const LATER_LENGTH = 400;
const ROLES = Object.values(LINE_ROLE);

// The cells of an account are its amounts, and for each role its last line of this transaction.
// Those of a line are the amounts, its place, and the line before it. No line is at 0.
const [SETTLED, RESERVED] = [0, 1];
const [LAST, ACCOUNT_CELLS] = [2, 2 + ROLES.length];
const [PLACE, BEFORE, LINE_CELLS] = [2, 3, 4];

function noLines(): Cells {
  const lines = new Cells();
  lines.add(1);
  return lines;
}

/** Keeps one ledger's `lines`. An account's lines of one transaction share rows, which are written in order. */
export class LineWriter {
  /** How many accounts have been needed. */
  cached = 0;
  /** A name's tag is where it is in `accounts`. */
  private readonly names = new NameTable([randomInt(2 ** 32), randomInt(2 ** 32)]);
  private readonly latest = { name: null as string | null, account: -1 };
  private readonly accounts = new Cells();
  private lines = noLines();
  private touched: { name: string; account: number }[] = [];

  constructor(private readonly rows: LedgerRows) {}

  /** What an account has reserved now. */
  reserved(name: string): bigint {
    return this.accounts.amount(this.account(name) + RESERVED);
  }

  /** Changes what is reserved. */
  move(name: string, role: number, place: number, amount: bigint): void {
    const account = this.account(name);
    this.accounts.addAmount(account + RESERVED, amount);
    this.addLine(name, account, role, place);
  }

  settle(name: string, place: number, position: Position): void {
    const account = this.account(name, position);
    this.setPosition(account, position);
    this.addLine(name, account, LINE_ROLE.movement, place);
  }

  /** Before the transaction ends. */
  flush(): void {
    const { accounts, touched } = this;
    const moves: Move[] = [];
    for (const { name, account } of touched) {
      if (this.last(account, LINE_ROLE.approval) + this.last(account, LINE_ROLE.movement) > 0)
        moves.push([name, accounts.text(account + SETTLED), accounts.text(account + RESERVED)]);
    }
    noteMoves(this.rows.file, this.rows.number, moves);
    for (const { name, account } of touched.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      for (const role of ROLES) {
        if (this.last(account, role) > 0) this.write(name, role, this.last(account, role));
        accounts.setNumber(account + LAST + role, 0);
      }
    }
    this.lines = noLines();
    this.touched = [];
  }

  private account(name: string, known?: Position): number {
    const { names, latest } = this;
    if (name === latest.name) return latest.account;
    let at = names.find(name);
    if (at < 0) {
      const account = this.accounts.add(ACCOUNT_CELLS);
      this.setPosition(account, known ?? this.rows.lineAt(name));
      at = names.add(name);
      names.setTag(at, account);
      this.cached++;
    }
    latest.name = name;
    latest.account = names.tag(at);
    return latest.account;
  }

  private setPosition(account: number, { settled, reserved }: Position): void {
    this.accounts.setAmount(account + SETTLED, settled);
    this.accounts.setAmount(account + RESERVED, reserved);
  }

  private last(account: number, role: number): number {
    return this.accounts.number(account + LAST + role);
  }

  private addLine(name: string, account: number, role: number, place: number): void {
    const { accounts, lines } = this;
    const before = this.last(account, role);
    if (before === 0 && ROLES.every((each) => this.last(account, each) === 0))
      this.touched.push({ name, account });
    const line = lines.add(LINE_CELLS);
    lines.copy(line + SETTLED, accounts, account + SETTLED);
    lines.copy(line + RESERVED, accounts, account + RESERVED);
    lines.setNumber(line + PLACE, place);
    lines.setNumber(line + BEFORE, before);
    accounts.setNumber(account + LAST + role, line);
  }

  /** The rows of the lines that lead up to `last`. */
  private write(name: string, role: number, last: number): void {
    const { lines } = this;
    const { file, number } = this.rows;
    const left: number[] = [];
    for (let line = last; line > 0; line = lines.number(line + BEFORE)) left.push(line);
    for (let first = left.pop(); first !== undefined; first = left.pop()) {
      const place = lines.number(first + PLACE);
      const [settled, reserved] = [lines.text(first + SETTLED), lines.text(first + RESERVED)];
      let later = "";
      while (left.length > 0 && later.length < LATER_LENGTH) {
        const line = sound(left.pop());
        const distance = lines.number(line + PLACE) - place;
        const own = lines.text(line + SETTLED);
        later += laterText(distance, lines.text(line + RESERVED), own === settled ? null : own);
      }
      file.queue("INSERT OR FAIL INTO lines", number, name, role, place, settled, reserved, later);
    }
  }
}
