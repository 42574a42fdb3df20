import * as crypto from "node:crypto";

/** As JSON, with a `$` for what JSON lacks. Anything that is not plain data is refused. */
function tag(value) {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)))
    return { $: typeof value, of: String(value) };
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(tag);
  if (ArrayBuffer.isView(value)) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    return { $: value[Symbol.toStringTag], of: bytes.toString("base64") };
  }
  if (Object.prototype.toString.call(value) !== "[object Object]")
    throw new Error(`The simulator cannot store a ${value.constructor.name} in a snapshot.`);
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, tag(each)]));
}

function untag(value) {
  if (typeof value !== "object" || value === null) return value;
  if (value.$ === "bigint") return BigInt(value.of);
  if (value.$ === "number") return Number(value.of);
  if (value.$)
    return new globalThis[value.$](new Uint8Array(Buffer.from(value.of, "base64")).buffer);
  for (const key of Object.keys(value)) value[key] = untag(value[key]);
  return value;
}

let named = 0;

/** To call before each run. */
export function forgetNames(): void {
  named = 0;
}

/** Stand-ins for the things in Node that would keep a seed from repeating. */
export const REPEATABLE_MODULES = {
  // They draw the keys of hashes, and the names of the index's streams.
  "node:crypto": {
    ...crypto,
    randomInt: () => 0x5eed,
    randomBytes: (size: number) => Buffer.from(String(named++).padStart(2 * size, "0"), "hex"),
  },
  // V8 writes a value as its compiler happens to hold it, so a snapshot's size would vary.
  "node:v8": {
    serialize: (value) => Buffer.from(JSON.stringify(tag(value))),
    deserialize: (bytes) => untag(JSON.parse(bytes.toString())),
  },
};
