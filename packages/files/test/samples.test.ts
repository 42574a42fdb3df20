import { createHash } from "node:crypto";
import { Book, DEFAULT_SETTINGS } from "@earmark/core";
import { expect, test } from "vitest";
import { example, read } from "./support.js";

const primitives = {
  digest: (bytes) => createHash("sha256").update(bytes).digest(),
  hashKey: [1, 2],
};

test.each([
  {
    name: "sample.jsonl",
    story: [
      "alice-rent SufficientBalance",
      "bob-laptop waits",
      "alice-holiday InsufficientBalance",
      "alice-rent AlreadyExecuted",
      "bob-laptop SufficientBalance",
      "shared-dinner SufficientBalance",
      "carol-hotel SufficientBalance",
      "bob-closing SufficientBalance",
    ],
    balances: { alice: 35_500n, bob: 0n, carol: 8000n },
  },
  {
    name: "sample.csv",
    story: [
      "zoe-bicycle SufficientBalance",
      "ravi-course waits",
      "zoe-camera InsufficientBalance",
      "ravi-course SufficientBalance",
      "shared-gift SufficientBalance",
    ],
    balances: { Zoë: 15_000n, Ravi: 64_000n },
  },
])("$name runs clean when it fails closed", async ({ name, story, balances }) => {
  const { events, notes } = await read(example(name));
  const book = new Book(primitives, { ...DEFAULT_SETTINGS, failClosed: true });
  const told = events
    .flatMap((event, index) => book.fold(event, 1000 + index))
    .filter(({ type }) => ["Decision", "WithdrawalWaiting", "Alarm", "Rejected"].includes(type))
    .map((fact) => `${fact.id} ${fact.type === "WithdrawalWaiting" ? "waits" : fact.outcome}`);
  expect(notes).toEqual([]);
  expect(told).toEqual(story);
  expect(book.counts).toMatchObject({ waiting: 0, reservations: 0, holds: 0 });
  for (const [account, settled] of Object.entries(balances)) {
    expect(book.balance("main", account)).toEqual({ settled, reserved: 0n, available: settled });
  }
});

test("the manual's CSV is the four events that it says", async () => {
  const { events, notes } = await read(/```csv\n([^`]+)/.exec(example("../docs/files.md"))[1]);
  expect(notes).toEqual([]);
  expect(events.map(({ id, version }) => id ?? version)).toEqual([1, "gift", "hotel", 2]);
  expect(events[3].covers).toEqual({ through: 2, ids: ["hotel"], amounts: [] });
});
