import { isUnion, type RecordSchema, type Schema } from "./schema.js";
import type { Sink } from "./sink.js";
import { malformed, type Source } from "./source.js";

/**
 * One of our own schemas as straight-line code. avsc walks a tree of types for each value, and on the
 * hot path that took twice as long. It still reads every other version of a schema, and tests hold the
 * two to the same bytes. Values are trusted to fit the schema.
 */
export interface Codec<Value> {
  read(source: Source): Value;
  write(sink: Sink, value: Value): void;
}

const PRIMITIVES = {
  boolean: "Boolean",
  int: "Int",
  long: "Long",
  string: "String",
  bytes: "Bytes",
};

/** With `type`, each root record read also gets that as its `type`. */
export function compile<Value>(root: RecordSchema, type?: string): Codec<Value> {
  const functions: string[] = [];
  const names = new Map<Schema, string>();

  /** Defines `readN(s)` and `writeN(s, v)` for a schema that is more than one call, and gives N. */
  const define = (schema: Schema, bodies: () => [read: string, write: string]): string => {
    const known = names.get(schema);
    if (known) return known;
    const name = `_${names.size}`;
    names.set(schema, name);
    const [read, write] = bodies();
    functions.push(
      `function read${name}(s) { ${read} }`,
      `function write${name}(s, v) { ${write} }`,
    );
    return name;
  };

  /** An expression that reads the schema, and a statement that writes `value` as it. */
  const code = (schema: Schema, value: string): [read: string, write: string] => {
    const call = (name: string): [string, string] => [
      `s.read${name}()`,
      `s.write${name}(${value});`,
    ];
    if (schema === "null") return ["null", ""];
    if (typeof schema === "string") return call(PRIMITIVES[schema]);
    if (isUnion(schema)) {
      // Ours are [null, X] and [decimal, all].
      const [first = "null", second = "null"] = schema;
      const isFirst = first === "null" ? `${value} == null` : `typeof ${value} === "bigint"`;
      const [[readFirst, writeFirst], [readSecond, writeSecond]] = [
        code(first, value),
        code(second, value),
      ];
      return [
        `(s.readIndex(2) === 0 ? ${readFirst} : ${readSecond})`,
        `if (${isFirst}) { s.writeIndex(0); ${writeFirst} } else { s.writeIndex(1); ${writeSecond} }`,
      ];
    }
    if (schema.type === "long") return call("Long");
    if (schema.type === "bytes") return call("Decimal");
    const name = define(schema, () => bodiesOf(schema));
    return [`read${name}(s)`, `write${name}(s, ${value});`];
  };

  const bodiesOf = (
    schema: Extract<Schema, { type: "array" | "map" | "enum" | "record" }>,
  ): [string, string] => {
    switch (schema.type) {
      case "enum": {
        const symbols = `symbols_${schema.name}`;
        functions.push(`const ${symbols} = ${JSON.stringify(schema.symbols)};`);
        const cases = schema.symbols.map(
          (symbol, index) => `if (v === "${symbol}") return s.writeIndex(${index});`,
        );
        return [
          `return ${symbols}[s.readIndex(${schema.symbols.length})];`,
          `${cases.join(" ")} throw new TypeError("no such symbol: " + v);`,
        ];
      }
      case "array": {
        const [read, write] = code(schema.items, "item");
        return [
          // Grown only as items are really read. A literal has no spare room, and most have one item.
          `const count = s.readCount();
           if (count === 0) return [];
           const items = [${read}];
           for (let left = count - 1 || s.readCount(); left > 0; left = left - 1 || s.readCount()) items.push(${read});
           return items;`,
          `if (v.length > 0) s.writeLong(v.length);
           for (let index = 0; index < v.length; index++) { const item = v[index]; ${write} }
           s.writeIndex(0);`,
        ];
      }
      case "map": {
        const [read, write] = code(schema.values, "item");
        return [
          `return readMap(s, () => ${read});`,
          `const entries = Object.entries(v);
           if (entries.length > 0) s.writeLong(entries.length);
           for (const [key, item] of entries) { s.writeString(key); ${write} }
           s.writeIndex(0);`,
        ];
      }
      case "record": {
        const fields = schema.fields.map(({ name, type, since }) => {
          const [read, write] = code(type, `v.${name}`);
          return { name, since, read: `const _${name} = ${read};`, write };
        });
        const properties = fields
          .filter(({ since }) => !since)
          .map(({ name }) => `${name}: _${name}`);
        if (schema === root && type) properties.unshift(`type: "${type}"`);
        const later = fields
          .filter(({ since }) => since)
          .map(({ name }) => `if (_${name} !== null) v.${name} = _${name};`);
        return [
          `${fields.map(({ read }) => read).join(" ")} const v = { ${properties.join(", ")} }; ${later.join(" ")} return v;`,
          fields.map(({ write }) => write).join("\n"),
        ];
      }
    }
  };

  const name = define(root, () => bodiesOf(root));
  const body = `${functions.join("\n")}\nreturn { read: read${name}, write: write${name} };`;
  return new Function("readMap", body)(readMap);
}

export function readMap(source: Source, readValue: () => unknown): object {
  const entries = new Map<string, unknown>();
  for (let left = source.readCount(); left > 0; left = left - 1 || source.readCount()) {
    const key = source.readString();
    if (entries.has(key)) malformed("has one key twice in a map");
    entries.set(key, readValue());
  }
  // Unlike assignment, this keeps a key called __proto__.
  return Object.fromEntries(entries);
}
