import { suggest } from "@earmark/protocol";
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

export const NUMBER_COLUMNS = ["version", "previous", "covers through", "holdMs"] as const;

export const METADATA = "metadata.";

export type Column = (typeof COLUMNS)[number] | `${typeof METADATA}${string}`;

const BY_KEYWORD = new Map<string, Column>(COLUMNS.map((column) => [keyword(column), column]));

export function columnOf(heading: string): Column | null {
  const name = /^metadata\s*\.\s*(.+)$/is.exec(heading.trim())?.[1];
  if (!name) return BY_KEYWORD.get(keyword(heading)) ?? null;
  // In METADATA.MEMO or Metadata.Memo the capitals are the header's style, not the name's.
  const isStyled = /^\s*M/.test(heading) && !/\p{Ll}\p{Lu}/u.test(name);
  return `${METADATA}${isStyled ? name.toLowerCase() : name}`;
}

/** What each cell of a row stands for; null under a heading that is unknown or empty. */
export function columnsOf(headings: readonly string[], line: number): (Column | null)[] {
  const columns = headings.map(columnOf);
  const twice = columns.find((column, index) => column && columns.indexOf(column) < index);
  if (twice) throw new Fault(line, twice, "the header has this column twice");
  return columns;
}

/** A column of words for people. Any other unknown one, such as a currency, may change the meaning. */
export function isRemarks(heading: string): boolean {
  return /^\s*(remarks?|notes?|comments?|description)\s*$/i.test(heading);
}

export function unknownColumnProblem(heading: string): string {
  const hint = suggest(heading.trim(), COLUMNS).replace(/[^?]$/, "$&.");
  return `unknown column; ${hint} Otherwise delete it, or head it ${METADATA}NAME to keep it with withdrawals`;
}
