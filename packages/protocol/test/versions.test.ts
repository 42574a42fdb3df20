import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { newBook } from "../../core/test/support.js";
import {
  atVersion,
  avro,
  avroEvents,
  avroOutputs,
  EVENT_SCHEMAS,
  eventFrom,
  InvalidEvent,
  JsonForm,
  LATER_HEADER,
  MessageSet,
  OUTPUT_SCHEMAS,
  outputAsOf,
  outputFrom,
  outputInRecord,
  outputToJson,
  parseSchema,
  recordOfOutput,
  Sink,
  versionsOf,
} from "../src/index.js";
import { faultOf, json } from "./samples.js";

const { field, later, list, record } = avro;

test.each([...Object.values(EVENT_SCHEMAS), ...Object.values(OUTPUT_SCHEMAS)])(
  "each version of $name is its published .avsc file (npm run schemas writes new ones)",
  (schema) => {
    for (const version of versionsOf(schema)) {
      const file = new URL(
        `../../../schemas/${version === 1 ? "." : version}/${schema.name}.avsc`,
        import.meta.url,
      );
      expect(avro.toAvsc(atVersion(schema, version))).toEqual(
        JSON.parse(readFileSync(file, "utf8")),
      );
    }
  },
);

describe("a schema that has grown", () => {
  const setOf = (orderFields, lineFields) => {
    const line = record("Line", "", [field("item", "string"), ...lineFields]);
    const self = ["null"];
    const order = record("Order", "", [
      field("lines", list(line)),
      avro.defaulted("first", self, null),
      ...orderFields,
    ]);
    self.push(order);
    return new MessageSet({ order });
  };
  const before = setOf([], []);
  const after = setOf([later(2, "rush", "boolean")], [later(3, "colour", "string")]);
  const plain = { type: "order", lines: [{ item: "a" }, { item: "b" }], first: null };
  const coloured = { ...plain, lines: [{ item: "a" }, { item: "b", colour: "red" }] };

  test("writes what uses nothing new as it always did, and reads it as it was", () => {
    expect(after.encode(plain)).toEqual(before.encode(plain));
    expect(after.decode(before.encode(plain))).toStrictEqual(plain);
  });

  test.each([
    [2, { ...plain, rush: false }],
    [3, coloured],
    [2, { ...plain, first: { ...plain, rush: true } }],
    [3, { ...plain, rush: true, first: coloured }],
  ])("takes version %i for what needs it, however deep", (version, order) => {
    expect(after.versionOf(after.encode(order))).toBe(version);
    expect(after.decode(after.encode(order))).toStrictEqual(order);
    expect(before.decode(after.encode(order, 1))).toEqual({
      ...plain,
      first: order.first && plain,
    });
  });

  test("has a later field in JSON only where it is used", () => {
    const form = new JsonForm(after.schemas, "keep");
    for (const order of [plain, coloured]) {
      expect(form.to(order)).toStrictEqual(order);
      expect(form.from({ ...order, rush: null })).toStrictEqual(order);
    }
  });

  test("reads a sender's own schema with no trace of the later fields", () => {
    const own = record("Order", "", [
      field("lines", list(record("Line", "", [field("item", "string")]))),
    ]);
    after.acceptWriter(avro.toAvsc(own));
    expect(after.decode(new MessageSet({ order: own }).encode(plain))).toStrictEqual(plain);
  });
});

describe("an output of a later release", () => {
  const shortfall = { account: "a", requested: "2", available: "1", behind: null };
  const known = outputFrom({
    type: "WithdrawalWaiting",
    ledger: "l",
    id: "w",
    version: 2,
    shortfall,
    repeat: false,
    at: 5,
  });
  const unknown = { shortfall: { cap: "5" }, rank: 3 };

  test("is read without the fields that we do not know", () => {
    const grown = { ...outputToJson(known), rank: 3, shortfall: { ...shortfall, cap: "5" } };
    expect(outputInRecord(json(grown))).toStrictEqual(known);
    const headers = { [LATER_HEADER]: JSON.stringify({ ...unknown, id: "other" }) };
    expect(outputInRecord(avroOutputs.encode(known), headers)).toStrictEqual(known);
  });

  test("is skipped if we do not know its kind", () => {
    const other = new MessageSet({ Other: record("Other", "", [field("ledger", "string")]) });
    expect(outputInRecord(other.encode({ type: "Other", ledger: "l" }))).toBe(null);
    expect(outputInRecord(json({ type: "Other", ledger: "l" }))).toBe(null);
  });

  test.each([
    json("no"),
    json({ ledger: "l" }),
    json({ type: "Decision" }),
    avroOutputs.encode(known).subarray(0, 14),
  ])("is not taken for damage, which stays a fault: %#", (bytes) =>
    expect(faultOf(() => outputInRecord(bytes))).toBeInstanceOf(InvalidEvent),
  );
});

test.each(["avro", "json"])(
  "what a payout left out is blank in %s, and null to our readers",
  (format) => {
    const asked = { type: "withdrawal", id: "w", reservations: [{ account: "a", amount: 1 }] };
    const event = eventFrom({ ...asked, payout: { destination: "x" } });
    expect(avroEvents.decode(avroEvents.encode(event))).toEqual(event);
    const book = newBook();
    const [[first], [repeat]] = [book.fold(event, 1), book.fold(event, 2)];
    for (const decision of [first, repeat]) {
      const { value, headers } = recordOfOutput(avroOutputs.encode(decision), format);
      const blank = { destination: "x", sender: "", feeRate: 0n, gasLimit: 0 };
      expect(outputInRecord(value).payout).toMatchObject(blank);
      expect(outputAsOf(2, decision).payout).toMatchObject(blank);
      expect(outputInRecord(value, headers)).toEqual(decision);
    }
    expect(() => eventFrom({ ...asked, payout: { destination: "x", nonce: 1 } })).toThrow(
      "a nonce needs one",
    );
  },
);

test("a sender's own schema, whose fee rate is a required long, is still read", () => {
  const avsc = avro.toAvsc(atVersion(EVENT_SCHEMAS.withdrawal, 1));
  const { fields } = avsc.fields.find(({ name }) => name === "payout").type[1];
  fields.find(({ name }) => name === "feeRate").type = "long";
  const payout = { destination: "x", sender: "s", feeRate: 7, gasLimit: 1 };
  const event = eventFrom({
    type: "withdrawal",
    id: "w",
    reservations: [{ account: "a", amount: 1 }],
    payout,
  });
  const [writer, sink] = [parseSchema(avsc), new Sink()];
  writer._write(sink, { ...event, payout: { ...event.payout, feeRate: 7 } });
  expect(avroEvents.decode(avroEvents.translatorFrom(writer)(sink.take()))).toEqual(event);
});
