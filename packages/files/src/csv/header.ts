import { EVENT_SCHEMAS, quote } from "@earmark/protocol";
import { parse } from "csv-parse/sync";
import { Fault, type Report } from "../report.js";
import { keyword } from "../text/keyword.js";
import { type Column, checkDistinct, columnOf, MONEY_COLUMNS, type Sheet } from "./columns.js";
import { readingsOf } from "./numerals.js";

const DELIMITERS = [",", ";", "\t", "|"];
const MOST_TITLE_LINES = 100;

export interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly headings: readonly string[];
  /** What each cell of a row stands for; null under a heading that is unknown or empty. */
  readonly columns: readonly (Column | null)[];
}

/** The first line that names columns. Whichever delimiter makes it do so is the file's. */
export function findHeader(lines: readonly string[], sheet: Sheet): Header | null {
  let tried = 0;
  let untyped: { line: number; text: string } | null = null;
  for (const [index, text] of lines.entries()) {
    if (isBlank(text)) continue;
    if (tried++ > MOST_TITLE_LINES) break;
    for (const delimiter of DELIMITERS) {
      const headings = cellsOf(text, delimiter);
      const columns = headings.map((heading) => columnOf(sheet, heading));
      const known = new Set(columns.filter(Boolean));
      if (known.size >= 3) untyped ??= { line: index + 1, text };
      if (known.size < 2 || !known.has(sheet.key)) continue;
      checkDistinct(columns, index + 1);
      return { line: index + 1, delimiter, headings, columns };
    }
  }
  if (!untyped) return null;
  throw new Fault(untyped.line, sheet.key, `the header lacks this column: ${quote(untyped.text)}`);
}

/** A title may be passed over. A row of data may not: it would be lost. */
export function skipTitle(
  lines: readonly string[],
  header: Header,
  report: Report,
  noun: string,
): void {
  for (const [index, text] of lines.slice(0, header.line - 1).entries()) {
    if (isBlank(text) || /^"?sep=.?"?[,;\s]*$/i.test(text)) continue;
    if (looksLikeData(text, header)) {
      const problem = `looks like an ${noun}, but stands above the header on line ${header.line}`;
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
  const isMoney = (column: Column): boolean => {
    const cell = cells[columns.indexOf(column)] ?? "";
    // Where no row has a type, its amount is all that shows it.
    if (!columns.includes("type") && readingsOf(cell).length > 0) return true;
    return /^(?:[-+−]?\d[\d.,]*|all)$/i.test(cell);
  };
  return Boolean(cells[columns.indexOf("account")]) && MONEY_COLUMNS.some(isMoney);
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
