import { quote } from "@earmark/protocol";
import type { FileOptions } from "../options.js";
import type { Content } from "../reader.js";
import { Fault, type Report } from "../report.js";
import { Row } from "./cells.js";
import {
  columnOf,
  isRemarks,
  leftOutNote,
  MONEY_COLUMNS,
  NUMBER_COLUMNS,
  unknownColumnProblem,
} from "./columns.js";
import type { Header } from "./header.js";
import { Notation } from "./notation.js";
import { Spellings } from "./spellings.js";
import { Totals } from "./totals.js";

/** How many rows may wait for a later one to show what an amount such as 1,000 means. */
const MOST_HELD = 10_000;

interface Held {
  readonly cells: readonly string[];
  readonly row: Row;
}

/** Checks the rows below the header against it, and hands them on. */
export class Table {
  private readonly remarks = new Set<string>();
  private readonly spellings = [new Spellings("ledger", "main"), new Spellings("account")];
  private readonly moneyIndexes: number[];
  private readonly keyHeading: RegExp;
  private readonly notation: Notation;
  private readonly totals: Totals;
  /** Rows that await the decimal mark; or else the latest, if it would be one of totals were it the last. */
  private held: Held[] = [];
  private awaitsMark = false;

  constructor(
    private readonly header: Header,
    private readonly report: Report,
    private readonly content: Content,
    options: FileOptions,
  ) {
    this.notation = new Notation(options, header.delimiter, report);
    this.totals = new Totals(content.sheet);
    this.moneyIndexes = MONEY_COLUMNS.map((column) => header.columns.indexOf(column)).filter(
      (index) => index >= 0,
    );
    this.keyHeading = new RegExp(content.sheet.key, "i");
  }

  add(cells: readonly string[], line: number): void {
    if (cells.every((cell) => cell.trim() === "") || this.repeatsHeader(cells)) return;
    const { notation } = this;
    const latest = { cells, row: this.rowOf(cells, line) };
    for (const index of this.moneyIndexes)
      if (notation.isAmbiguous(cells[index] ?? "", line)) this.awaitsMark = true;
    this.awaitsMark &&= !notation.isKnown && this.held.length < MOST_HELD;
    if (!this.awaitsMark) this.flush();
    if (this.awaitsMark || this.totals.mayBe(latest.row)) this.held.push(latest);
    else this.take(latest);
  }

  flush(): void {
    if (this.held.length > 0) for (const each of this.held.splice(0)) this.take(each);
  }

  end(): void {
    const last = this.held.pop();
    this.flush();
    if (!last) return;
    if (!this.totals.mayBe(last.row) || !this.totals.is(last.row)) this.take(last);
    else this.report.note("totals", last.row.line, "was left out, as a row of totals");
  }

  private take({ cells, row }: Held): void {
    try {
      this.checkWidth(cells, row.line);
      this.content.addRow(row);
      this.totals.add(row);
      for (const spellings of this.spellings) spellings.check(row, this.report);
    } catch (error) {
      this.report.caught(error);
    }
  }

  /** As where two exports were joined. */
  private repeatsHeader(cells: readonly string[]): boolean {
    const { columns } = this.header;
    const { sheet } = this.content;
    if (!this.keyHeading.test(cells[columns.indexOf(sheet.key)] ?? "")) return false;
    return (
      cells.length === columns.length &&
      cells.every((cell, at) => columnOf(sheet, cell) === columns[at])
    );
  }

  /** A fault here is the header's, and would repeat on every row, so it ends the reading. */
  private rowOf(cells: readonly string[], line: number): Row {
    const { columns, headings } = this.header;
    const row = new Row(line, this.report, this.notation);
    for (let index = 0; index < columns.length; index++) {
      const cell = cells[index];
      if (!cell) continue;
      const column = columns[index];
      const heading = headings[index];
      if (column) row.cells.set(column, cell);
      else if (heading) this.passOver(heading, cell, this.moneyIndexes.includes(index - 1));
    }
    return row;
  }

  private passOver(heading: string, cell: string, followsAmount: boolean): void {
    const { sheet } = this.content;
    // Digits there may be the end of an amount that was typed with a comma.
    if (!isRemarks(heading) || (followsAmount && /^\d+$/.test(cell))) {
      throw new Fault(this.header.line, quote(heading), unknownColumnProblem(sheet, heading));
    }
    if (this.remarks.has(heading)) return;
    this.remarks.add(heading);
    this.report.note(`remarks ${heading}`, this.header.line, leftOutNote(sheet, heading));
  }

  private checkWidth(cells: readonly string[], line: number): void {
    const { delimiter, headings } = this.header;
    const stray = cells.findIndex((cell, index) => cell !== "" && !headings[index]);
    if (delimiter === ",")
      for (const index of this.moneyIndexes)
        this.checkAmountIsWhole(cells, index, line, stray >= 0);
    if (stray >= 0) {
      const problem = `${quote(cells[stray])} stands under no heading; a cell that holds ${quote(delimiter)} needs quotes`;
      throw new Fault(line, `column ${stray + 1}`, problem);
    }
    if (cells.length < headings.length && headings.slice(cells.length).some(Boolean)) {
      const note = "has fewer cells than the header; those at the end were taken as empty";
      this.report.note("short row", line, note);
    }
  }

  /** Without quotes, 1,000 is two cells, and the second may pass for a version or a ledger. */
  private checkAmountIsWhole(
    cells: readonly string[],
    index: number,
    line: number,
    hasStray: boolean,
  ): void {
    const amount = cells[index] ?? "";
    const next = cells[index + 1] ?? "";
    if (!/^\d{3}$/.test(next) || !/^[+-]?\d{1,3}$/.test(amount)) return;
    const { columns } = this.header;
    const isNumber = NUMBER_COLUMNS.some((column) => column === columns[index + 1]);
    const isPadded = isNumber ? next.startsWith("0") : next === "000";
    if (!isPadded && !hasStray && cells.length <= columns.length) return;
    const problem = `"${amount},${next}" looks like one number that its comma has split over two cells; write digits only`;
    throw new Fault(line, columns[index] ?? null, problem);
  }
}
