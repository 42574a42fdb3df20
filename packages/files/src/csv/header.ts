import { EVENT_SCHEMAS, quote } from "@earmark/protocol";
import { parse } from "csv-parse/sync";
import { keyword } from "../reader.js";
import { Fault, type Report } from "../report.js";
import { type Column, columnOf, columnsOf } from "./columns.js";

const DELIMITERS = [",", ";", "\t", "|"];
const MOST_TITLE_LINES = 100;

export interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly headings: readonly string[];
  readonly columns: readonly (Column | null)[];
}

/** The first line that names columns. Whichever delimiter makes it do so is the file's. */
export function findHeader(lines: readonly string[]): Header | null {
  let tried = 0;
  let untyped: { line: number; text: string } | null = null;
  for (const [index, text] of lines.entries()) {
    if (isBlank(text)) continue;
    if (tried++ > MOST_TITLE_LINES) break;
    for (const delimiter of DELIMITERS) {
      const headings = cellsOf(text, delimiter);
      const known = new Set(headings.map(columnOf).filter(Boolean));
      if (known.size >= 3) untyped ??= { line: index + 1, text };
      if (known.size < 2 || !known.has("type")) continue;
      return { line: index + 1, delimiter, headings, columns: columnsOf(headings, index + 1) };
    }
  }
  if (!untyped) return null;
  throw new Fault(untyped.line, "type", `the header lacks this column: ${quote(untyped.text)}`);
}

/** A title may be passed over. A row of data may not: its event would be lost. */
export function skipTitle(lines: readonly string[], header: Header, report: Report): void {
  for (const [index, text] of lines.slice(0, header.line - 1).entries()) {
    if (isBlank(text) || /^"?sep=.?"?[,;\s]*$/i.test(text)) continue;
    if (looksLikeData(text, header)) {
      const problem = `looks like an event, but stands above the header on line ${header.line}`;
      report.fault(new Fault(index + 1, null, problem));
    } else {
      const title = quote(text.replace(/[,;\s]{1,1000}$/, ""));
      report.note("title", index + 1, `skipped ${title}, which stands above the header`);
    }
  }
}

function looksLikeData(text: string, { delimiter, columns }: Header): boolean {
  if (/^\s*\{\s*"/.test(text)) return true;
  const namesType = (cells: string[]): boolean =>
    cells.filter(Boolean).length > 1 &&
    cells.some((cell) => Object.hasOwn(EVENT_SCHEMAS, keyword(cell)));
  if (DELIMITERS.some((each) => namesType(cellsOf(text, each)))) return true;
  // Its type may be mistyped or missing.
  const cells = cellsOf(text, delimiter);
  const amount = cells[columns.indexOf("amount")] ?? "";
  return Boolean(cells[columns.indexOf("account")]) && /^(?:[-+−]?\d[\d.,]*|all)$/i.test(amount);
}

function isBlank(text: string): boolean {
  return !/[^\s,;|"]/.test(text);
}

function cellsOf(text: string, delimiter: string): string[] {
  try {
    return parse(text, { delimiter, trim: true })[0] ?? [];
  } catch {
    // A title need not be valid CSV.
    return text.split(delimiter);
  }
}
