import {
  avro,
  EVENT_SCHEMAS,
  type JsonObject,
  jsonSchemaOf,
  OUTPUT_SCHEMAS,
} from "@earmark/protocol";
import { PROBLEM_TYPE } from "../problem.js";

// The OpenAPI document's schemas describe; `eventFrom` validates.

export const TEXT = { type: "string" };
export const INTEGER = { type: "integer" };

export const ref = (name: string): JsonObject => ({ $ref: `${name}#` });

export function objectOf(properties: JsonObject, required?: readonly string[]): JsonObject {
  return { type: "object", properties, ...(required && { required: [...required] }) };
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
      if (name !== "covers" || schema !== EVENT_SCHEMAS.settlement || !avro.isUnion(type))
        return field;
      return avro.field(name, type[1] ?? type, "What the changes have paid: {} for nothing.");
    });
  return { ...schema, fields };
}

const { batch: _, ...QUESTION_SCHEMAS } = EVENT_SCHEMAS;
export const QUESTION_TYPES = Object.keys(QUESTION_SCHEMAS) as (keyof typeof QUESTION_SCHEMAS)[];

export const SCHEMAS: JsonObject[] = [
  ...Object.entries(QUESTION_SCHEMAS).map(([type, schema]) => ({
    $id: schema.name,
    ...jsonSchemaOf(asRequest(schema), "in", type, ref),
  })),
  ...Object.entries(OUTPUT_SCHEMAS).map(([type, schema]) => ({
    $id: schema.name,
    ...jsonSchemaOf(schema, "out", type, ref),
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
  otherTypes: object = {},
): object {
  return {
    200: { description, content: { [type]: { schema }, ...otherTypes } },
    default: {
      description: "A problem. After outcome_unknown, it is safe to send the same again.",
      content: { [PROBLEM_TYPE]: { schema: ref("Problem") } },
    },
  };
}
