import { describe, expect, test } from "vitest";
import { newBook, settle } from "../../core/test/support.js";
import {
  avro,
  checkEvent,
  EVENT_SCHEMAS,
  InvalidEvent,
  OUTPUT_SCHEMAS,
  outputsAsJson,
  outputToJson,
} from "../src/index.js";
import { faultOf } from "./samples.js";

// These walk the schemas, so each names a new field that the code behind it has not been told of.

/** A value with every field filled, and the path and type of each leaf. */
function filled(schema, path, leaves) {
  if (avro.isUnion(schema))
    return filled(
      schema.find((each) => each !== "null"),
      path,
      leaves,
    );
  if (schema.type === "array") return [filled(schema.items, `${path}.0`, leaves)];
  if (schema.type === "map") return { key: filled(schema.values, `${path}.key`, leaves) };
  if (schema.type === "record") {
    return Object.fromEntries(
      schema.fields.map(({ name, type }) => [name, filled(type, `${path}.${name}`, leaves)]),
    );
  }
  if (schema.type === "enum") return schema.symbols[0];
  const type = schema.logicalType === "decimal" ? "decimal" : (schema.type ?? schema);
  leaves.push([path.slice(1), type]);
  if (path.endsWith("traceparent")) return `00-${"1".repeat(32)}-${"2".repeat(16)}-01`;
  return { string: "a", long: 5, boolean: true, decimal: 5n }[type];
}

function withValue(event, path, change) {
  const copy = structuredClone(event);
  const keys = path.split(".");
  const last = keys.pop();
  const holder = keys.reduce((value, key) => value[key], copy);
  holder[last] = change(holder[last]);
  return copy;
}

/** What cannot be filled all at once, as it is in each sample. */
const SETTLEMENTS = [
  { previous: 4, "part.index": 0, "changes.0.delta": null },
  { previous: 4, "part.index": 0, "changes.0.balance": null, "changes.0.revision": null },
];
const VARIANTS = {
  settlement: SETTLEMENTS,
  resync: [{ "part.index": 0, "changes.0.delta": null }],
  limit: [{ defaults: false, clear: [] }],
};

function samplesOf(type, variants = VARIANTS[type] ?? [{}]) {
  const leaves = [];
  const whole = { type, ...filled(EVENT_SCHEMAS[type], "", leaves) };
  return variants.flatMap((variant) => {
    // A field of a later version is absent where it is unused.
    const event = Object.entries(variant).reduce(
      (each, [path, value]) =>
        withValue(each, path, () => (path.endsWith("revision") ? undefined : value)),
      whole,
    );
    const isLeftOut = (path) =>
      Object.keys(variant).some((key) => variant[key] === null && `${path}.`.startsWith(`${key}.`));
    return leaves
      .filter(([path]) => !isLeftOut(path))
      .map(([path, leaf]) => ({ type, path, leaf, event }));
  });
}

describe("validate.ts bounds", () => {
  const BEYOND = { string: "a".repeat(200_000), long: -(2 ** 53), decimal: 2n ** 300n };
  const samples = Object.keys(EVENT_SCHEMAS)
    .flatMap((type) => samplesOf(type))
    .filter(({ leaf }) => leaf in BEYOND);

  test.each(samples)("$type $path", ({ event, path, leaf }) => {
    checkEvent(event);
    expect(faultOf(() => checkEvent(withValue(event, path, () => BEYOND[leaf])))).toBeInstanceOf(
      InvalidEvent,
    );
  });
});

describe("content.ts holds a repeat to", () => {
  /** They name a request or say how it came, and are no part of what it asks. */
  const NO_CONTENT = ["ledger", "id", "amendmentId", "createdAt", "correlationId", "traceparent"];
  const OTHER = { string: "b", long: 6, boolean: false, decimal: 6n };
  const byId = SETTLEMENTS.map(({ "part.index": _, ...rest }) => ({
    ...rest,
    version: null,
    previous: null,
    part: null,
  }));
  const samples = [
    ...samplesOf("withdrawal"),
    ...samplesOf("amend"),
    ...samplesOf("limit", [{ clear: [] }]),
    ...samplesOf("settlement", byId),
    ...samplesOf("resync", [{ part: null, "changes.0.delta": null }]),
  ];
  const funds = settle("funds", { a: 5n }, { ledger: "a" });
  const [{ event: hold }] = samplesOf("withdrawal", [{ payout: null }]);

  test.each(samples)("$type $path", ({ event, path, leaf }) => {
    const book = newBook({ payoutMinFeeRate: 0n });
    if (event.type === "amend") for (const each of [funds, hold]) book.fold(each, 1);
    const conflicts = (each) => book.fold(each, 1).some(({ code }) => code === "id_conflict");
    expect([conflicts(event), conflicts(event)]).toEqual([false, false]);
    expect(conflicts(withValue(event, path, () => OTHER[leaf]))).toBe(!NO_CONTENT.includes(path));
  });
});

test.each(Object.keys(OUTPUT_SCHEMAS))(
  "the text of a %s is that of its JSON, full or bare",
  (type) => {
    const sample = (schema, isFull, depth = 0) => {
      if (avro.isUnion(schema)) {
        if (schema[0] !== "null") return isFull ? 2n ** 70n : "all";
        return isFull && depth < 3 ? sample(schema[1], isFull, depth) : null;
      }
      if (schema.type === "array")
        return isFull ? [0, 1].map(() => sample(schema.items, true, depth)) : [];
      if (schema.type === "map") return { 'a"': "\n" };
      if (schema.type === "enum") return schema.symbols[0];
      if (schema.type === "record")
        return Object.fromEntries(
          schema.fields.map(({ name, type }) => [name, sample(type, isFull, depth + 1)]),
        );
      if (schema.type) return schema.type === "bytes" ? -5n : 1e12 + depth;
      return { string: 'a "\\ \0 🐝', long: 5, int: 0, boolean: false, bytes: Buffer.from("??>") }[
        schema
      ];
    };
    for (const isFull of [true, false]) {
      const output = { ...sample(OUTPUT_SCHEMAS[type], isFull), type };
      if (output.original) output.original = { ...output.original, type, original: null };
      expect(String(outputsAsJson([output]))).toBe(JSON.stringify(outputToJson(output)));
    }
  },
);

test("any text is printed as JSON.stringify has it, wherever the room runs out", () => {
  const texts = [
    "",
    'a"b',
    "back\\slash",
    "line\n\u0000\u007f",
    "Zoë 🐝",
    "half \ud800",
    "x".repeat(70_000),
  ];
  const outputs = Array.from({ length: 3000 }, (_, n) => ({
    type: "BalanceReported",
    ledger: "l".repeat(n % 9),
    account: texts[n < texts.length ? n : n % (texts.length - 1)],
    settled: -(7n ** BigInt(n % 40)),
    reserved: 0n,
    available: BigInt(n),
    settledVersion: n % 2 ? null : n,
    at: n % 3,
    correlationId: null,
  }));
  const lines = outputs.map((each) => `${JSON.stringify(outputToJson(each))}\n`);
  const singly = outputs.map((each) => outputsAsJson([each], "\n"));
  expect(String(outputsAsJson(outputs, "\n"))).toBe(lines.join(""));
  expect(singly.map(String)).toEqual(lines);
});
