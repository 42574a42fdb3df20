import { hasNul, type Statement } from "./statement.js";

/** Rows for each statement, in the order tried. Each size is compiled once. */
const SIZES = [128, 16, 1];

/** Rows that wait to be inserted many at a time, since a call into the binding costs more than a row does. */
export class RowQueue {
  readonly table: string;
  private values: unknown[] = [];
  private readonly statements = new Map<number, Statement>();

  constructor(
    private readonly insert: string,
    private readonly columns: number,
    private readonly compile: (sql: string) => Statement,
  ) {
    this.table = insert.slice(insert.lastIndexOf(" ") + 1);
  }

  add(row: readonly unknown[]): void {
    if (row.length !== this.columns)
      throw new RangeError(`The values do not fit the earlier rows of: ${this.insert}`);
    for (const value of row) this.values.push(value);
    if (this.values.length === this.columns * (SIZES[0] ?? 1)) this.flush();
  }

  flush(): void {
    const { values, columns } = this;
    if (values.length === 0) return;
    this.discard();
    let next = 0;
    // A statement is compiled for each pattern of NULs, and many rows would have no end of patterns.
    for (const size of values.some(hasNul) ? [1] : SIZES) {
      for (const length = size * columns; next + length <= values.length; next += length)
        this.statementFor(size).run(...values.slice(next, next + length));
    }
  }

  discard(): void {
    this.values = [];
  }

  private statementFor(size: number): Statement {
    let statement = this.statements.get(size);
    if (!statement) {
      const row = `(${Array(this.columns).fill("?")})`;
      statement = this.compile(`${this.insert} VALUES ${Array(size).fill(row)}`);
      this.statements.set(size, statement);
    }
    return statement;
  }
}
