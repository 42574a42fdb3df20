import { isUnion, type RecordSchema, type Schema } from "../avro/schema.js";
import { type JsonSink, Literal } from "./sink.js";

/** Writes the JSON of a value that fits its schema. */
export type Write = (sink: JsonSink, value: unknown) => void;

/**
 * Generated from our own schema, like the reader, for those who print many: it is many times as quick
 * as making JSON's values and then their text. A test holds the two to the same result.
 */
export function recordWriter(root: RecordSchema, type: string): Write {
  const functions: string[] = [];
  const names = new Map<RecordSchema, string>();
  const literals: Literal[] = [];
  const literal = (text: string): string =>
    `s.literal(literals[${literals.push(new Literal(text)) - 1}]);`;

  const write = (schema: Schema, value: string): string => {
    if (schema === "string") return `s.string(${value});`;
    if (schema === "bytes") return `s.value(${value}.toString("base64"));`;
    if (typeof schema === "string") return `s.ascii("" + ${value});`;
    // Ours are [null, X], and [decimal, all], whose two are written alike.
    if (isUnion(schema))
      return write((schema[0] === "null" ? schema[1] : schema[0]) ?? "null", value);
    if (schema.type === "long") return `s.time(${value});`;
    if (schema.type === "map") return `s.value(${value});`;
    if (schema.type === "record") return `${define(schema)}(s, ${value});`;
    if (schema.type !== "array") return `s.string(${value}.toString());`;
    return `s.ascii("[");
      for (let items = ${value}, at = 0; at < items.length; at++) { if (at) s.ascii(","); ${write(schema.items, "items[at]")} }
      s.ascii("]");`;
  };

  const define = (schema: RecordSchema): string => {
    const known = names.get(schema);
    if (known) return known;
    const name = `write${names.size}`;
    names.set(schema, name);
    const parts = schema.fields.map(({ name: field, type: held, since }, at) => {
      const key = `${at > 0 || schema === root ? "," : ""}"${field}":`;
      const absent = since ? "" : literal(`${key}null`);
      return `if (v.${field} == null) { ${absent} } else { ${literal(key)} ${write(held, `v.${field}`)} }`;
    });
    // A repeat's `original` is a whole message too.
    const opening = literal(schema === root ? `{"type":"${type}"` : "{");
    functions.push(`function ${name}(s, v) { ${opening} ${parts.join("\n")} s.ascii("}"); }`);
    return name;
  };

  const name = define(root);
  return new Function("literals", `${functions.join("\n")}\nreturn ${name};`)(literals);
}
