import { quote } from "@earmark/protocol";
import { keyword } from "../text/keyword.js";
import type { Row } from "./cells.js";
import type { Column } from "./columns.js";

/** A spreadsheet writes its own word for true in its user's language, and those are not guessed at. */
const TRUTHS = new Map([
  ["true", true],
  ["yes", true],
  ["1", true],
  ["false", false],
  ["no", false],
  ["0", false],
]);

function truthIn(row: Row, column: Column): boolean | undefined {
  const text = row.cells.get(column);
  if (text === undefined) return text;
  return (
    TRUTHS.get(text.trim().replace(/\.0$/, "").toLowerCase()) ??
    row.refuse(column, `${quote(text)} is neither yes nor no`)
  );
}

/** The cells of a limit's row that describe the whole limit. */
export function termsIn(row: Row): [Column, string | number | boolean | undefined][] {
  const clear = row.cells
    .get("clear")
    ?.split(/[,;\s]+/)
    .filter(Boolean)
    .map(keyword)
    .join();
  return [
    ["account", row.name("account")],
    ["defaults", truthIn(row, "defaults")],
    ["overdraft", row.amount("overdraft")],
    ["frozen", truthIn(row, "frozen")],
    ["clear", clear],
    ["forMs", row.integer("forMs")],
  ];
}

export interface CapRow {
  readonly line: number;
  /** Null for `none`, which gives the limit a list of caps and puts nothing in it. */
  readonly cap: object | null;
}

export function capIn(row: Row): CapRow | null {
  const { line, cells } = row;
  const [count, windowMs] = [row.integer("cap count"), row.integer("windowMs")];
  if (keyword(cells.get("cap amount") ?? "") === "none" && (count ?? windowMs) === undefined)
    return { line, cap: null };
  const amount = row.amount("cap amount");
  return (amount ?? count ?? windowMs) === undefined
    ? null
    : { line, cap: { amount, count, windowMs } };
}
