import type { DatabaseSyncInstance, StatementSyncInstance } from "@photostructure/sqlite";
import { named } from "./failures.js";

/** Strings and comments are matched only to be passed over. */
const PARAMETERS = /'[^']*'|--.*|(\?)/g;
const AS_TEXT = " as text";

/** Selects a column of users' text. Selected plainly, it would end at its first NUL. */
export const wholeText = (column: string): string =>
  `CAST(${column} AS BLOB) AS "${column}${AS_TEXT}"`;

export const hasNul = (value: unknown): value is string =>
  typeof value === "string" && value.includes("\0");

/** Takes a value for each `?`. Blobs come back as Buffers. */
export class Statement<Row = unknown> {
  private readonly parameters: number;
  private readonly plain: StatementSyncInstance;
  /** By which values hold a NUL. */
  private readonly casting = new Map<string, StatementSyncInstance>();
  private readonly columns: { name: string; isText: boolean }[];

  constructor(
    private readonly connection: DatabaseSyncInstance,
    readonly source: string,
  ) {
    this.parameters = [...source.matchAll(PARAMETERS)].filter(([, mark]) => mark).length;
    this.plain = this.compile([]);
    this.columns = this.plain
      .columns()
      .map(({ name }) => ({ name: name.replace(AS_TEXT, ""), isText: name.endsWith(AS_TEXT) }));
  }

  run(...values: unknown[]): { changes: number } {
    return this.call("run", values) as { changes: number };
  }

  get(...values: unknown[]): Row | undefined {
    const cells = this.call("get", values) as unknown[] | undefined;
    return cells && this.rowOf(cells);
  }

  all(...values: unknown[]): Row[] {
    return (this.call("all", values) as unknown[][]).map((cells) => this.rowOf(cells));
  }

  *iterate(...values: unknown[]): Generator<Row> {
    const rows = this.call("iterate", values) as IterableIterator<unknown[]>;
    try {
      for (const cells of rows) yield this.rowOf(cells);
    } catch (error) {
      // Otherwise the statement's next use would fail with this same error.
      rows.return?.();
      throw named(error);
    }
  }

  private call(method: "run" | "get" | "all" | "iterate", given: unknown[]): unknown {
    // The binding would take a missing value for null.
    if (given.length !== this.parameters) {
      throw new RangeError(`The values do not fit the parameters of: ${this.source}`);
    }
    const values = given.includes(undefined) ? given.map((value) => value ?? null) : given;
    try {
      if (!values.some(hasNul)) return this.plain[method](...values);
      // The binding cuts text at a NUL, which would make two accounts one. So it goes as bytes.
      const casts = values.map(hasNul);
      const statement = this.casting.get(casts.join()) ?? this.compile(casts);
      this.casting.set(casts.join(), statement);
      return statement[method](...values.map((each) => (hasNul(each) ? Buffer.from(each) : each)));
    } catch (error) {
      throw named(error);
    }
  }

  private compile(casts: boolean[]): StatementSyncInstance {
    let index = 0;
    const sql = this.source.replace(PARAMETERS, (text, parameter) => {
      if (!parameter) return text;
      return casts[index++] ? "CAST(? AS TEXT)" : "?";
    });
    try {
      return this.connection.prepare(sql, { returnArrays: true });
    } catch (error) {
      throw named(error);
    }
  }

  private rowOf(cells: unknown[]): Row {
    const row: Record<string, unknown> = {};
    this.columns.forEach(({ name, isText }, index) => {
      const cell = cells[index];
      const bytes = cell instanceof Uint8Array ? Buffer.from(cell.buffer) : undefined;
      row[name] = (isText ? bytes?.toString() : bytes) ?? cell;
    });
    return row as Row;
  }
}
