import { describe, expect, test } from "vitest";
import { encodeEvent, eventFrom, settlementIn } from "../src/index.js";
import { faultOf, json } from "./samples.js";

const leg = (account, amount) => ({ account, amount });
const withdrawal = { type: "withdrawal", id: "w", reservations: [leg("a", "1")] };
const settlement = { type: "settlement", id: "s", version: 7, changes: [] };
const resync = { type: "resync", id: "r", version: 7, changes: [] };

test.each([
  ["a leg of 0 beside another", { ...withdrawal, reservations: [leg("a", "all"), leg("a", "0")] }],
  ["a waitMs of 0", { ...withdrawal, waitMs: 0 }],
  ["a resync without a version", { ...resync, version: undefined }],
])("%s is valid", (_, event) => {
  expect(eventFrom(event).type).toBe(event.type);
});

test.each([
  ["reservations[0].amount", { ...withdrawal, reservations: [leg("a", "0"), leg("b", "0")] }],
  ["reservations[1].amount", { ...withdrawal, reservations: [leg("a", "1"), leg("b", "-1")] }],
  ["waitMs", { ...withdrawal, waitMs: -1 }],
  ["changes[0].revision", { ...settlement, changes: [{ account: "a", delta: "1", revision: 1 }] }],
  ["changes[0].balance", { ...resync, changes: [{ account: "a", delta: "1" }] }],
  ["previous", { ...resync, previous: 6 }],
])("a fault in %s is named", (field, event) => {
  expect(faultOf(() => eventFrom(event)).message).toContain(field);
});

describe("a rejected record of the settlements topic", () => {
  const named = { id: "s", version: 7 };
  const nameless = { id: null, version: null };

  test.each([
    ["the ledger that it names", { ...settlement, ledger: "eu" }, { ledger: "eu", ...named }],
    ["the default ledger, if it names none", settlement, { ledger: "main", ...named }],
    [
      "its key, if the name may be misspelt",
      { ...settlement, legder: "eu" },
      { ledger: "key", ...named },
    ],
    [
      "its key, if its type is unknown",
      { ...settlement, type: "setlement" },
      { ledger: "key", ...named },
    ],
    ["its key, if it cannot be read", '{"ledger":"eu"', { ledger: "key", ...nameless }],
    ["its ledger alone, if it is a resync", resync, { ledger: "main", ...nameless }],
    ["no ledger, if it is of another kind", withdrawal, null],
  ])("is laid to %s", (_, record, doubted) => {
    expect(settlementIn(json(record), "key")).toEqual(doubted);
  });

  test("is read in Avro too", () => {
    const bytes = encodeEvent(eventFrom({ ...settlement, ledger: "eu" }), "avro");
    expect(settlementIn(bytes, null)).toEqual({ ledger: "eu", ...named });
    expect(settlementIn(bytes.subarray(0, -1), null)).toEqual({ ledger: null, ...nameless });
  });
});
