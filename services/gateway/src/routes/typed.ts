import type { JsonObject } from "@earmark/protocol";
import { ref } from "./schemas.js";

/**
 * A JSON Schema for exactly the type `T`. So a field that is added to an answer, or a case to one of
 * its choices, does not compile until the OpenAPI document has it too.
 */
export interface Typed<T> {
  readonly json: JsonObject;
  readonly isOptional?: true;
  /** Never set: it ties the schema to the type. */
  readonly of?: (value: T) => T;
}

export type Fields<T> = { readonly [Name in keyof Required<T>]: Typed<T[Name]> };

export const text: Typed<string> = { json: { type: "string" } };
export const integer: Typed<number> = { json: { type: "integer" } };
export const boolean: Typed<boolean> = { json: { type: "boolean" } };
export const yes: Typed<true> = { json: { type: "boolean", const: true } };
export const time: Typed<string> = { json: { type: "string", format: "date-time" } };
export const amount: Typed<string> = {
  json: { type: "string", pattern: "^-?[0-9]+$", description: "Whole minor units." },
};
/** An object whose fields differ from case to case. */
export const anything: Typed<Readonly<Record<string, unknown>>> = {
  json: { type: "object", additionalProperties: true },
};

export const oneOf = <const Choice extends string>(
  ...choices: readonly Choice[]
): Typed<NoInfer<Choice>> => ({ json: { type: "string", enum: [...choices] } });

export const nullable = <T>({ json }: Typed<T>): Typed<NoInfer<T> | null> => ({
  json: { anyOf: [{ type: "null" }, json] },
});

export const optional = <T>({ json }: Typed<T>): Typed<NoInfer<T> | undefined> => ({
  json,
  isOptional: true,
});

export const listOf = <T>({ json }: Typed<T>): Typed<readonly T[]> => ({
  json: { type: "array", items: json },
});

export const mapOf = <T>({ json }: Typed<T>): Typed<Readonly<Record<string, T>>> => ({
  json: { type: "object", additionalProperties: json },
});

export const described = <T>(description: string, schema: Typed<T>): Typed<T> => ({
  ...schema,
  json: { ...schema.json, description },
});

export function shape<T>(fields: Fields<NoInfer<T>>): Typed<T> {
  const entries: [string, Typed<never>][] = Object.entries(Object(fields));
  const properties = Object.fromEntries(entries.map(([name, { json }]) => [name, json]));
  const required = entries.flatMap(([name, { isOptional }]) => (isOptional ? [] : name));
  return { json: { type: "object", properties, required } };
}

/** Shapes that have a name in the document, and so in a generated client. Add `all` to the app. */
export class Components {
  readonly all: JsonObject[] = [];

  shape<T>($id: string, fields: Fields<NoInfer<T>>): Typed<T> {
    this.all.push({ $id, ...shape<T>(fields).json });
    return { json: ref($id) };
  }
}
