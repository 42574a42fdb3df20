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

export interface Field<Name extends string = string> {
  readonly name: Name;
  readonly type: Schema;
  readonly default?: unknown;
  readonly doc?: string;
  /** The version that added it, if not the first. See `later`. */
  readonly since?: number;
  /** See `relaxed`. */
  readonly relaxed?: { readonly since: number; readonly before: Field; readonly blank: unknown };
}

export interface RecordSchema<Names extends string = string> {
  readonly type: "record";
  readonly name: string;
  readonly doc?: string;
  readonly fields: Field<Names>[];
  /** The version that added this kind of message, if not the first. */
  readonly since?: number;
  /** Never set. It makes the compiler name a field that a schema lacks. */
  readonly names?: Record<Names, true>;
}

/** A record with exactly the fields of `Value`. */
export type SchemaOf<Value> = RecordSchema<Exclude<keyof Value & string, "type">>;

export type SchemasOf<Message extends { readonly type: string }> = {
  readonly [Each in Message as Each["type"]]: SchemaOf<Each>;
};

export const NAMESPACE = "earmark";

/** Room for 2^256, and for sums of many such amounts. */
export const decimal: Schema = { type: "bytes", logicalType: "decimal", precision: 100, scale: 0 };
export const timestamp: Schema = { type: "long", logicalType: "timestamp-millis" };

export function field<Name extends string>(name: Name, type: Schema, doc?: string): Field<Name> {
  return doc ? { name, type, doc } : { name, type };
}

export function defaulted<Name extends string>(
  name: Name,
  type: Schema,
  value: unknown,
  doc?: string,
): Field<Name> {
  return { ...field(name, type, doc), default: value };
}

export function optional<Name extends string>(name: Name, type: Schema, doc?: string): Field<Name> {
  return defaulted(name, ["null", type], null, doc);
}

/** An optional field that version `since` added. Unused, it is no property of the value at all. */
export function later<Name extends string>(
  since: number,
  name: Name,
  type: Schema,
  doc?: string,
): Field<Name> {
  return { ...optional(name, type, doc), since };
}

/** A field that was required until version `since`. An earlier form has `blank` in place of null. */
export function relaxed<Name extends string>(
  since: number,
  before: Field<Name>,
  blank: unknown,
): Field<Name> {
  return { ...optional(before.name, before.type, before.doc), relaxed: { since, before, blank } };
}

export function list(items: Schema): Schema {
  return { type: "array", items };
}

export function record<Each extends Field>(
  name: string,
  doc: string,
  fields: Each[],
): RecordSchema<Each["name"]> {
  return { type: "record", name, doc, fields };
}

/** A kind of message that a later version added. */
export function since<Kind extends RecordSchema>(version: number, kind: Kind): Kind {
  return { ...kind, since: version };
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
    const { since, fields, ...rest } = schema;
    return {
      ...rest,
      fields: fields.map(({ since, relaxed, ...each }) => ({ ...each, type: spell(each.type) })),
    };
  };
  return { type: "record", name: root.name, namespace: NAMESPACE, ...(spell(root) as object) };
}
