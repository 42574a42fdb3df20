import { avro, EVENT_SCHEMAS, type JsonObject, OUTPUT_SCHEMAS } from "@earmark/protocol";
import { PROBLEM_TYPE } from "../problem.js";

// The OpenAPI document's schemas follow from the Avro ones, as the JSON form itself does. They
// describe; `eventFrom` validates.

type Direction = "in" | "out";

const DIGITS = { type: "string", pattern: "^[+-]?[0-9]+$", description: "Whole minor units." };
export const TEXT = { type: "string" };
export const INTEGER = { type: "integer" };
const TIME = { type: "string", format: "date-time" };
const SCALARS: Record<string, JsonObject> = {
  null: { type: "null" },
  boolean: { type: "boolean" },
  int: INTEGER,
  long: { type: "integer", format: "int64" },
  string: TEXT,
  bytes: { type: "string", contentEncoding: "base64" },
};

export const ref = (name: string): JsonObject => ({ $ref: `${name}#` });

export function objectOf(properties: JsonObject, required?: readonly string[]): JsonObject {
  return { type: "object", properties, ...(required && { required: [...required] }) };
}

function describe(schema: avro.Schema, direction: Direction): JsonObject {
  if (typeof schema === "string") return { ...SCALARS[schema] };
  if (avro.isUnion(schema)) return { anyOf: schema.map((each) => describe(each, direction)) };
  switch (schema.type) {
    case "bytes":
      return direction === "in" ? { anyOf: [DIGITS, INTEGER] } : DIGITS;
    case "long":
      return direction === "in" ? { anyOf: [TIME, INTEGER] } : TIME;
    case "enum":
      return { type: "string", enum: [...schema.symbols] };
    case "array":
      return { type: "array", items: describe(schema.items, direction) };
    case "map":
      return { type: "object", additionalProperties: describe(schema.values, direction) };
    case "record":
      return schema.name === "Decision" ? ref("Decision") : describeRecord(schema, direction);
  }
}

function describeRecord(
  { doc = "", fields }: avro.RecordSchema,
  direction: Direction,
  type?: string,
): JsonObject {
  const properties: JsonObject = type ? { type: { type: "string", enum: [type] } } : {};
  for (const field of fields) {
    properties[field.name] = {
      ...describe(field.type, direction),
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

/** As the gateway takes it: it sets the correlation id itself, and a settlement must state covers. */
function asRequest(schema: avro.RecordSchema): avro.RecordSchema {
  const fields = schema.fields
    .filter(({ name }) => name !== "correlationId")
    .map((field) => {
      const { name, type } = field;
      if (name === "previous") {
        return { ...field, doc: "Required with a version: the one it follows, or null at first." };
      }
      if (name !== "covers" || !avro.isUnion(type)) return field;
      return avro.field(name, type[1] ?? type, "What the changes have paid: {} for nothing.");
    });
  return { ...schema, fields };
}

const { batch: _, ...QUESTION_SCHEMAS } = EVENT_SCHEMAS;
export const QUESTION_TYPES = Object.keys(QUESTION_SCHEMAS) as (keyof typeof QUESTION_SCHEMAS)[];

export const SCHEMAS: JsonObject[] = [
  ...Object.entries(QUESTION_SCHEMAS).map(([type, schema]) => ({
    $id: schema.name,
    ...describeRecord(asRequest(schema), "in", type),
  })),
  ...Object.entries(OUTPUT_SCHEMAS).map(([type, schema]) => ({
    $id: schema.name,
    ...describeRecord(schema, "out", type),
  })),
  {
    $id: "Decided",
    description: "The first decision on an id. `repeat` is true if another request sent it first.",
    allOf: [ref("Decision"), objectOf({ repeat: { type: "boolean" } }, ["repeat"])],
  },
  {
    $id: "Problem",
    type: "object",
    description: "Problem details (RFC 9457). `code` is stable.",
    properties: {
      type: TEXT,
      title: TEXT,
      status: INTEGER,
      code: TEXT,
      detail: TEXT,
      field: TEXT,
      hold: ref("HoldChanged"),
      waiting: ref("WithdrawalWaiting"),
    },
    required: ["type", "title", "status", "code", "detail"],
  },
];

export function responses(
  schema: JsonObject,
  description: string,
  type = "application/json",
): object {
  return {
    200: { description, content: { [type]: { schema } } },
    default: {
      description: "A problem. After outcome_unknown, it is safe to send the same again.",
      content: { [PROBLEM_TYPE]: { schema: ref("Problem") } },
    },
  };
}
