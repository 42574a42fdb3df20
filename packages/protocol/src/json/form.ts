import { isUnion, type RecordSchema, type Schema } from "../avro/schema.js";
import { InvalidEvent, invalid, quote, rethrowWithin, shorten, suggest } from "../invalid-event.js";
import { decimalFrom, integerFrom, timeFrom } from "./scalars.js";

// The JSON form follows from the Avro schemas, so the two cannot drift apart.

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };
type Fields = Record<string, unknown>;

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function expected(kind: string, value: unknown): never {
  return invalid(null, `expected ${kind}, found ${quote(value)}`);
}

function read(schema: Schema, value: unknown): unknown {
  if (schema === "string") return typeof value === "string" ? value : expected("text", value);
  if (schema === "boolean")
    return typeof value === "boolean" ? value : expected("true or false", value);
  if (schema === "bytes") return Buffer.from(read("string", value) as string, "base64");
  if (typeof schema === "string") return integerFrom(value);
  if (isUnion(schema)) {
    if (schema[0] === "null") return read(schema[1] ?? "null", value);
    return value === "all" ? value : decimalFrom(value);
  }
  switch (schema.type) {
    case "bytes":
      return decimalFrom(value);
    case "long":
      return timeFrom(value);
    case "enum":
      return schema.symbols.includes(value as string)
        ? value
        : expected(schema.symbols.join(" or "), value);
    case "array":
      if (!Array.isArray(value)) return expected("a list", value);
      return Array.from(value, (item, index) => readAt(index, schema.items, item));
    case "map":
      if (!isObject(value) || value instanceof Map) return expected("an object", value);
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, readAt(key, schema.values, item)]),
      );
    case "record":
      return readRecord(schema, value, {});
  }
}

function readAt(place: string | number, schema: Schema, value: unknown): unknown {
  try {
    return read(schema, value);
  } catch (error) {
    return rethrowWithin(error, typeof place === "number" ? `[${place}]` : shorten(place));
  }
}

/** `into` may already hold the `type`, which is no field of the schema. */
function readRecord({ fields }: RecordSchema, value: unknown, into: Fields): Fields {
  if (!isObject(value)) return expected("an object", value);
  // Unknown names first: a mistyped field says more than the missing one that it leaves.
  for (const key of Object.keys(value)) {
    if (Object.hasOwn(into, key) || fields.some(({ name }) => name === key)) continue;
    const known = [...Object.keys(into), ...fields.map(({ name }) => name)];
    throw new InvalidEvent("unknown_field", shorten(key), `unknown field; ${suggest(key, known)}`);
  }
  for (const field of fields) {
    const given = value[field.name];
    if (given !== undefined && given !== null)
      into[field.name] = readAt(field.name, field.type, given);
    else if (field.default !== undefined) into[field.name] = field.default;
    else invalid(field.name, "is missing");
  }
  return into;
}

function write(schema: Schema, value: unknown, omitNulls: boolean): Json {
  if (value === null) return null;
  if (typeof value === "bigint") return value.toString();
  if (schema === "bytes") return (value as Buffer).toString("base64");
  if (typeof schema === "string") return value as Json;
  if (isUnion(schema)) return write(schema[1] ?? "null", value, omitNulls);
  if (schema.type === "long") return new Date(value as number).toISOString();
  if (schema.type === "array")
    return (value as unknown[]).map((item) => write(schema.items, item, omitNulls));
  return schema.type === "record"
    ? writeRecord(schema, value as Fields, {}, omitNulls)
    : (value as Json);
}

function writeRecord(
  { fields }: RecordSchema,
  value: Fields,
  into: JsonObject,
  omitNulls: boolean,
): JsonObject {
  for (const { name, type } of fields) {
    if (!omitNulls || value[name] !== null) into[name] = write(type, value[name], omitNulls);
  }
  return into;
}

/** Converts messages to and from JSON values: amounts are strings, and times ISO 8601. */
export class JsonForm<Message extends { readonly type: string }> {
  constructor(
    private readonly schemas: Readonly<Record<Message["type"], RecordSchema>>,
    private readonly nulls: "omit" | "keep",
  ) {}

  /** Checks the shape and fills in defaults. Also takes `bigint` amounts and `Date` times. */
  from(value: unknown): Message {
    if (!isObject(value)) return expected("an object", value);
    const { type } = value;
    if (typeof type === "string" && Object.hasOwn(this.schemas, type)) {
      return readRecord(this.schemas[type as Message["type"]], value, { type }) as Message;
    }
    const types = Object.keys(this.schemas);
    if (typeof type === "string")
      invalid("type", `${quote(type)} is unknown; ${suggest(type, types)}`);
    return invalid("type", `must be one of ${types.join(", ")}`);
  }

  to(message: Message): JsonObject {
    const schema = this.schemas[message.type as Message["type"]];
    return writeRecord(schema, message, { type: message.type }, this.nulls === "omit");
  }
}
