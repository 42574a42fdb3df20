import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_SETTINGS, spelledOut } from "@earmark/core";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { avroOutputs, decodeOutput, encodeEvent, eventFrom } from "@earmark/protocol";
import { silentLogger } from "@earmark/runtime";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import {
  avroApprovals,
  Bookkeeper,
  NO_OFFSET,
  outputsOf,
  RULES_VERSION,
  recoverBook,
  replayCommit,
  StepWriter,
  startStep,
  stepsIn,
} from "../src/index.js";

const dataDir = mkdtempSync(join(tmpdir(), "earmark-history-"));
const log = await openLog({ dataDir });
afterAll(() => log.close().then(() => rmSync(dataDir, { recursive: true })));

const start = (more = {}) =>
  startStep(
    {
      type: "Start",
      rules: RULES_VERSION,
      settings: { ...DEFAULT_SETTINGS, idWindow: 8 },
      store: "test",
      withdrawals: { topic: "w", next: 0 },
      settlements: { topic: "s", next: 0 },
      ...more,
    },
    0,
  );

function payloadOf(...steps) {
  const writer = new StepWriter();
  for (const step of steps) writer.add(step);
  return writer.take();
}

function fold(keeper, offset, value, format = "avro") {
  const event = eventFrom(value);
  const origin = event.type === "settlement" ? "settlements" : "withdrawals";
  return keeper.event(origin, { offset, time: offset * 10 }, event, encodeEvent(event, format))
    .step;
}

const id = fc.nat(12).map(String);
const account = fc.constantFrom("a", "b");
const ledger = fc.constantFrom("main", "eu");
const version = fc.nat(8);
const event = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      type: fc.constant("withdrawal"),
      ledger,
      id,
      version,
      holdMs: fc.option(fc.integer({ min: 1, max: 60 }), { freq: 2 }),
      reservations: fc.tuple(fc.record({ account, amount: fc.constantFrom(1, 30, "all") })),
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({
      type: fc.constant("settlement"),
      ledger,
      version,
      changes: fc.tuple(fc.record({ account, delta: fc.integer({ min: -9, max: 60 }) })),
    }),
  },
  fc.record({ type: fc.constantFrom("release", "commit"), ledger, id }),
);
const sender = { ledger: null, id: null, correlationId: null };
const move = fc.oneof(
  {
    weight: 8,
    arbitrary: fc
      .tuple(event, fc.constantFrom("avro", "json"))
      .map((args) => (keeper, offset) => fold(keeper, offset, ...args)),
  },
  fc.constantFrom(
    (keeper, offset) => keeper.tick(offset * 10).step,
    (keeper, offset) => keeper.skip("withdrawals", offset).step,
    (keeper, offset) =>
      keeper.invalid(
        "settlements",
        { offset, time: offset * 10 },
        sender,
        "malformed",
        "no",
        Buffer.from("?"),
      ).step,
  ),
);

/** The order of accounts is no part of it. */
const stateOf = (keeper) =>
  spelledOut(keeper.save()).map(({ accounts, balances, ...piece }) => ({
    ...piece,
    balances: new Map(accounts?.map((account, index) => [account, balances[index]])),
  }));

test("state recovered from the log at any point equals the live state", async () => {
  let logs = 0;
  const commit = fc.record({
    moves: fc.array(move, { minLength: 1, maxLength: 5 }),
    takesSnapshot: fc.nat(3).map((n) => n === 0),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(commit, { minLength: 5, maxLength: 15 }), async (commits) => {
      const journal = new Journals(log, `log${logs++}`).journal("scheduler", 0);
      const live = new Bookkeeper(0);
      live.refold(start());
      let head = await journal.append(journal.chain().head, payloadOf(start()));
      let offset = 0;
      for (const { moves, takesSnapshot } of commits) {
        head = await journal.append(head, payloadOf(...moves.map((make) => make(live, offset++))));
        if (takesSnapshot) await journal.snapshots.write(head, live.save());
        const recovery = await recoverBook(journal, silentLogger);
        await recovery.catchUp();
        expect(recovery.head).toEqual(head);
        expect(stateOf(recovery.keeper)).toEqual(stateOf(live));
        expect(recovery.tailBytes === 0).toBe(takesSnapshot);
      }
    }),
    { seed: 5, numRuns: 40 },
  );
});

const refusal = { type: "withdrawal", id: "w", reservations: [{ account: "a", amount: 1 }] };
const replay =
  (...steps) =>
  () =>
    replayCommit(new Bookkeeper(0), "j", { revision: 7, payload: payloadOf(...steps) });

function recorded(...values) {
  const keeper = new Bookkeeper(0);
  keeper.refold(start());
  return values.map((value, offset) => fold(keeper, offset, value));
}

const altered = (step, change) => ({
  ...step,
  outputs: [avroOutputs.encode({ ...decodeOutput(step.outputs[0]), ...change })],
});

test("replay stops at a decision that its input does not give, and shows both", () => {
  const [step] = recorded(refusal);
  expect(replay(start(), altered(step, { outcome: "SufficientBalance" }))).toThrow(
    /entry 7 of j is bad: it records .*"SufficientBalance".* gives .*"InsufficientBalance"/,
  );
  expect(replay(start(), { ...step, outputs: [] })).toThrow("it records nothing");
});

test("replay stops at an impossible step", () => {
  const [step] = recorded(refusal);
  expect(replay(step)).toThrow("before any scheduler has started");
  expect(replay(start(), step, step)).toThrow(
    "offset 0 of the withdrawals topic was folded before",
  );
  expect(replay(start({ rules: RULES_VERSION + 1 }))).toThrow("upgrade Earmark");
});

test("a reworded message still replays, and another code does not", () => {
  const [first, conflict] = recorded(refusal, { ...refusal, version: 1 });
  expect(replay(start(), first, altered(conflict, { message: "other words" }))).not.toThrow();
  expect(replay(start(), first, altered(conflict, { code: "too_old" }))).toThrow("is bad");
});

test("a batch's outputs read back as they were made, however its approvals are abridged", () => {
  const claim = fc.record(
    { account, amount: fc.constantFrom(5, 40), atLeast: fc.constant(1) },
    { requiredKeys: ["account", "amount"] },
  );
  const item = fc.record({
    id: fc.nat(30).map(String),
    holdMs: fc.option(fc.constant(15)),
    metadata: fc.option(fc.constant({ note: "n" })),
    reservations: fc.array(claim, { minLength: 1, maxLength: 2 }),
  });
  const batch = fc.record({
    version: fc.option(version),
    withdrawals: fc.array(item, { minLength: 1 }),
  });
  let abridged = 0;
  fc.assert(
    fc.property(fc.array(batch, { minLength: 1 }), (batches) => {
      const keeper = new Bookkeeper(0);
      keeper.refold(start());
      fold(keeper, 0, {
        type: "settlement",
        id: "s",
        changes: ["a", "b"].map((account) => ({ account, delta: 200 })),
      });
      for (const [index, value] of batches.entries()) {
        const event = eventFrom({ type: "batch", ...value });
        const arrival = { offset: NO_OFFSET, time: index * 10 };
        const { step, outputs } = keeper.event(
          "withdrawals",
          arrival,
          event,
          encodeEvent(event, "avro"),
        );
        const [read] = stepsIn(payloadOf(step));
        const whole = outputs.map((output) => avroOutputs.encode(output));
        expect(read.outputs).toEqual(whole);
        expect(outputsOf(read)).toEqual(whole.map(decodeOutput));
        if (payloadOf(step).length < payloadOf({ ...step, outputs: whole }).length) abridged++;
      }
      expect(keeper.position("test", "w").next).toBe(0);
    }),
    { seed: 1 },
  );
  expect(abridged).toBeGreaterThan(50);
});

test.each([
  [
    { first: 0, count: 1 },
    /records .*"SufficientBalance".*but its input gives .*"InsufficientBalance"/,
  ],
  [{ first: 0, count: 2 }, /approves withdrawals that its input does not have/],
])("replay sees through the forged approvals %o", (run, problem) => {
  const keeper = new Bookkeeper(0);
  keeper.refold(start());
  const step = fold(keeper, 0, {
    type: "withdrawal",
    id: "w",
    reservations: [{ account: "a", amount: 1 }],
  });
  const forged = avroApprovals.encode({ type: "Approvals", ...run, sequence: 1, decidedAt: 0 });
  const payload = payloadOf(start(), { ...step, outputs: [forged] });
  expect(() => replayCommit(new Bookkeeper(0), "j", { revision: 0, payload })).toThrow(problem);
});
