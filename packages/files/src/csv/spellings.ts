import { quote } from "@earmark/protocol";
import type { Report } from "../report.js";
import type { Row } from "./cells.js";
import type { Column } from "./columns.js";

/** Names beyond this many are compared with these, but not remembered. */
const MOST_NAMES = 10_000;

/** Notes names that differ only in case: a spreadsheet capitalises what is typed, and case counts. */
export class Spellings {
  private readonly first: Map<string, string>;

  constructor(
    private readonly column: Column,
    ...known: string[]
  ) {
    this.first = new Map(known.map((name) => [name.toLowerCase(), name]));
  }

  check(row: Row, report: Report): void {
    const name = row.cells.get(this.column);
    if (name === undefined) return;
    const folded = name.toLowerCase();
    const first = this.first.get(folded);
    if (first === undefined) {
      if (this.first.size < MOST_NAMES) this.first.set(folded, name);
    } else if (first !== name) {
      const note = `${this.column} ${quote(name)} is not the same as ${quote(first)}: case counts`;
      report.note(`${this.column} case`, row.line, note);
    }
  }
}
