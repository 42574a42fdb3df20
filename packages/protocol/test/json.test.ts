import { expect, test } from "vitest";
import { decodeEvent, encodeEvent, eventFrom, eventToJson, senderOf } from "../src/index.js";
import { BIG, EVENTS, faultOf, json } from "./samples.js";

const withdrawal = (more) => ({
  type: "withdrawal",
  id: "w",
  reservations: [{ account: "a", amount: "1" }],
  ...more,
});
const withAmount = (text) =>
  `{"type":"withdrawal","id":"w","reservations":[{"account":"a","amount":${text}}]}`;
const settlement = (more) => ({ type: "settlement", version: 2, ...more });

test.each(EVENTS)("$type survives JSON and Avro unchanged", (value) => {
  const event = eventFrom(value);
  expect(eventToJson(event)).toMatchObject(value);
  for (const format of ["avro", "json"])
    expect(decodeEvent(encodeEvent(event, format))).toEqual(event);
});

test.each([
  ["600", 600n],
  ['"600"', 600n],
  ["9007199254740991", 9007199254740991n],
  ["6.0e2", 600n],
  [`"${BIG}"`, BIG],
])("the amount %s is taken exactly", (text, amount) => {
  expect(decodeEvent(json(withAmount(text))).reservations).toEqual([{ account: "a", amount }]);
});

test.each([
  ["9007199254740993", "reservations[0].amount: a JSON number above 2^53 − 1 may have lost digits"],
  ["1.5", "reservations[0].amount: 1.5 is not a whole number"],
  ["1.00000000000000000001", "amount: 1.00000000000000000001 is not a whole number"],
  ["9007199254740990.5", "amount: 9007199254740990.5 is not a whole number"],
  ["1e-400", "amount: 1e-400 is not a whole number"],
  ['"1,000"', '"1,000" is not a whole number'],
  ['"0x10"', '"0x10" is not a whole number'],
  ['" 1"', '" 1" is not a whole number'],
  ['""', '"" is not a whole number'],
  ['"0"', "must be from 1 to 2^256 − 1, not 0"],
  ['"-5"', "must be from 1 to 2^256 − 1, not -5"],
  [`"${BIG + 1n}"`, "must be from 1 to 2^256 − 1"],
  ["null", "reservations[0].amount: is missing"],
  ['"1","\\u0061mount":"9"', "amount: is given twice"],
])("the amount %s is refused", (text, message) => {
  expect(faultOf(() => decodeEvent(json(withAmount(text)))).message).toContain(message);
});

const twice = (first, second) =>
  withdrawal({ reservations: [first, second].map((amount) => ({ account: "a", amount })) });

test.each([
  [withdrawal({ holdMS: 5 }), 'holdMS: unknown field; did you mean "holdMs"?'],
  [settlement({ cover: {} }), 'cover: unknown field; did you mean "covers"?'],
  [settlement({ covers: { thru: 1 } }), 'covers.thru: unknown field; did you mean "through"?'],
  ['{"type":"release","id":"h","__proto__":{}}', "__proto__: unknown field"],
  [{ type: "withdrawl" }, 'type: "withdrawl" is unknown; did you mean "withdrawal"?'],
  [{ type: "constructor" }, 'type: "constructor" is unknown'],
  [[], "expected an object, found a list"],
  ['{"type":', "not valid JSON"],
  [withdrawal({ id: "" }), "id: is empty"],
  [withdrawal({ id: 7 }), "id: expected text, found 7"],
  [withdrawal({ id: "é".repeat(129) }), "id: has 258 bytes, above the limit of 256"],
  [withdrawal({ id: "\ud800" }), "id: is not valid Unicode"],
  [withdrawal({ version: -1 }), "version: must be from 0"],
  [withdrawal({ holdMs: 0 }), "holdMs: must be from 1"],
  [withdrawal({ reservations: [] }), "reservations: is empty"],
  [
    withdrawal({ reservations: Array(1001).fill({ account: "a", amount: 1 }) }),
    "has 1001 entries, above the limit of 1000",
  ],
  [twice("all", "1"), '"all" stands beside another amount for "a"'],
  [twice("1", "all"), '"all" stands beside another amount for "a"'],
  [twice(String(BIG), "1"), "add up to more than 2^256 − 1"],
  [withdrawal({ metadata: { n: 1 } }), "metadata.n: expected text, found 1"],
  [
    withdrawal({ metadata: { a: "x".repeat(5000), b: "x".repeat(5000) } }),
    "metadata: has 10002 bytes",
  ],
  [withdrawal({ createdAt: "2026-01-31T12:00:00" }), "createdAt: expected a time with its zone"],
  [withdrawal({ createdAt: "2026-02-30T12:00:00Z" }), "createdAt: expected a time with its zone"],
  [withdrawal({ createdAt: 1_790_000_000 }), "looks like seconds"],
  [
    { type: "batch", withdrawals: [{ id: "w", reservations: [] }] },
    "withdrawals[0].reservations: is empty",
  ],
  [{ type: "settlement" }, "id: a settlement without a version needs an id"],
  [settlement({ previous: 2 }), "previous: needs a version, and must be below it"],
  [settlement({ changes: [{ account: "a" }] }), "changes[0]: needs either delta or balance"],
  [
    settlement({ changes: [{ account: "a", delta: 1, balance: 1 }] }),
    "changes[0]: needs either delta or balance",
  ],
  [settlement({ part: { index: 2, count: 2 } }), "part.index: must be from 0 to 1"],
  [{ type: "amend", id: "h", amendmentId: "1" }, "needs holdMs, reservations or both"],
])("refused, with its cause: %#", (value, message) => {
  expect(faultOf(() => decodeEvent(json(value))).message).toContain(message);
});

test("a metadata key called __proto__ is text like any other", () => {
  const event = decodeEvent(
    json(withAmount('1}],"metadata":{"__proto__":"x"},"ledger":"l').replace(/}]}$/, '"}')),
  );
  expect(Object.entries(decodeEvent(encodeEvent(event, "avro")).metadata)).toEqual([
    ["__proto__", "x"],
  ]);
});

test("an invalid record still tells who sent it, as far as it can", () => {
  const sender = { ledger: "eu", id: "w", correlationId: "c" };
  expect(senderOf(json({ ...sender, amount: 1 }))).toEqual(sender);
  for (const text of ["{", "null", '{"id":7}'])
    expect(senderOf(json(text))).toEqual({ ledger: null, id: null, correlationId: null });
});
