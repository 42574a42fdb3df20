import * as avro from "../avro/schema.js";
import type { JsonObject } from "./form.js";

/** A decision holds another, so that one is described by a reference. */
type Ref = (name: string) => JsonObject;
type Direction = "in" | "out";

const DIGITS = { type: "string", pattern: "^[+-]?[0-9]+$", description: "Whole minor units." };
const TEXT = { type: "string" };
const INTEGER = { type: "integer" };
const TIME = { type: "string", format: "date-time" };
const SCALARS: Record<string, JsonObject> = {
  null: { type: "null" },
  boolean: { type: "boolean" },
  int: INTEGER,
  long: { type: "integer", format: "int64" },
  string: TEXT,
  bytes: { type: "string", contentEncoding: "base64" },
};

function describe(schema: avro.Schema, direction: Direction, ref: Ref): JsonObject {
  if (typeof schema === "string") return { ...SCALARS[schema] };
  if (avro.isUnion(schema)) return { anyOf: schema.map((each) => describe(each, direction, ref)) };
  switch (schema.type) {
    case "bytes":
      return direction === "in" ? { anyOf: [DIGITS, INTEGER] } : DIGITS;
    case "long":
      return direction === "in" ? { anyOf: [TIME, INTEGER] } : TIME;
    case "enum":
      return { type: "string", enum: [...schema.symbols] };
    case "array":
      return { type: "array", items: describe(schema.items, direction, ref) };
    case "map":
      return { type: "object", additionalProperties: describe(schema.values, direction, ref) };
    case "record":
      return schema.name === "Decision"
        ? ref("Decision")
        : jsonSchemaOf(schema, direction, null, ref);
  }
}

/** Describes the JSON form of a record, which has a `type` if it is a message. */
export function jsonSchemaOf(
  { doc = "", fields }: avro.RecordSchema,
  direction: Direction,
  type: string | null,
  ref: Ref,
): JsonObject {
  const properties: JsonObject = type ? { type: { type: "string", enum: [type] } } : {};
  for (const field of fields) {
    properties[field.name] = {
      ...describe(field.type, direction, ref),
      ...(field.doc && { description: field.doc }),
    };
  }
  const required =
    direction === "out"
      ? Object.keys(properties).filter(
          (key) => !fields.some(({ name, since }) => name === key && since),
        )
      : fields.filter((field) => field.default === undefined).map(({ name }) => name);
  const closed = direction === "in" && { additionalProperties: false };
  return { type: "object", description: doc, properties, required, ...closed };
}
