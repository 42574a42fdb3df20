import { partitionFor } from "@earmark/topic-store";
import { expect, test } from "vitest";
import { audit, CLEAN } from "./audit.js";
import { LEDGERS, PARTITIONS } from "./workload.js";

const deposited = { fay: 100n };
const expected = new Map([
  ["a", { outcome: "SufficientBalance", deposited }],
  ["b", { outcome: "InsufficientBalance", deposited }],
]);
const approval = { outcome: "SufficientBalance", reserved: [{ account: "fay", amount: "60" }] };
const a = { ledger: "main", id: "a", sequence: 1, ...approval };
const b = { ledger: "main", id: "b", sequence: 2, outcome: "InsufficientBalance", reserved: [] };
const repeat = { ...b, id: "a", sequence: 3, outcome: "AlreadyExecuted", original: a };

test.each([
  ["a sound run", [a, b], 1, {}],
  ["a repeat that was sent", [a, b, repeat], 2, {}],
  ["a repeat that was not sent", [a, b, repeat], 1, { decidedTwice: 1 }],
  ["a second verdict", [a, b, { ...b, id: "a", sequence: 3 }], 2, { decidedTwice: 1 }],
  ["a record published twice", [a, b, b], 1, { decidedTwice: 1, gaps: 1 }],
  ["a loss at the end", [a], 1, { lost: 1 }],
  ["a gap", [a, { ...b, sequence: 3 }], 1, { gaps: 1 }],
  ["an overdraft", [a, { ...b, ...approval }], 1, { overdrafts: 1, wrong: 1 }],
])("the audit judges %s", (_, decisions, sendsOfA, findings) => {
  const sends = new Map(Object.entries({ a: sendsOfA, b: 1 }));
  expect(audit(decisions, expected, sends)).toEqual({ ...CLEAN, ...findings });
});

test("the load reaches every partition", () => {
  const homes = LEDGERS.map((ledger) => partitionFor(ledger, PARTITIONS));
  expect(homes.sort()).toEqual([0, 0, 1, 1, 2, 2, 3, 3]);
});
