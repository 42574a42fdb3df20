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

/** What becomes of a field that the schema does not have. */
export type Unknown = "refuse" | "skip";

const records = { refuse: new Map<RecordSchema, Read>(), skip: new Map<RecordSchema, Read>() };

function readerOf(schema: Schema, unknown: Unknown): Read {
  if (schema === "string") return text;
  if (schema === "boolean")
    return (value) => (typeof value === "boolean" ? value : expected("true or false", value));
  if (schema === "bytes") return (value) => Buffer.from(text(value), "base64");
  if (typeof schema === "string") return integerFrom;
  if (isUnion(schema)) {
    if (schema[0] === "null") return readerOf(schema[1] ?? "null", unknown);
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
      return listReader(readerOf(schema.items, unknown));
    case "map":
      return mapReader(readerOf(schema.values, unknown));
    case "record": {
      const known = records[unknown].get(schema);
      if (known) return known;
      // Stands in while it is compiled, for a record that holds one of its own kind.
      records[unknown].set(schema, (value) => read(value));
      const read = recordReader(schema, null, unknown);
      records[unknown].set(schema, read);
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
 *     for (const key in value) if (key !== "note" && Object.hasOwn(value, key)) refuse(key);
 *     try { return { note: (at = "note", value.note == null ? absent0() : read0(value.note)) }; }
 *
 * A message has a `type`, which is no field of its schema.
 */
export function recordReader(
  { fields }: RecordSchema,
  type: string | null,
  unknown: Unknown,
): Read {
  const names = [...(type ? ["type"] : []), ...fields.map(({ name }) => name)];
  const scope: Record<string, unknown> = {
    isObject,
    expected,
    rethrowWithin,
    refuse: (key: string) => {
      throw new InvalidEvent(
        "unknown_field",
        shorten(key),
        `unknown field; ${suggest(key, names)}`,
      );
    },
  };
  const properties = type ? [`type: "${type}"`] : [];
  let later = "";
  for (const [index, { name, since, ...field }] of fields.entries()) {
    scope[`read${index}`] = readerOf(field.type, unknown);
    scope[`absent${index}`] =
      field.default === undefined ? () => invalid(null, "is missing") : () => field.default;
    const read = `(at = "${name}", value.${name} == null ? absent${index}() : read${index}(value.${name}))`;
    if (since) later += `if (value.${name} != null) record.${name} = ${read};`;
    else properties.push(`${name}: ${read}`);
  }
  const isUnknown = names.map((name) => `key !== "${name}"`).join(" && ");
  // Unknown names first: a mistyped field says more than the missing one that it leaves.
  const body = `return (value) => {
    if (!isObject(value)) expected("an object", value);
    ${unknown === "refuse" ? `for (const key in value) if (${isUnknown} && Object.hasOwn(value, key)) refuse(key);` : ""}
    let at;
    try {
      const record = { ${properties.join(", ")} };
      ${later}
      return record;
    } catch (error) {
      rethrowWithin(error, at);
    }
  }`;
  return new Function(...Object.keys(scope), body)(...Object.values(scope));
}
