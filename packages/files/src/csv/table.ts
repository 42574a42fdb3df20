import { quote } from "@earmark/protocol";
import type { Emit } from "../reader.js";
import { Fault, type Report } from "../report.js";
import { Row } from "./cells.js";
import { columnOf, isRemarks, METADATA, NUMBER_COLUMNS, unknownColumnProblem } from "./columns.js";
import { Draft, identityOf } from "./draft.js";
import type { Header } from "./header.js";
import { Spellings } from "./spellings.js";

/** Gathers the rows below the header into events. */
export class Table {
  private readonly remarks = new Set<string>();
  private draft: Draft | null = null;
  private lastSettlement: Draft | null = null;
  private readonly amountIndex: number;
  private readonly spellings = [new Spellings("ledger", "main"), new Spellings("account")];

  constructor(
    private readonly header: Header,
    private readonly report: Report,
    private readonly emit: Emit,
  ) {
    this.amountIndex = header.columns.indexOf("amount");
  }

  add(cells: readonly string[], line: number): void {
    if (cells.every((cell) => cell.trim() === "") || this.repeatsHeader(cells)) return;
    const row = this.rowOf(cells, line);
    try {
      this.checkWidth(cells, line);
      const identity = identityOf(row);
      if (!this.draft?.is(identity)) this.end();
      this.draft ??= new Draft(identity, line);
      this.addTo(this.draft, row);
      for (const spellings of this.spellings) spellings.check(row, this.report);
    } catch (error) {
      this.keep(error);
    }
  }

  end(): void {
    const { draft } = this;
    this.draft = null;
    if (!draft || draft.isSpoiled) return;
    try {
      this.emit(draft.finish(this.report));
      if (draft.identity.version !== undefined) this.noteSplit(draft);
    } catch (error) {
      this.keep(error);
    }
  }

  private addTo(draft: Draft, row: Row): void {
    try {
      draft.add(row);
    } catch (error) {
      draft.isSpoiled = true;
      throw error;
    }
  }

  private keep(error: unknown): void {
    if (!(error instanceof Fault)) throw error;
    this.report.fault(error);
  }

  /** As where two exports were joined. */
  private repeatsHeader(cells: readonly string[]): boolean {
    const { columns } = this.header;
    if (!/type/i.test(cells[columns.indexOf("type")] ?? "")) return false;
    return (
      cells.length === columns.length && cells.every((cell, at) => columnOf(cell) === columns[at])
    );
  }

  /** A fault here is the header's, and would repeat on every row, so it ends the reading. */
  private rowOf(cells: readonly string[], line: number): Row {
    const { columns, headings } = this.header;
    const row = new Row(line, this.report);
    for (let index = 0; index < columns.length; index++) {
      const cell = cells[index];
      if (!cell) continue;
      const column = columns[index];
      const heading = headings[index];
      if (column) row.cells.set(column, cell);
      else if (heading) this.passOver(heading, cell, columns[index - 1] === "amount");
    }
    return row;
  }

  private passOver(heading: string, cell: string, followsAmount: boolean): void {
    // Digits there may be the end of an amount that was typed with a comma.
    if (!isRemarks(heading) || (followsAmount && /^\d+$/.test(cell))) {
      throw new Fault(this.header.line, quote(heading), unknownColumnProblem(heading));
    }
    if (this.remarks.has(heading)) return;
    this.remarks.add(heading);
    const note = `the column ${quote(heading)} was left out; head it ${METADATA}NAME to keep it with withdrawals`;
    this.report.note(`remarks ${heading}`, this.header.line, note);
  }

  private checkWidth(cells: readonly string[], line: number): void {
    const { delimiter, headings } = this.header;
    const stray = cells.findIndex((cell, index) => cell !== "" && !headings[index]);
    if (delimiter === ",") this.checkAmountIsWhole(cells, line, stray >= 0);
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
  private checkAmountIsWhole(cells: readonly string[], line: number, hasStray: boolean): void {
    const amount = cells[this.amountIndex] ?? "";
    const next = cells[this.amountIndex + 1] ?? "";
    if (!/^\d{3}$/.test(next) || !/^[+-]?\d{1,3}$/.test(amount)) return;
    const { columns } = this.header;
    const isNumber = NUMBER_COLUMNS.some((column) => column === columns[this.amountIndex + 1]);
    const isPadded = isNumber ? next.startsWith("0") : next === "000";
    if (!isPadded && !hasStray && cells.length <= columns.length) return;
    const problem = `"${amount},${next}" looks like one number that its comma has split over two cells; write digits only`;
    throw new Fault(line, "amount", problem);
  }

  /** A ledger applies each version once, so the later rows would change no balance. */
  private noteSplit(draft: Draft): void {
    const last = this.lastSettlement;
    this.lastSettlement = draft;
    const { ledger, version } = draft.identity;
    if (last?.identity.ledger !== ledger || last.identity.version !== version) return;
    const note = `starts a second settlement of version ${version}, and only the one on line ${last.line} can apply. To make them one, put their rows together under one id`;
    this.report.note("split settlement", draft.line, note);
  }
}
