import { noteMoves } from "./account-rows.js";
import type { LedgerRows } from "./ledger-rows.js";
import { type Line, laterText, type Position } from "./lines.js";
import { LINE_ROLE } from "./schema.js";

/** A look-up reads a whole row. */
const LATER_LENGTH = 400;

/** A row of `lines` that may yet grow. */
interface OpenRow extends Line {
  later: string;
}

interface Account {
  readonly name: string;
  settled: bigint;
  reserved: bigint;
  /** By `LINE_ROLE`. Null while this transaction has given it no line. */
  open: (OpenRow | undefined)[] | null;
}

/** Keeps one ledger's `lines`. An account's lines of one transaction share rows, which are written in order. */
export class LineWriter {
  /** As far as they have been needed. */
  private readonly accounts = new Map<string, Account>();
  private touched: Account[] = [];

  constructor(private readonly rows: LedgerRows) {}

  get cached(): number {
    return this.accounts.size;
  }

  /** An account's present amounts. */
  position(name: string): Position {
    return this.account(name);
  }

  /** Changes what is reserved. */
  move(name: string, role: number, place: number, amount: bigint): void {
    const account = this.account(name);
    account.reserved += amount;
    this.addLine(account, role, place);
  }

  settle(name: string, place: number, position: Position): void {
    const account = this.account(name, position);
    account.settled = position.settled;
    account.reserved = position.reserved;
    this.addLine(account, LINE_ROLE.movement, place);
  }

  /** Before the transaction ends. */
  flush(): void {
    const { touched } = this;
    const hasMoved = ({ open }: Account) =>
      open?.[LINE_ROLE.approval] ?? open?.[LINE_ROLE.movement];
    noteMoves(this.rows.file, this.rows.number, touched.filter(hasMoved));
    for (const account of touched.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      account.open?.forEach((row, role) => {
        if (row) this.write(account.name, role, row);
      });
      account.open = null;
    }
    this.touched = [];
  }

  private account(name: string, known?: Position): Account {
    let account = this.accounts.get(name);
    if (!account) {
      const { settled, reserved } = known ?? this.rows.lineAt(name);
      account = { name, settled, reserved, open: null };
      this.accounts.set(name, account);
    }
    return account;
  }

  private addLine(account: Account, role: number, place: number): void {
    if (!account.open) {
      account.open = [undefined, undefined, undefined];
      this.touched.push(account);
    }
    const row = account.open[role];
    if (row && row.later.length < LATER_LENGTH) {
      row.later += laterText(row, place, account);
      return;
    }
    if (row) this.write(account.name, role, row);
    account.open[role] = { place, settled: account.settled, reserved: account.reserved, later: "" };
  }

  private write(name: string, role: number, { place, settled, reserved, later }: OpenRow): void {
    const { file, number } = this.rows;
    const insert = "INSERT OR FAIL INTO lines";
    file.queue(insert, number, name, role, place, `${settled}`, `${reserved}`, later);
  }
}
