import { csvHeader, numberCell, textCell } from "@earmark/audit";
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

/** `text` is a user's, `amount` is in minor units, and `plain` is ours. */
export type Columns = Readonly<Record<string, "text" | "amount" | "plain">>;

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
    const columns = Object.entries(this.columns);
    const rows = items.flatMap(this.rowsOf).map((row) =>
      columns.map(([name, kind]) => {
        const value = row[name] ?? null;
        if (value === null) return csv ? "" : "-";
        if (kind !== "amount") return csv && kind === "text" ? textCell(value) : value;
        return csv ? numberCell(majorUnits(value, decimals)) : majorUnits(value, decimals);
      }),
    );
    if (!csv) return print(this.table.lines(rows));
    if (!this.hasHeader) rows.unshift([csvHeader(Object.keys(this.columns).join())]);
    this.hasHeader = true;
    return print(rows.map((row) => `${row.join()}\r`));
  }

  /** A table with no rows has no header either, and silence could be taken for a failure. */
  end(ifEmpty: string): void {
    if (this.isEmpty && !this.flags.json) note(ifEmpty);
  }
}
