import { quote } from "@earmark/protocol";
import { wholeText } from "@earmark/sqlite";
import type { IndexFile } from "../index/file.js";
import { refuse } from "../queries.js";

export type Clause = readonly [sql: string, ...values: unknown[]];

/** A page of one table's rows, in the order of an index that has `scope`'s columns and then `keys`. */
export interface Scan {
  readonly table: string;
  readonly scope: Clause;
  /** Unique together. */
  readonly keys: readonly string[];
  readonly isDescending: boolean;
  /** Bounds of the first key. */
  readonly range?: readonly [low: Clause, high: Clause] | undefined;
  /** Those that some index answers. */
  readonly sought: readonly Clause[];
  readonly tested: readonly Clause[];
  readonly columns: readonly string[];
  readonly after: string | undefined;
  readonly limit: number;
}

/** So few rows are sorted. More are common enough to be picked out of the sorted index. */
const MOST_SORTED = 5000;
/** A page passes over no more rows than this, and so may be short. */
const MOST_PASSED = 20_000;
const USERS_TEXT = new Set(["account", "id", "sentBy", "text", "message"]);

const selected = (columns: readonly string[]): string =>
  [...new Set(columns)].map((name) => (USERS_TEXT.has(name) ? wholeText(name) : name)).join();

const where = (clauses: readonly (Clause | undefined)[]): Clause => [
  clauses.flatMap((clause) => (clause ? `(${clause[0]})` : [])).join(" AND "),
  ...clauses.flatMap((clause) => clause?.slice(1) ?? []),
];

/** A plus keeps SQLite from an index. */
const unindexed = ([sql, ...values]: Clause): Clause => [`+(${sql})`, ...values];

/** No text in UTF-8 has that byte. */
export const startingWith = (column: string, prefix: string): [Clause, Clause] => [
  [`${column} >= ?`, prefix],
  [`${column} < ? || x'f5'`, prefix],
];

export const both = (clauses: readonly Clause[]): Clause => where(clauses);

export function scan<Row>(file: IndexFile, plan: Scan): { rows: Row[]; next: string | null } {
  const { table, scope, keys, isDescending, sought, tested, limit } = plan;
  const [onwards, upTo, direction] = isDescending ? ["<", ">=", "DESC"] : [">", "<=", "ASC"];
  const [first, last] = (isDescending ? plan.range?.toReversed() : plan.range) ?? [];
  const select = (
    columns: string,
    clauses: (Clause | undefined)[],
    rest: string,
    ...more: number[]
  ): Row[] => {
    const [sql, ...values] = where([scope, ...clauses]);
    return file.all(`SELECT ${columns} FROM ${table} WHERE ${sql} ${rest}`, ...values, ...more);
  };
  const few = sought.find(
    (each) => select("1", [each], `LIMIT 1 OFFSET ${MOST_SORTED}`).length === 0,
  );
  const filters = [...sought, ...tested].filter((each) => each !== few).map(unindexed);
  const terms = keys.map((key) => (few ? `+${key}` : key));
  const order = `ORDER BY ${terms.map((term) => `${term} ${direction}`)}`;
  const compared = (sign: string, values: unknown[]): Clause => [
    `(${terms}) ${sign} (${keys.map(() => "?")})`,
    ...values,
  ];
  const keyOf = (row: Row): unknown[] => keys.map((key) => Object(row)[key]);
  const name = `${table} ${keys[0]} ${direction}`;

  // One bound on each side, or SQLite might seek by the looser.
  const start = plan.after === undefined ? first : compared(onwards, keyIn(plan.after, name, keys));
  const [edge] =
    few || filters.length === 0
      ? []
      : select(selected(keys), [start, last], `${order} LIMIT 1 OFFSET ${MOST_PASSED}`);
  const bounds = [start, edge ? compared(upTo, keyOf(edge)) : last];
  const found = select(
    selected([...keys, ...plan.columns]),
    [few, ...bounds.map((each) => (few && each ? unindexed(each) : each)), ...filters],
    `${order} LIMIT ?`,
    limit + 1,
  );
  const end = found.length > limit ? found[limit - 1] : edge;
  return { rows: found.slice(0, limit), next: end ? cursorOf(name, keyOf(end)) : null };
}

export const cursorOf = (name: string, key: readonly unknown[]): string =>
  Buffer.from(JSON.stringify([name, ...key])).toString("base64url");

export function keyIn(cursor: string, name: string, keys: readonly string[]): unknown[] {
  try {
    const [given, ...key] = JSON.parse(Buffer.from(cursor, "base64url").toString());
    const isPlain = (each: unknown) => typeof each === "string" || Number.isSafeInteger(each);
    if (given === name && key.length === keys.length && key.every(isPlain)) return key;
  } catch {
    // Refused below, like any other that is not ours.
  }
  return refuse(`after: expected the next of a page in this same order, found ${quote(cursor)}`);
}
