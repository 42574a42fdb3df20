import { minorUnits, quote, suggest } from "@earmark/protocol";
import { BrokenFeed } from "../feed.js";
import { type Fields, fieldsOf, type Schema, textOf } from "./envelope.js";
import type { Tables } from "./tables.js";

/** One column of a row. */
export interface Cell {
  readonly column: string;
  readonly value: unknown;
  readonly schema: Schema | undefined;
}

const DECIMAL = "org.apache.kafka.connect.data.Decimal";
const BASE64 = /^(?=.)(?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/;
const WIDEST_SCALE = 1000;

export function cellOf(row: Fields, rowSchema: Schema | undefined, column: string): Cell {
  if (!Object.hasOwn(row, column))
    throw new BrokenFeed(
      `its row has no column ${quote(column)}; ${suggest(column, Object.keys(row))}`,
    );
  const schema = rowSchema?.fields?.find(({ field }) => field === column);
  return { column, value: row[column], schema };
}

/** An account's or a withdrawal's id. */
export function nameOf(cell: Cell): string | null {
  const { column, value } = cell;
  if (value === null) return null;
  const name = decimalOf(cell) ?? (typeof value === "string" ? value : wholeOf(cell));
  if (name !== null) return name;
  throw new BrokenFeed(`its ${column} is ${quote(value)}, and neither text nor a whole number`);
}

/** Turns cells into minor units. */
export class Amounts {
  /** If `scale` is null, the first amount settles it, so that a later change of the column changes no unit. */
  constructor(
    public scale: number | null,
    private readonly mode: Tables["decimalMode"],
  ) {}

  of(cell: Cell): bigint {
    const { column, value, schema } = cell;
    if (value === null) return 0n;
    const isText = typeof value === "string";
    if (isText && !schema) {
      if (this.mode === "precise") return unscaled(cell, value);
      // "1234" is base64 too.
      if (this.mode === undefined)
        throw new BrokenFeed(
          `its ${column} is ${quote(value)}, and it has no schema to say how that is meant; give the connector's decimal.handling.mode as --decimal-mode`,
        );
    }
    const text = decimalOf(cell) ?? (isText && schema?.type !== "bytes" ? value : wholeOf(cell));
    if (text === null)
      throw new BrokenFeed(
        `its ${column} is ${textOf(value) ?? quote(value)}, but an amount must be exact: an integer, or a decimal with decimal.handling.mode=precise or string`,
      );
    this.scale ??= schema?.name === DECIMAL ? Math.max(0, Number(schema.parameters?.scale)) : 0;
    const amount = minorUnits(text, this.scale);
    if (amount !== null) return amount;
    throw new BrokenFeed(
      `its ${column} is ${quote(text)}, which is not a number with at most ${this.scale} decimals (see --source-scale)`,
    );
  }
}

/** Java prints a float with a point, even if it is whole. */
function wholeOf({ value }: Cell): string | null {
  const text = typeof value === "string" ? null : textOf(value);
  return text !== null && /^-?\d+$/.test(text) ? text : null;
}

/** In plain digits, if the cell is known to be a decimal. */
function decimalOf(cell: Cell): string | null {
  const { value, schema } = cell;
  const own = fieldsOf(value);
  if (typeof own.value === "string" && "scale" in own) return scaled(cell, own.value, own.scale);
  if (schema?.name !== DECIMAL) return null;
  // The converter's decimal.format=NUMERIC gives a number.
  return typeof value === "string" ? scaled(cell, value, schema.parameters?.scale) : textOf(value);
}

function scaled(cell: Cell, base64: string, scaleGiven: unknown): string {
  const [digits, scale] = [unscaled(cell, base64), Number(scaleGiven)];
  if (!Number.isInteger(scale) || Math.abs(scale) > WIDEST_SCALE)
    throw new BrokenFeed(`its ${cell.column} has the scale ${quote(scaleGiven)}`);
  if (scale <= 0) return String(digits * 10n ** BigInt(-scale));
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, "0");
  return `${digits < 0n ? "-" : ""}${text.slice(0, -scale)}.${text.slice(-scale)}`;
}

/** Two's complement, with the highest byte first. */
function unscaled({ column }: Cell, base64: string): bigint {
  if (!BASE64.test(base64))
    throw new BrokenFeed(`its ${column} is ${quote(base64)}, which is not base64`);
  const bytes = Buffer.from(base64, "base64");
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString("hex")}`));
}
