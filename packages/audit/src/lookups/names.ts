import { wholeText } from "@earmark/sqlite";
import { closest } from "fastest-levenshtein";
import type { IndexFile } from "../index/file.js";
import type { LedgerRows } from "../index/ledger-rows.js";

/** A name that the log has never had. */
export interface Unseen {
  readonly kind: "ledger" | "account";
  /** Null if there is no name of that kind. */
  readonly nearest: string | null;
  /** For an account: a ledger that does have it. */
  readonly elsewhere?: string | undefined;
}

/** On each side of a name, in their order. Further off, only names that differ by one slip are found. */
const NEIGHBOURS = 2000;
const KEYS = Array.from({ length: 95 }, (_, at) => String.fromCharCode(32 + at));

const ACCOUNT_TABLES = ["lines", "queues", "terms"];
const hasAccount = (ledger: string): string =>
  ACCOUNT_TABLES.map(
    (table) => `EXISTS (SELECT 1 FROM ${table} WHERE ledger = ${ledger} AND account = ?)`,
  ).join(" OR ");

export function unseenLedger(file: IndexFile, name: string): Unseen {
  const has = (other: string): boolean => !!file.get("SELECT 1 FROM ledgers WHERE name = ?", other);
  const step = (side: Side, from: string): string | undefined =>
    file.value(`SELECT ${wholeText("name")} FROM ledgers WHERE ${beyond("name", side)}`, from);
  return { kind: "ledger", nearest: nearestTo(name, has, step) };
}

export function unseenAccount({ file, number }: LedgerRows, name: string): Unseen | null {
  const has = (other: string): boolean =>
    file.value(`SELECT ${hasAccount("?")}`, ...ACCOUNT_TABLES.flatMap(() => [number, other])) === 1;
  if (has(name)) return null;
  const step = (side: Side, from: string): string | undefined =>
    file.value(
      `SELECT ${wholeText("account")} FROM lines WHERE ledger = ? AND ${beyond("account", side)}`,
      number,
      from,
    );
  const elsewhere = file.value<string>(
    `SELECT ${wholeText("name")} FROM ledgers WHERE ${hasAccount("ledgers.number")} LIMIT 1`,
    ...ACCOUNT_TABLES.map(() => name),
  );
  return { kind: "account", nearest: nearestTo(name, has, step), elsewhere };
}

type Side = "<" | ">";

/** One seek for each name, however many rows it has. */
const beyond = (column: string, side: Side): string =>
  `${column} ${side} ? ORDER BY ${column} ${side === "<" ? "DESC" : "ASC"} LIMIT 1`;

/** It costs the same among ten names and ten million. */
function nearestTo(
  name: string,
  has: (name: string) => boolean,
  step: (side: Side, from: string) => string | undefined,
): string | null {
  for (const slip of slipsOf(name)) if (slip && has(slip)) return slip;
  const names: string[] = [];
  for (const side of ["<", ">"] as const) {
    let next = step(side, name);
    for (let count = 0; next !== undefined && count < NEIGHBOURS; count++) {
      names.push(next);
      next = step(side, next);
    }
  }
  const lowered = names.map((each) => each.toLowerCase());
  return names[lowered.indexOf(closest(name.toLowerCase(), lowered))] ?? null;
}

/** What was meant, had one slip been made: the likelier kinds first. */
function* slipsOf(name: string): Generator<string> {
  yield* [
    name.trim(),
    name.toLowerCase(),
    name.toUpperCase(),
    name.normalize(),
    name.normalize("NFD"),
  ];
  const chars = [...name];
  const edited = (at: number, count: number, ...added: string[]): string =>
    chars.toSpliced(at, count, ...added).join("");
  for (const at of chars.keys()) yield edited(at, 2, ...chars.slice(at, at + 2).reverse());
  for (const at of chars.keys()) yield edited(at, 1);
  for (let at = chars.length; at >= 0; at--)
    for (const key of KEYS) yield* [edited(at, 1, key), edited(at, 0, key)];
}
