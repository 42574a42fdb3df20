import type { ByteReader, ByteWriter } from "./bytes.js";

/** How a value is kept as bytes. It is said once, and serves for writing and for reading. */
export interface Packing<Value> {
  write(writer: ByteWriter, value: Value): unknown;
  read(reader: ByteReader): Value;
}

export const uint: Packing<number> = { write: (w, value) => w.uint(value), read: (r) => r.uint() };
export const text: Packing<string> = { write: (w, value) => w.text(value), read: (r) => r.text() };
export const integer: Packing<bigint> = {
  write: (w, value) => w.integer(value),
  read: (r) => r.integer(),
};
export const amount: Packing<bigint | "all"> = {
  write: (w, value) => w.amount(value),
  read: (r) => r.integer() || "all",
};

/** By its position, so the choices may only be appended to. */
export function oneOf<Value>(choices: readonly Value[]): Packing<Value> {
  return {
    write: (w, value) => w.uint(choices.indexOf(value)),
    read: (r) => choices[r.uint()] as Value,
  };
}

export function optional<Value>(inner: Packing<Value>): Packing<Value | null> {
  return {
    write: (w, value) => (value === null ? w.uint(0) : inner.write(w.uint(1), value)),
    read: (r) => (r.uint() === 0 ? null : inner.read(r)),
  };
}

export function list<Value>(item: Packing<Value>): Packing<readonly Value[]> {
  return {
    write(w, values) {
      w.uint(values.length);
      for (let index = 0; index < values.length; index++) item.write(w, values[index] as Value);
    },
    read: (r) => Array.from({ length: r.uint() }, () => item.read(r)),
  };
}

/** Its fields in the order given. */
export function struct<Value>(
  fields: { [Name in keyof Value]: Packing<Value[Name]> },
): Packing<Value> {
  const all = (Object.keys(fields) as (keyof Value)[]).map((name) => ({
    name,
    packing: fields[name],
  }));
  // Generated, since a loop over the names costs a tenth of a decision.
  const steps = all.map(({ name }, index) => `p${index}.write(w, value.${String(name)});`);
  const make = new Function(
    ...all.map((_, index) => `p${index}`),
    `return (w, value) => { ${steps.join(" ")} };`,
  );
  return {
    write: make(...all.map(({ packing }) => packing)),
    read: (r) =>
      Object.fromEntries(all.map(({ name, packing }) => [name, packing.read(r)])) as Value,
  };
}
