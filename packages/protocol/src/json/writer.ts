import { isUnion, type RecordSchema, type Schema } from "../avro/schema.js";

/** Gives the JSON text of a value that fits its schema. */
export type Write = (value: unknown) => string;

let lastTime = { ms: Number.NaN, text: "" };
let otherTime = lastTime;

/** Neighbours mostly have the same two: when they were made, and when they were decided. */
function timeText(ms: number): string {
  if (ms === lastTime.ms) return lastTime.text;
  const found = ms === otherTime.ms ? otherTime : { ms, text: `"${new Date(ms).toISOString()}"` };
  otherTime = lastTime;
  lastTime = found;
  return found.text;
}

/**
 * Generated from our own schema, like the reader, for those who print many: it is five times as quick
 * as making JSON's values and then their text. A test holds the two to the same result.
 */
export function recordWriter(root: RecordSchema, type: string): Write {
  const functions: string[] = [];
  const names = new Map<RecordSchema, string>();

  const text = (schema: Schema, value: string): string => {
    if (schema === "string") return `JSON.stringify(${value})`;
    if (schema === "bytes") return `'"' + ${value}.toString("base64") + '"'`;
    if (typeof schema === "string") return value;
    // Ours are [null, X], and [decimal, all], whose two are written alike.
    if (isUnion(schema))
      return text((schema[0] === "null" ? schema[1] : schema[0]) ?? "null", value);
    if (schema.type === "long") return `timeText(${value})`;
    if (schema.type === "map") return `JSON.stringify(${value})`;
    if (schema.type === "record") return `${define(schema)}(${value})`;
    if (schema.type !== "array") return `'"' + ${value} + '"'`;
    return `"[" + ${value}.reduce((all, item, at) => all + (at ? "," : "") + ${text(schema.items, "item")}, "") + "]"`;
  };

  const define = (schema: RecordSchema): string => {
    const known = names.get(schema);
    if (known) return known;
    const name = `write${names.size}`;
    names.set(schema, name);
    const parts = schema.fields.map(({ name: field, type: held, since }, at) => {
      const key = `'${at > 0 || schema === root ? "," : ""}"${field}":`;
      const absent = since ? '""' : `${key}null'`;
      return `(v.${field} == null ? ${absent} : ${key}' + ${text(held, `v.${field}`)})`;
    });
    // A repeat's `original` is a whole message too.
    const opening = schema === root ? `'{"type":"${type}"'` : '"{"';
    functions.push(`function ${name}(v) { return ${[opening, ...parts, '"}"'].join(" + ")}; }`);
    return name;
  };

  const name = define(root);
  return new Function("timeText", `${functions.join("\n")}\nreturn ${name};`)(timeText);
}
