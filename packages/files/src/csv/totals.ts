import { Fault } from "../report.js";
import type { Row } from "./cells.js";
import { type Column, MONEY_COLUMNS, type Sheet } from "./columns.js";

export const TOTAL = /^(?:grand |sub-?)?(?:totals?|sum):?$/i;

const NAME_COLUMNS = ["id", "account", "ledger"] as const;

/** Null for `all`, and for what is too long to be an amount. */
const numberIn = (amount = ""): bigint | null =>
  /^[+-]?\d{1,100}$/.test(amount) ? BigInt(amount) : null;

/** Tells a row of totals from one of data. */
export class Totals {
  private readonly sums = new Map<Column, bigint>();

  constructor(private readonly sheet: Sheet) {}

  /** For each row that was taken. */
  add({ amounts }: Row): void {
    for (const [column, amount] of amounts)
      this.sums.set(column, (this.sums.get(column) ?? 0n) + (numberIn(amount) ?? 0n));
  }

  mayBe({ cells }: Row): boolean {
    return TOTAL.test(cells.get(this.sheet.label) ?? "total");
  }

  /** Of a last row that `mayBe`. No type is called Total, but an account can be, so there the sum decides. */
  is(row: Row): boolean {
    const { cells } = row;
    if (cells.has("type")) return true;
    const filled = MONEY_COLUMNS.filter((column) => cells.has(column));
    try {
      return (
        filled.length > 0 &&
        NAME_COLUMNS.every((column) => TOTAL.test(cells.get(column) ?? "total")) &&
        filled.every((column) => numberIn(row.amount(column)) === this.sums.get(column))
      );
    } catch (error) {
      if (error instanceof Fault) return false;
      throw error;
    }
  }
}
