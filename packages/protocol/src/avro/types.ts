import avro from "avsc";
import { readMap } from "./compile.js";
import { decimalToBytes, type Sink } from "./sink.js";
import type { Source } from "./source.js";

// avsc documents these hooks for extension, but leaves them out of its typings. Its version is pinned.

export interface Readable {
  _read(source: Source): unknown;
}

export interface Writable {
  _write(sink: Sink, value: unknown): void;
}

export type AvroType = avro.Type & Readable & Writable;
type Base<Members> = new (schema: unknown, options: unknown) => AvroType & Members;
const builtin = avro.types as unknown as {
  LogicalType: Base<object>;
  UnwrappedUnionType: Base<{ types: AvroType[] }>;
  ArrayType: Base<{ itemsType: Readable }>;
  MapType: Base<{ valuesType: Readable }>;
};

class DecimalType extends builtin.LogicalType {
  constructor(schema: { type?: unknown; scale?: unknown }, options: unknown) {
    // Neither fingerprints nor resolvers see a scale, and another would move the decimal point.
    if (schema.type !== "bytes" || (schema.scale ?? 0) !== 0) {
      throw new Error("an amount must be a decimal of bytes with scale 0");
    }
    super(schema, options);
  }

  override _read(source: Source): bigint {
    return source.readDecimal();
  }

  override _write(sink: Sink, value: bigint): void {
    sink.writeDecimal(value);
  }

  _toValue(value: unknown): Buffer | undefined {
    return typeof value === "bigint" ? decimalToBytes(value) : undefined;
  }

  _resolve(writer: avro.Type): ((value: bigint | number) => bigint) | undefined {
    return avro.Type.isType(writer, "logical:decimal", "long", "int") ? BigInt : undefined;
  }
}

/** Our unions are `[null, X]` and `[decimal, all]`: one comparison tells the branch. */
class PairType extends builtin.UnwrappedUnionType {
  _getIndex(value: unknown): number {
    return value === null || (typeof value === "bigint" && this.types[0] instanceof DecimalType)
      ? 0
      : 1;
  }
}

/** avsc allocates for the count that a record claims. These grow only as items are really read. */
class CheckedArrayType extends builtin.ArrayType {
  override _read(source: Source): unknown[] {
    const count = source.readCount();
    if (count === 0) return [];
    // A literal has no spare room, and most lists have one item and live long.
    const items = [this.itemsType._read(source)];
    for (
      let left = count - 1 || source.readCount();
      left > 0;
      left = left - 1 || source.readCount()
    ) {
      items.push(this.itemsType._read(source));
    }
    return items;
  }
}

class CheckedMapType extends builtin.MapType {
  override _read(source: Source): object {
    return readMap(source, () => this.valuesType._read(source));
  }
}

function typeHook(schema: unknown, options: unknown): avro.Type | undefined {
  if (Array.isArray(schema)) return schema.length === 2 ? new PairType(schema, options) : undefined;
  const { type } = schema as { type?: unknown };
  if (type === "array") return new CheckedArrayType(schema, options);
  return type === "map" ? new CheckedMapType(schema, options) : undefined;
}

/** By their full names. Parsing adds those that it meets. */
export type NamedTypes = Record<string, avro.Type>;

/** An avsc type for an .avsc schema, in which decimals are `bigint` and unions are unwrapped. */
export function parseSchema(avsc: unknown, names: NamedTypes = {}): AvroType {
  return avro.Type.forSchema(avsc as avro.Schema, {
    typeHook,
    registry: names,
    logicalTypes: { decimal: DecimalType as never },
    assertLogicalTypes: true,
    omitRecordMethods: true,
    wrapUnions: "never",
  }) as AvroType;
}
