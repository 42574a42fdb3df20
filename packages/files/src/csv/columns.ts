import { quote, suggest } from "@earmark/protocol";
import { Fault } from "../report.js";
import { keyword } from "../text/keyword.js";

export const LIMIT_COLUMNS = [
  "defaults",
  "overdraft",
  "frozen",
  "clear",
  "forMs",
  "cap amount",
  "cap count",
  "windowMs",
] as const;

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
  "waitMs",
  "balance",
  "revision",
  "atLeast",
  "priority",
  ...LIMIT_COLUMNS,
] as const;

/** The numbers that describe a whole event. */
export const EVENT_NUMBERS = [
  "version",
  "previous",
  "covers through",
  "holdMs",
  "waitMs",
  "priority",
] as const;

export const NUMBER_COLUMNS: readonly Column[] = [
  ...EVENT_NUMBERS,
  "revision",
  "forMs",
  "cap count",
  "windowMs",
];

export const MONEY_COLUMNS: readonly Column[] = [
  "amount",
  "balance",
  "atLeast",
  "overdraft",
  "cap amount",
];

export const METADATA = "metadata.";

export type Column = (typeof COLUMNS)[number] | "address" | `${typeof METADATA}${string}`;

/** The columns of one kind of file. */
export interface Sheet {
  readonly columns: readonly Column[];
  /** A header names this one, and some other. */
  readonly key: Column;
  /** Every row of data fills this one. A row of totals leaves it empty, or says "Total" there. */
  readonly label: Column;
  readonly hasMetadata: boolean;
  readonly example: string;
}

export const EVENT_SHEET: Sheet = {
  columns: COLUMNS,
  key: "type",
  label: "type",
  hasMetadata: true,
  example: "type,id,account,amount",
};

export const BALANCE_SHEET: Sheet = {
  columns: ["account", "balance", "revision"],
  key: "balance",
  label: "account",
  hasMetadata: false,
  example: "account,balance",
};

export const ADDRESS_SHEET: Sheet = {
  columns: ["address", "account"],
  key: "address",
  label: "address",
  hasMetadata: false,
  example: "address,account",
};

const BY_KEYWORD = new Map<string, Column>(
  [...COLUMNS, ...ADDRESS_SHEET.columns].map((column) => [keyword(column), column]),
);

export function columnOf({ columns, hasMetadata }: Sheet, heading: string): Column | null {
  const name = hasMetadata && /^metadata\s*\.\s*(.+)$/is.exec(heading.trim())?.[1];
  if (!name) {
    const column = BY_KEYWORD.get(keyword(heading));
    return column && columns.includes(column) ? column : null;
  }
  // In METADATA.MEMO or Metadata.Memo the capitals are the header's style, not the name's.
  const isStyled = /^\s*M/.test(heading) && !/\p{Ll}\p{Lu}/u.test(name);
  return `${METADATA}${isStyled ? name.toLowerCase() : name}`;
}

export function checkDistinct(columns: readonly (Column | null)[], line: number): void {
  const twice = columns.find((column, index) => column && columns.indexOf(column) < index);
  if (twice) throw new Fault(line, twice, "the header has this column twice");
}

/** A column of words for people. Any other unknown one, such as a currency, may change the meaning. */
export function isRemarks(heading: string): boolean {
  return /^\s*(remarks?|notes?|comments?|description)\s*$/i.test(heading);
}

const AS_METADATA = `head it ${METADATA}NAME to keep it with withdrawals`;

export function unknownColumnProblem({ columns, hasMetadata }: Sheet, heading: string): string {
  const hint = suggest(heading.trim(), columns).replace(/[^?]$/, "$&.");
  return `unknown column; ${hint} Otherwise delete it${hasMetadata ? `, or ${AS_METADATA}` : ""}`;
}

export function leftOutNote({ hasMetadata }: Sheet, heading: string): string {
  return `the column ${quote(heading)} was left out${hasMetadata ? `; ${AS_METADATA}` : ""}`;
}
