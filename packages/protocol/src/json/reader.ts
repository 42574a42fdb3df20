import { isUnion, type RecordSchema, type Schema } from "../avro/schema.js";
import { InvalidEvent, invalid, quote, rethrowWithin, shorten, suggest } from "../invalid-event.js";
import { decimalFrom, integerFrom, timeFrom } from "./scalars.js";

/** Checks a JSON value's shape, and gives it as the code has it. */
export type Read = (value: unknown) => unknown;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function expected(kind: string, value: unknown): never {
  return invalid(null, `expected ${kind}, found ${quote(value)}`);
}

const text = (value: unknown): string =>
  typeof value === "string" ? value : expected("text", value);

const records = new Map<RecordSchema, Read>();

function readerOf(schema: Schema): Read {
  if (schema === "string") return text;
  if (schema === "boolean")
    return (value) => (typeof value === "boolean" ? value : expected("true or false", value));
  if (schema === "bytes") return (value) => Buffer.from(text(value), "base64");
  if (typeof schema === "string") return integerFrom;
  if (isUnion(schema)) {
    if (schema[0] === "null") return readerOf(schema[1] ?? "null");
    return (value) => (value === "all" ? value : decimalFrom(value));
  }
  switch (schema.type) {
    case "bytes":
      return decimalFrom;
    case "long":
      return timeFrom;
    case "enum":
      return (value) =>
        schema.symbols.includes(value as string)
          ? value
          : expected(schema.symbols.join(" or "), value);
    case "array":
      return listReader(readerOf(schema.items));
    case "map":
      return mapReader(readerOf(schema.values));
    case "record": {
      const known = records.get(schema);
      if (known) return known;
      // Stands in while it is compiled, for a record that holds one of its own kind.
      records.set(schema, (value) => read(value));
      const read = recordReader(schema, null);
      records.set(schema, read);
      return read;
    }
  }
}

function listReader(read: Read): Read {
  return (value) => {
    if (!Array.isArray(value)) return expected("a list", value);
    const items: unknown[] = value.slice();
    let index = 0;
    try {
      for (; index < items.length; index++) items[index] = read(items[index]);
    } catch (error) {
      rethrowWithin(error, `[${index}]`);
    }
    return items;
  };
}

function mapReader(read: Read): Read {
  const readEntry = ([key, item]: [string, unknown]): [string, unknown] => {
    try {
      return [key, read(item)];
    } catch (error) {
      return rethrowWithin(error, shorten(key));
    }
  };
  return (value) =>
    isObject(value) && !(value instanceof Map)
      ? Object.fromEntries(Object.entries(value).map(readEntry))
      : expected("an object", value);
}

/**
 * Generated from our own schema, as avsc does for Avro, because a loop over field names is several
 * times slower than naming each. For a record with one optional field it reads:
 *
 *     for (const key of Object.keys(value)) if (!known.has(key)) unknown(key);
 *     try { return { note: (at = "note", value.note == null ? absent0() : read0(value.note)) }; }
 */
function recordReader({ fields }: RecordSchema, type: string | null): Read {
  const names = [...(type ? ["type"] : []), ...fields.map(({ name }) => name)];
  const scope: Record<string, unknown> = {
    isObject,
    expected,
    rethrowWithin,
    known: new Set(names),
    unknown: (key: string) => {
      throw new InvalidEvent(
        "unknown_field",
        shorten(key),
        `unknown field; ${suggest(key, names)}`,
      );
    },
  };
  const properties = fields.map((field, index) => {
    scope[`read${index}`] = readerOf(field.type);
    scope[`absent${index}`] =
      field.default === undefined ? () => invalid(null, "is missing") : () => field.default;
    const given = `value.${field.name}`;
    return `${field.name}: (at = "${field.name}", ${given} == null ? absent${index}() : read${index}(${given}))`;
  });
  // Unknown names first: a mistyped field says more than the missing one that it leaves.
  const body = `return (value) => {
    if (!isObject(value)) expected("an object", value);
    for (const key of Object.keys(value)) if (!known.has(key)) unknown(key);
    let at;
    try {
      return { ${type ? `type: "${type}", ` : ""}${properties.join(", ")} };
    } catch (error) {
      rethrowWithin(error, at);
    }
  }`;
  return new Function(...Object.keys(scope), body)(...Object.values(scope));
}

/** As a record's reader, but for the `type`, which is no field of the schema. */
export function readerOfMessage(type: string, schema: RecordSchema): Read {
  return recordReader(schema, type);
}
