import { quote } from "@earmark/protocol";
import { CsvError, Parser } from "csv-parse";
import type { FileOptions } from "../options.js";
import type { Content, Reader } from "../reader.js";
import { Fault, type Report } from "../report.js";
import { countLineEnds } from "../text/lines.js";
import { METADATA } from "./columns.js";
import type { Header } from "./header.js";
import { Table } from "./table.js";

const LONGEST_ROW_BYTES = 16 * 1024 * 1024;

/** Keeps its rows itself: a stream would drop those that it still held when it met an error. */
class RowParser extends Parser {
  rows: string[][] = [];

  override push(row: string[] | null): boolean {
    if (row) this.rows.push(row);
    // The parser builds a costly error, even when relaxed, for each row unlike its first in length.
    (this.info as { records: number }).records = 0;
    return true;
  }
}

/** Reads what stands below the header. */
export class CsvReader implements Reader {
  private readonly parser: RowParser;
  private readonly table: Table;
  private line = 1;

  constructor(
    private readonly header: Header,
    report: Report,
    private readonly content: Content,
    options: FileOptions,
  ) {
    for (const [index, column] of header.columns.entries()) {
      const name = column?.startsWith(METADATA) ? column.slice(METADATA.length) : "";
      const heading = header.headings[index] ?? "";
      if (heading.includes(name)) continue;
      report.note("metadata", header.line, `${quote(heading)} was read as ${column}`);
    }
    this.table = new Table(header, report, content, options);
    this.parser = new RowParser({
      delimiter: header.delimiter,
      record_delimiter: "\n",
      trim: true,
      relax_column_count: true,
      max_record_size: LONGEST_ROW_BYTES,
    });
    // Errors also reach the callbacks below.
    this.parser.on("error", () => {});
  }

  async write(text: string): Promise<void> {
    // A title need not be valid CSV, so the parser never sees it.
    let start = 0;
    for (; this.line <= this.header.line; this.line++) {
      start = text.indexOf("\n", start) + 1;
      if (start === 0) return;
    }
    this.takeRows(await new Promise((resolve) => this.parser.write(text.slice(start), resolve)));
  }

  async end(): Promise<void> {
    this.takeRows(await new Promise((resolve) => this.parser.end(resolve as () => void)));
    this.table.end();
    this.content.endRows?.();
  }

  private takeRows(error: unknown): void {
    for (const cells of this.parser.rows.splice(0)) {
      this.table.add(cells, this.line++);
      for (const cell of cells) this.line += countLineEnds(cell);
    }
    if (!error) return;
    if (!(error instanceof CsvError)) throw error;
    this.table.flush();
    const isUnclosed =
      error.code === "CSV_QUOTE_NOT_CLOSED" || error.code === "CSV_MAX_RECORD_SIZE";
    const problem = isUnclosed
      ? "a quote is never closed, or the row is longer than 16 MiB"
      : 'a quote is out of place; put the whole cell in quotes, and write each quote inside it as ""';
    throw new Fault(this.line, this.header.columns[Number(error.column)] ?? null, problem);
  }
}
