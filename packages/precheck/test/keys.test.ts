import { expect, test } from "vitest";
import { digestOf, NOT_A_CHARGE } from "../src/keys.js";
import { withdrawalOf } from "../src/messages.js";

const charged = withdrawalOf({
  ledger: "main",
  id: "c",
  account: "a",
  amount: 1n,
  metadata: null,
  createdAt: null,
});

test("a withdrawal that differs only in how it came is a repeat of a charge", () => {
  expect(digestOf(charged)).not.toBe(NOT_A_CHARGE);
  expect(digestOf({ ...charged, createdAt: 5, correlationId: "x" })).toBe(digestOf(charged));
});

test.each([{ version: 0 }, { holdMs: 1 }, { addedLater: "" }])(
  "one with %j, which no charge has, is not",
  (field) => {
    expect(digestOf({ ...charged, ...field })).toBe(NOT_A_CHARGE);
  },
);
