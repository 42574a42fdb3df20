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
      if ((field.since ?? 1) <= version) record.fields.push({ ...field, type: copy(field.type) });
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
    for (const { type, since = 1 } of fields) {
      if (since > (root.since ?? 1)) versions.add(since);
      records.add(recordIn(type) ?? root);
    }
  }
  return [...versions].sort((a, b) => a - b);
}

/** Tells the lowest version that holds a value whole. It looks only where something was added. */
export function versionFinder(root: RecordSchema): (value: object) => number {
  const first = root.since ?? 1;
  const places = root.fields.flatMap(({ name, type, since = first }) => {
    const inner = recordIn(type);
    const hasChanged = inner && versionsOf(inner).length > 1;
    const within = hasChanged && (inner === root ? find : versionFinder(inner));
    return within || since > first ? [{ name, since, within }] : [];
  });
  function find(value: object): number {
    let version = first;
    for (const { name, since, within } of places) {
      const held = (value as Record<string, object | undefined>)[name];
      if (held == null) continue;
      version = Math.max(version, since);
      if (!within) continue;
      for (const item of Array.isArray(held) ? held : [held])
        version = Math.max(version, within(item));
    }
    return version;
  }
  return find;
}
