import avsc from "avsc";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { singleObjectHeader } from "../src/avro/fingerprint.js";
import {
  atVersion,
  avro,
  avroEvents,
  decodeEvent,
  EVENT_SCHEMAS,
  eventFrom,
  InvalidEvent,
  MessageSet,
  parseSchema,
  Sink,
  Source,
} from "../src/index.js";
import { EVENTS, faultOf, json } from "./samples.js";

const headerOf = (schema) => singleObjectHeader(parseSchema(avro.toAvsc(schema)));
const withdrawal = (...bytes) =>
  Buffer.concat([headerOf(atVersion(EVENT_SCHEMAS.withdrawal, 1)), Buffer.from(bytes)]);

test.each(EVENTS)("our compiled codec and avsc agree on a $type", (value) => {
  const event = eventFrom(value);
  const bytes = avroEvents.encode(event);
  const type = parseSchema(
    avro.toAvsc(atVersion(EVENT_SCHEMAS[event.type], avroEvents.versionOf(bytes))),
  );
  const body = bytes.subarray(10);
  const read = type._read(new Source(body));
  expect({ type: event.type, ...read }).toMatchObject(event);
  const sink = new Sink();
  type._write(sink, read);
  expect(sink.take()).toEqual(body);
});

test("a text is read as itself, whatever was read before it", () => {
  const text = fc.oneof(
    fc.string({ unit: fc.constantFrom("a", "b", "\0", "é", "\ufffd"), maxLength: 3 }),
    fc.string({ unit: "grapheme", maxLength: 70 }),
  );
  fc.assert(
    fc.property(fc.array(text, { size: "medium" }), (texts) => {
      const sink = new Sink();
      for (const each of texts) sink.writeString(each);
      const source = new Source(sink.take());
      expect(texts.map(() => source.readString())).toEqual(texts);
    }),
    { seed: 3 },
  );
});

test("the fingerprint is the specification's", () => {
  expect(singleObjectHeader(parseSchema("null")).readBigInt64LE(2)).toBe(7195948357588979594n);
});

test("longs and decimals of every size are written as avsc and the specification have them", () => {
  const long = avsc.Type.forSchema("long");
  const edges = fc
    .tuple(fc.nat(300), fc.bigInt(-2n, 2n), fc.constantFrom(1n, -1n))
    .map(([bits, near, sign]) => sign * 2n ** BigInt(bits) + near);
  fc.assert(
    fc.property(fc.integer({ min: -(2 ** 53 - 2), max: 2 ** 53 - 2 }), edges, (number, big) => {
      const sink = new Sink();
      sink.writeLong(number);
      const written = sink.take();
      // Below this, avsc's own writer loses the sign.
      if (number > -(2 ** 52)) expect(written).toEqual(long.toBuffer(number));
      expect(new Source(written).readLong()).toBe(number);
      sink.writeDecimal(big);
      const decimal = sink.take();
      const bytes = new Source(decimal).readBytes();
      expect(BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString("hex")}`))).toBe(big);
      expect(new Source(decimal).readDecimal()).toBe(big);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test.each([
  [
    "a few bytes that claim a huge array",
    withdrawal(2, 97, 2, 97, 0, 0xfe, 0xff, 0xff, 0xff, 0x0f),
    "claims 2147483647 items in 0 bytes",
  ],
  ["a huge string", withdrawal(0xfe, 0xff, 0xff, 0x7f), "is cut short"],
  ["broken UTF-8", withdrawal(2, 0xff), "not UTF-8"],
  ["an overlong number", withdrawal(...Array(11).fill(0x80), 0), "more than ten bytes"],
  [
    "a version beyond a safe integer",
    withdrawal(2, 97, 2, 97, 2, ...Array(8).fill(0xff), 0x7f),
    "beyond 2^53",
  ],
  ["a union branch that does not exist", withdrawal(2, 97, 2, 97, 8), "invalid union index"],
  [
    "trailing bytes",
    Buffer.concat([avroEvents.encode(eventFrom(EVENTS[0])), Buffer.from([0])]),
    "followed by 1 more bytes",
  ],
  ["another schema", Buffer.from("c3010102030405060708", "hex"), "fingerprint 0102030405060708"],
  ["a schema registry's framing", Buffer.from([0, 0, 0, 0, 1, 2]), "schema registry"],
  ["an empty record", Buffer.alloc(0), "has no value"],
  ["an oversized record", Buffer.alloc(1_000_001, 32), "above the limit of 1000000"],
])("%s is refused", (_, bytes, message) => {
  const fault = faultOf(() => decodeEvent(bytes));
  expect(fault).toBeInstanceOf(InvalidEvent);
  expect(fault.message).toContain(message);
});

test("Avro meets the same validation as JSON", () => {
  const bytes = avroEvents.encode({
    ...eventFrom(EVENTS[0]),
    reservations: [{ account: "a", amount: -1n }],
  });
  expect(faultOf(() => decodeEvent(bytes)).message).toBe(
    "reservations[0].amount: must be from 1 to 2^256 − 1, not -1",
  );
});

test("a damaged record is refused, or is a valid event that can be logged and read back", () => {
  const originals = EVENTS.flatMap((value) => [json(value), avroEvents.encode(eventFrom(value))]);
  const byte = fc.oneof(
    fc.nat(255),
    fc.constantFrom(0, 1, 2, 0x80, 0xff, ...Buffer.from('"\\{}[],:.e-')),
  );
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.array(byte, { maxLength: 4 }));
  const seen = { refused: 0, taken: 0 };
  fc.assert(
    fc.property(
      fc.constantFrom(...originals),
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      (original, edits) => {
        const bytes = [...original];
        for (const [at, removed, added] of edits)
          bytes.splice(at % (bytes.length + 1), removed, ...added);
        let event;
        try {
          event = decodeEvent(Buffer.from(bytes));
        } catch (error) {
          seen.refused++;
          return (
            error instanceof InvalidEvent &&
            error.message.isWellFormed() &&
            error.message.length < 1000
          );
        }
        seen.taken++;
        expect(decodeEvent(avroEvents.encode(event))).toEqual(event);
        return true;
      },
    ),
    { seed: 2, numRuns: 30_000 },
  );
  expect(Math.min(seen.refused, seen.taken)).toBeGreaterThan(1000);
});

describe("another version of a schema", () => {
  const decimal = { type: "bytes", logicalType: "decimal", precision: 30, scale: 0 };
  const older = (amount, ...fields) => ({
    type: "record",
    name: "Withdrawal",
    namespace: "earmark",
    fields: [
      {
        name: "reservations",
        type: {
          type: "array",
          items: {
            type: "record",
            name: "Claim",
            fields: [
              { name: "amount", type: amount },
              { name: "account", type: "string" },
            ],
          },
        },
      },
      { name: "id", type: "string" },
      ...fields,
    ],
  });

  test.each([
    [decimal, Buffer.from([1, 0])],
    ["long", 256],
  ])("is resolved by name, with defaults for what it lacks: %o", (type, amount) => {
    const events = new MessageSet(EVENT_SCHEMAS);
    const schema = older(type, { name: "version", type: "int" });
    events.acceptWriter(schema);
    const body = avsc.Type.forSchema(schema).toBuffer({
      id: "w",
      version: 3,
      reservations: [{ account: "a", amount }],
    });
    const bytes = Buffer.concat([singleObjectHeader(parseSchema(schema)), body]);
    expect(events.decode(bytes)).toEqual(
      eventFrom({
        type: "withdrawal",
        id: "w",
        version: 3,
        reservations: [{ account: "a", amount: 256 }],
      }),
    );
    expect(events.versionOf(bytes)).toBe(null);
    const huge = Buffer.concat([bytes.subarray(0, 10), Buffer.from([0xfe, 0xff, 0xff, 0x7f])]);
    expect(faultOf(() => events.decode(huge)).message).toContain("claims 134217727 items");
  });

  test.each([
    [
      older(decimal, { name: "holdMS", type: "long" }),
      'unknown field "holdMS"; did you mean "holdMs"?',
    ],
    [older({ ...decimal, scale: 2 }), "scale 0"],
    [older("double"), "cannot read"],
    [{ ...older(decimal), name: "Withdraw" }, 'did you mean "earmark.Withdrawal"?'],
  ])("is refused if reading it would change its meaning: %#", (schema, message) => {
    expect(faultOf(() => new MessageSet(EVENT_SCHEMAS).acceptWriter(schema)).message).toContain(
      message,
    );
  });
});
