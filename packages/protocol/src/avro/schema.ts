// The subset of Avro's schema language that we use, and short ways to write it.

export type Schema =
  | "null"
  | "boolean"
  | "int"
  | "long"
  | "string"
  | "bytes"
  | { readonly type: "long"; readonly logicalType: "timestamp-millis" }
  | {
      readonly type: "bytes";
      readonly logicalType: "decimal";
      readonly precision: number;
      readonly scale: 0;
    }
  | { readonly type: "array"; readonly items: Schema }
  | { readonly type: "map"; readonly values: Schema }
  | EnumSchema
  | RecordSchema
  | readonly Schema[];

export interface EnumSchema {
  readonly type: "enum";
  readonly name: string;
  readonly symbols: readonly string[];
}

export interface Field {
  readonly name: string;
  readonly type: Schema;
  readonly default?: unknown;
  readonly doc?: string;
}

export interface RecordSchema {
  readonly type: "record";
  readonly name: string;
  readonly doc?: string;
  readonly fields: Field[];
}

export const NAMESPACE = "earmark";

/** Room for 2^256, and for sums of many such amounts. */
export const decimal: Schema = { type: "bytes", logicalType: "decimal", precision: 100, scale: 0 };
export const timestamp: Schema = { type: "long", logicalType: "timestamp-millis" };

export function field(name: string, type: Schema, doc?: string): Field {
  return doc ? { name, type, doc } : { name, type };
}

export function defaulted(name: string, type: Schema, value: unknown, doc?: string): Field {
  return { ...field(name, type, doc), default: value };
}

export function optional(name: string, type: Schema, doc?: string): Field {
  return defaulted(name, ["null", type], null, doc);
}

export function list(items: Schema): Schema {
  return { type: "array", items };
}

export function record(name: string, doc: string, fields: Field[]): RecordSchema {
  return { type: "record", name, doc, fields };
}

export function enumeration(name: string, symbols: readonly string[]): EnumSchema {
  return { type: "enum", name, symbols };
}

export function isUnion(schema: Schema): schema is readonly Schema[] {
  return Array.isArray(schema);
}

/** The schema as an .avsc file holds it: self-contained, each named type spelled out once. */
export function toAvsc(root: RecordSchema): object {
  const seen = new Set<string>();
  const spell = (schema: Schema): unknown => {
    if (typeof schema === "string") return schema;
    if (isUnion(schema)) return schema.map(spell);
    if (schema.type === "array") return { ...schema, items: spell(schema.items) };
    if (schema.type === "map") return { ...schema, values: spell(schema.values) };
    if (schema.type !== "record" && schema.type !== "enum") return schema;
    if (seen.has(schema.name)) return schema.name;
    seen.add(schema.name);
    if (schema.type === "enum") return schema;
    return {
      ...schema,
      fields: schema.fields.map((each) => ({ ...each, type: spell(each.type) })),
    };
  };
  return { type: "record", name: root.name, namespace: NAMESPACE, ...(spell(root) as object) };
}
