import { isUnion, type RecordSchema, type Schema } from "../avro/schema.js";
import { invalid, quote, suggest } from "../invalid-event.js";
import { expected, isObject, type Read, recordReader, type Unknown } from "./reader.js";

// The JSON form follows from the Avro schemas, so the two cannot drift apart.

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };
type Fields = Record<string, unknown>;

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
  for (const { name, type, since } of fields) {
    if (value[name] != null) into[name] = write(type, value[name], omitNulls);
    else if (!omitNulls && !since) into[name] = null;
  }
  return into;
}

/** Converts messages to and from JSON values: amounts are strings, and times ISO 8601. */
export class JsonForm<Message extends { readonly type: string }> {
  /** Compiled when first needed. */
  private readonly readers = new Map<unknown, Read>();

  constructor(
    private readonly schemas: Readonly<Record<Message["type"], RecordSchema>>,
    private readonly nulls: "omit" | "keep",
    private readonly unknown: Unknown = "refuse",
  ) {}

  /** Checks the shape and fills in defaults. Also takes `bigint` amounts and `Date` times. */
  from(value: unknown): Message {
    if (!isObject(value)) return expected("an object", value);
    const { type } = value;
    if (this.readers.has(type) || (typeof type === "string" && Object.hasOwn(this.schemas, type)))
      return this.as(type as Message["type"], value);
    const types = Object.keys(this.schemas);
    if (typeof type === "string")
      invalid("type", `${quote(type)} is unknown; ${suggest(type, types)}`);
    return invalid("type", `must be one of ${types.join(", ")}`);
  }

  as(type: Message["type"], value: unknown): Message {
    let read = this.readers.get(type);
    if (!read) {
      read = recordReader(this.schemas[type], type, this.unknown);
      this.readers.set(type, read);
    }
    return read(value) as Message;
  }

  to(message: Message): JsonObject {
    const schema = this.schemas[message.type as Message["type"]];
    return writeRecord(schema, message, { type: message.type }, this.nulls === "omit");
  }
}
