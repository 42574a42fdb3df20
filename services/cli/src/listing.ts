import { type Columns, csvHeader, csvRow } from "@earmark/audit";
import { majorUnits } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { Option } from "commander";
import { flag } from "./flags.js";
import { note, print, Table } from "./terminal.js";

export interface ListFlags {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly decimals?: number;
}

export const csvFlag = (): Option =>
  flag("--csv", "print CSV that is safe to open in a spreadsheet");

/** Prints items as they come: in a table, as CSV or as JSON Lines. An item may have several rows. */
export class Listing<Item, Names extends Columns> {
  private readonly table: Table;
  private hasHeader = false;
  private isEmpty = true;

  constructor(
    private readonly flags: ListFlags,
    private readonly columns: Names,
    private readonly rowsOf: (item: Item) => Record<keyof Names, string | null>[],
  ) {
    if (flags.csv && flags.json) misconfigured("give --csv or --json, not both");
    const amounts = Object.values(columns).flatMap((kind, at) => (kind === "amount" ? at : []));
    this.table = new Table(
      Object.keys(columns).map((name) => name.toUpperCase()),
      amounts,
    );
  }

  print(items: readonly Item[]): Promise<void> {
    const { json, csv, decimals } = this.flags;
    this.isEmpty &&= items.length === 0;
    if (json) return print(items.map((item) => JSON.stringify(item)));
    const rows = items.flatMap(this.rowsOf);
    if (csv) {
      const lines = rows.map((row) => csvRow(this.columns, row, decimals));
      if (!this.hasHeader) lines.unshift(csvHeader(Object.keys(this.columns).join()));
      this.hasHeader = true;
      return print(lines.map((line) => `${line}\r`));
    }
    const columns = Object.entries(this.columns);
    const cellsOf = (row: Record<string, string | null>): string[] =>
      columns.map(([name, kind]) => {
        const value = row[name] ?? null;
        return value !== null && kind === "amount" ? majorUnits(value, decimals) : (value ?? "-");
      });
    return print(this.table.lines(rows.map(cellsOf)));
  }

  /** A table with no rows has no header either, and silence could be taken for a failure. */
  end(ifEmpty: string): void {
    if (this.isEmpty && !this.flags.json) note(ifEmpty);
  }
}
