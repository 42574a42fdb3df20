import { quote, suggest } from "@earmark/protocol";
import { keyword } from "../reader.js";
import { Fault } from "../report.js";

const COLUMNS = [
  "type",
  "id",
  "account",
  "amount",
  "version",
  "ledger",
  "previous",
  "covers through",
  "covers ids",
  "holdMs",
] as const;

export const METADATA = "metadata.";

export type Column = (typeof COLUMNS)[number] | `${typeof METADATA}${string}`;

const BY_KEYWORD = new Map<string, Column>(COLUMNS.map((column) => [keyword(column), column]));

export function columnOf(heading: string): Column | null {
  const name = /^metadata\s*\.\s*(.+)$/is.exec(heading.trim())?.[1];
  return name ? `${METADATA}${name}` : (BY_KEYWORD.get(keyword(heading)) ?? null);
}

/** What each cell of a row stands for; null under a heading that is unknown or empty. */
export function columnsOf(headings: readonly string[], line: number): (Column | null)[] {
  const columns = headings.map(columnOf);
  const twice = columns.find((column, index) => column && columns.indexOf(column) < index);
  if (twice) throw new Fault(line, twice, "the header has this column twice");
  if (columns.includes("type")) return columns;
  throw new Fault(line, "type", `the header lacks this column: ${quote(headings.join(", "))}`);
}

export function unknownColumnProblem(heading: string): string {
  const hint = suggest(heading.trim(), COLUMNS);
  return `unknown column; ${hint}${hint.endsWith("?") ? "" : `, ${METADATA}NAME`}`;
}
