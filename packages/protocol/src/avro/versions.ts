import { isUnion, type RecordSchema, type Schema } from "./schema.js";

// A schema is declared once, and each addition carries its version. Every earlier form follows from
// that, so none is edited again.

/** The schema as `version` had it. */
export function atVersion(root: RecordSchema, version: number): RecordSchema {
  const copies = new Map<RecordSchema, RecordSchema>();
  const copy = (schema: Schema): Schema => {
    if (typeof schema === "string") return schema;
    if (isUnion(schema)) return schema.map(copy);
    if (schema.type === "array") return { ...schema, items: copy(schema.items) };
    if (schema.type !== "record") return schema;
    const known = copies.get(schema);
    if (known) return known;
    const record: RecordSchema = { ...schema, fields: [] };
    copies.set(schema, record);
    for (const field of schema.fields) {
      if (field.relaxed && field.relaxed.since > version) record.fields.push(field.relaxed.before);
      else if ((field.since ?? 1) <= version)
        record.fields.push({ ...field, type: copy(field.type) });
    }
    return record;
  };
  return copy(root) as RecordSchema;
}

function recordIn(schema: Schema | undefined): RecordSchema | undefined {
  if (typeof schema !== "object") return undefined;
  if (isUnion(schema)) return recordIn(schema[1]);
  if (schema.type === "array") return recordIn(schema.items);
  return schema.type === "record" ? schema : undefined;
}

/** The versions in which the schema first appeared or changed, in order. */
export function versionsOf(root: RecordSchema): number[] {
  const versions = new Set([root.since ?? 1]);
  const records = new Set([root]);
  for (const { fields } of records) {
    for (const { type, relaxed, since = relaxed?.since ?? 1 } of fields) {
      if (since > (root.since ?? 1)) versions.add(since);
      records.add(recordIn(type) ?? root);
    }
  }
  return [...versions].sort((a, b) => a - b);
}

/** Tells the lowest version that holds a value whole. Generated, and looks only where something was added. */
export function versionFinder(root: RecordSchema): (value: object) => number {
  const first = root.since ?? 1;
  const finders: unknown[] = [];
  const lines = root.fields.flatMap(({ name, type, relaxed, since = first }) => {
    const inner = recordIn(type);
    const hasChanged = inner && versionsOf(inner).length > 1;
    if (!hasChanged && since === first && !relaxed) return [];
    const find =
      inner === root ? "find" : hasChanged && `finders[${finders.push(versionFinder(inner)) - 1}]`;
    const within = `if (!Array.isArray(held)) version = Math.max(version, ${find}(held));
      else for (let at = 0; at < held.length; at++) version = Math.max(version, ${find}(held[at]));`;
    return `held = value.${name};
      if (held == null) version = Math.max(version, ${relaxed?.since ?? 0});
      else { version = Math.max(version, ${since}); ${find ? within : ""} }`;
  });
  const body = `return function find(value) { let held, version = ${first}; ${lines.join("\n")} return version; };`;
  return new Function("finders", body)(finders);
}

/** A copy with a blank for each null that `version` did not allow. */
export function withBlanks<Value>(root: RecordSchema, value: Value, version: number): Value {
  const copy = { ...value } as Record<string, unknown>;
  for (const { name, type, relaxed } of root.fields) {
    const [held, inner] = [copy[name], recordIn(type)];
    if (relaxed && relaxed.since > version) copy[name] ??= relaxed.blank;
    if (!held || !inner) continue;
    copy[name] = Array.isArray(held)
      ? held.map((item) => withBlanks(inner, item, version))
      : withBlanks(inner, held, version);
  }
  return copy as Value;
}
