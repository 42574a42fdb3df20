import { readdirSync } from "node:fs";
import { findingOf, readerOf, statementCsv, verifyLog, whatIf } from "@earmark/audit";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { amounts, collect, EPOCH, TestLog } from "./support.js";

const logs = [];
afterEach(() => Promise.all(logs.splice(0).map((log) => log.close())));
afterAll(cleanUp);

/** Each step is an event, or something to do to the log. */
async function given(steps, settings = { failClosed: true }) {
  const log = await TestLog.create(settings);
  logs.push(log);
  const andThen = async (...more) => {
    for (const step of more) typeof step === "function" ? step(log) : log.fold(step);
    await log.commit();
  };
  await andThen(...steps);
  const ask = log.audit();
  const told = async (id) => (await ask.explain(id)).story.map(({ text }) => text);
  return { ask, told, andThen, journals: log.journals };
}

const DAY = 86_400;
const second = (count) => new Date(EPOCH + count * 1000).toISOString();
const stepClock = (seconds) => (log) => log.stepClock(seconds * 1000);
const tick = (seconds) => (log) => log.tick(seconds * 1000);
const block = (version, deltas, previous = version - 1, covers = { through: version }) =>
  settlement(version, deltas, { previous: version === 1 ? null : previous, covers });
const resync = (id, version, ann, more = {}) => ({
  type: "resync",
  id,
  version,
  whole: false,
  changes: [{ account: "ann", balance: String(ann) }],
  ...more,
});

describe("a resync", () => {
  const REORG = [
    block(1, { ann: 10, bob: 5 }),
    block(2, { ann: 20 }),
    block(3, { ann: 40 }),
    block(4, { ann: 80 }),
    resync("r1", 2, 11, { whole: true }),
    block(3, { ann: 1 }),
  ];

  test("takes the place of its version and those above, which a time still reaches", async () => {
    const { ask } = await given(REORG);
    const at = (atVersion) => ask.balance("ann", { atVersion });
    const undoing = `the resync "r1" of ${second(5)} took it from 4 to 2`;
    expect(await at(1)).toEqual({
      ledger: "main",
      account: "ann",
      ...amounts(10, 0),
      settledVersion: 1,
    });
    expect(await at(2)).toMatchObject(amounts(11, 0));
    expect(await at(3)).toMatchObject({
      ...amounts(12, 0),
      caveats: [expect.stringContaining(undoing)],
    });
    await expect(at(4)).rejects.toThrow(`is at version 3, and ${undoing}`);
    expect(await ask.balance("ann", { at: second(4) })).toMatchObject({
      settled: "150",
      settledVersion: 4,
    });
  });

  test("without a version leaves the versions as they were", async () => {
    const { ask } = await given([block(1, { ann: 10 }), resync("r1", null, 7)]);
    const balance = await ask.balance("ann", { atVersion: 1 });
    expect([balance.settled, balance.caveats]).toEqual(["10", undefined]);
  });

  test("is a line of each account that it set, in the period of its version", async () => {
    const { ask } = await given(REORG);
    const { opening, lines } = await ask.statement("ann", { fromVersion: 2, toVersion: 2 });
    expect([
      opening.settled,
      ...lines.map((l) => `${l.kind} ${l.version} ${l.settledChange}`),
    ]).toEqual(["10", "settle 2 20", "settle 3 40", "settle 4 80", "resync 2 -139"]);
    const csv = (await collect(statementCsv(ask.wholeStatement("bob")))).join("");
    expect(csv).toContain(`${second(5)},"main","bob",2,resync,"r1",-5,0,0,0,0,\r\n`);
  });

  test("puts what was open beyond a later through, and explain says so", async () => {
    const { ask, told, andThen } = await given([
      block(1, { ann: 10 }),
      withdrawal("early", 2, { ann: 4 }),
      withdrawal("waits", 2, { ann: 20 }),
      resync("r1", 1, 50),
      block(2, {}),
    ]);
    const stuck =
      "until a settlement covers it by its id or it is voided: after a resync, covers.through does not clear it.";
    expect((await ask.explain("waits")).summary).toBe(
      `Approved after the resync "r1" of version 1: reserved 20 on "ann". It still holds 20 on "ann", ${stuck}`,
    );
    await andThen({ type: "void", id: "early", note: "never paid" });
    expect((await told("early")).slice(2)).toEqual([
      'The resync "r1" set the balances that it names, and the settled version to 1.',
      'Voided, which freed 4 on "ann". Note: "never paid".',
    ]);
  });
});

test("an approval without a version is cleared by through only in a turn that does not fail closed", async () => {
  const { ask, andThen } = await given(
    [
      block(1, { ann: 10 }),
      withdrawal("w", null, { ann: 4 }),
      (log) => log.start({ failClosed: true }),
      block(2, {}),
    ],
    {},
  );
  expect((await ask.explain("w")).reservation).toMatchObject({
    state: "reserved",
    beyondThrough: "no_version",
  });
  await andThen((log) => log.start({}), block(3, {}));
  expect((await ask.explain("w")).reservation).toMatchObject({
    state: "settled",
    endedBy: { version: 3 },
  });
});

describe("doubt", () => {
  test("shows on its ledger, with each cause, until it ends", async () => {
    const { ask, andThen } = await given([(log) => log.garble(1), (log) => log.garble(2)]);
    const summary = async () => (await ask.ledgers()).ledgers[0];
    expect((await summary()).doubt).toMatchObject({
      since: second(1),
      halted: true,
      alarms: [{ cause: "rejected", version: 2 }],
    });
    expect((await ask.rejections()).rejections[0].settlement).toMatchObject({ version: 2 });
    await andThen((log) => log.start({}), tick(1));
    expect((await summary()).doubt).toMatchObject({ since: second(1), halted: false });
    await andThen(resync("r1", 2, 5));
    expect([(await summary()).doubt, (await summary()).doubtEndedAt]).toEqual([
      undefined,
      second(4),
    ]);
  });

  test("is told of a withdrawal that it turned away, and of one that it kept waiting", async () => {
    const retried = withdrawal("retried", null, { bob: 1 });
    const { ask, told, andThen } = await given(
      [
        block(1, { ann: 10, bob: 1 }),
        withdrawal("hold", null, { ann: 10 }, { holdMs: 60_000 }),
        withdrawal("waits", 2, { ann: 5 }),
        tick(10),
        { type: "commit", id: "hold" },
        { type: "release", id: "hold" },
        retried,
      ],
      { failClosed: true, maxSilenceMs: 10_000 },
    );
    expect((await ask.explain("retried")).status).toBe("rejected");
    expect(await ask.explain("waits")).toMatchObject({
      summary: "It waits because the ledger is in doubt, and is judged again when that ends.",
      met: { inDoubt: true },
    });
    await andThen(block(1, { ann: 10, bob: 1 }), retried);
    expect(await told("hold")).toContain(
      "A request to commit it was refused, because the ledger was in doubt.",
    );
    expect((await told("waits")).slice(2)).toEqual([
      "The ledger was in doubt, because its feed was silent for too long. Approvals stopped.",
      "The ledger's doubt ended.",
      `Approved after the ledger's doubt no longer stopped it: reserved 5 on "ann".`,
    ]);
    expect(await told("retried")).toEqual([
      expect.stringContaining("It was turned away, and its id stayed unused (ledger_in_doubt)"),
      'Asked for 1 on "bob".',
      'Approved: reserved 1 on "bob".',
    ]);
  });
});

describe("explain", () => {
  test("names the release or the settlement that overtook a withdrawal", async () => {
    const { ask, told, andThen } = await given([
      block(1, { ann: 10 }, null, { ids: ["paid"] }),
      { type: "abort", id: "cancelled", note: "changed my mind" },
    ]);
    await expect(ask.explain("paid")).rejects.toThrow(
      `no withdrawal "paid", though the settlement of version 1 named it at ${second(1)}`,
    );
    await andThen(
      withdrawal("paid", null, { ann: 1 }),
      withdrawal("cancelled", null, { ann: 1, fees: 0 }),
    );
    expect((await ask.explain("paid")).summary).toBe(
      "Already executed: the settlement of version 1 covered it before it came.",
    );
    expect(await told("cancelled")).toEqual([
      'A request to abort it found no such withdrawal, and was remembered. Note: "changed my mind".',
      'Asked for 1 on "ann" and 0 on "fees". A leg of 0 is dropped.',
      "Refused, because it was aborted before it came.",
    ]);
  });

  test("names the expired wait that made way, among several that expired at once", async () => {
    const { ask } = await given([
      block(1, { ann: 10, bob: 10 }),
      withdrawal("big-ann", 9, { ann: 99 }, { waitMs: 5000 }),
      withdrawal("big-bob", 9, { bob: 99 }, { waitMs: 5000 }),
      withdrawal("small", 9, { ann: 1 }),
      tick(60),
    ]);
    expect((await ask.explain("small")).summary).toMatch(
      /^Approved after the expired wait of "big-ann"/,
    );
    expect((await ask.explain("big-bob")).summary).toBe(
      "Refused, because it had waited as long as it may.",
    );
  });

  test("tells a repeat of a recalled id as a repeat, with what had become of it", async () => {
    const hold = withdrawal("h", null, { ann: 5 }, { holdMs: 60_000 });
    const others = ["a", "b", "c"].map((id) => withdrawal(id, null, { bob: 1 }));
    const { ask, told } = await given(
      [block(1, { ann: 10 }), hold, { type: "release", id: "h" }, ...others, hold],
      { idWindow: 1 },
    );
    expect((await told("h")).at(-1)).toBe(
      "Sent again, and answered with the first decision (sequence 5, AlreadyExecuted). Its reservation had been released, so this was no leave to pay.",
    );
    expect(await ask.explain("h")).toMatchObject({ decision: { sequence: 1 }, otherUses: [] });
  });
});

describe("a clock that was wrong for a while", () => {
  const deposit = (id) => settlement(id, { ann: 1 });
  const episode = (days) => [
    deposit("a"),
    tick(DAY / 2),
    deposit("b"),
    stepClock(days * DAY),
    deposit("c"),
    stepClock(-days * DAY),
    deposit("d"),
    tick(3 * DAY),
    deposit("e"),
  ];

  test.each([
    ["ahead", 2],
    ["behind", -2],
  ])("hides none of the true history when it was %s", async (_, days) => {
    const { ask } = await given(episode(days));
    const settledAt = async (at) => (await ask.balance("ann", { at: second(at) })).settled;
    const times = [1, DAY / 4, DAY / 2 + 2, DAY / 2 + 4, DAY, 3 * DAY, 4 * DAY];
    expect(await Promise.all(times.map(settledAt))).toEqual(["1", "1", "2", "4", "4", "4", "5"]);
    expect(await settledAt(days * DAY + DAY / 2 + 3)).toBe("3");
  });

  test("says when a time came twice, and refuses a period that would run backwards", async () => {
    const { ask } = await given(episode(2));
    const wrong = second(2.5 * DAY + 3);
    expect((await ask.statement("ann", { until: wrong })).caveats).toEqual([
      expect.stringContaining(`passed ${wrong} more than once`),
    ]);
    await expect(ask.statement("ann", { since: second(DAY), until: wrong })).rejects.toThrow(
      "set back",
    );
  });

  test("moves the deadlines that are told, and leaves stories and alarms in the log's order", async () => {
    const { ask, told, andThen } = await given([
      block(1, { ann: 10 }),
      stepClock(DAY),
      withdrawal("h", null, { ann: 10 }, { holdMs: 60_000 }),
      withdrawal("w", 2, { ann: 1 }, { waitMs: 30_000 }),
      (log) => log.garble(),
      stepClock(-DAY),
    ]);
    expect((await ask.explain("h")).reservation.expiresAt).toBe(second(62));
    expect((await ask.waiting()).waiting[0].until).toBe(second(33));
    expect((await told("w")).at(-1)).toContain(
      `If it still waits at ${second(33)}, it is refused.`,
    );
    await andThen({ type: "release", id: "h" }, resync("r1", 1, 10));
    expect((await told("h")).slice(1)).toEqual([
      'Approved: reserved 10 on "ann".',
      "The log's clock was set back by 86400000 ms, and every deadline with it.",
      'Released, which freed 10 on "ann".',
    ]);
    for (const among of [null, new Set(["main"])]) {
      expect((await ask.alarms(among)).alarms.map(({ code }) => code)).toEqual([
        "doubt_ended",
        "clock_wrong",
        "ledger_in_doubt",
        "clock_wrong",
      ]);
    }
  });
});

describe("a what-if", () => {
  const outcomes = async (journals, settings) =>
    (await collect(whatIf(journals, settings)))
      .flat()
      .map(
        ({ id, recorded, whatIf }) =>
          `${id} ${recorded?.outcome} ${whatIf?.reason ?? whatIf?.outcome}`,
      );

  test("tries the new settings on a log of the first rules", async () => {
    const { journals } = await given(
      [
        block(1, { ann: 10 }),
        withdrawal("waits", 9, { bob: 1 }),
        block(1, { ann: 3 }),
        withdrawal("w", null, { ann: 10 }),
      ],
      { rules: 1 },
    );
    expect(await outcomes(journals, { failClosed: false })).toEqual([]);
    expect(await outcomes(journals, { failClosed: true })).toEqual([
      "w SufficientBalance undefined",
    ]);
    expect(await outcomes(journals, { maxWaitMs: 1500 })).toEqual(["waits undefined wait_expired"]);
  });

  test("recalls ids by its own history, past what it holds in memory, and leaves no file", async () => {
    const first = withdrawal("w", null, { ann: 50 });
    const flood = Array.from({ length: 10 }, (_, batch) => ({
      type: "batch",
      withdrawals: Array.from({ length: 1000 }, (_, n) => ({
        id: `${batch}-${n}`,
        reservations: [{ account: "bob", amount: "1" }],
      })),
    }));
    const { journals, andThen } = await given([block(1, { ann: 10 }), first, ...flood], {});
    // The log has no need to recall it, so only the what-if's own index can.
    await andThen(first);
    const temporary = temporaryDirectory();
    vi.stubEnv("TMPDIR", temporary);
    const files = new Set();
    for await (const differences of whatIf(journals, { idWindow: 1 })) {
      expect(differences).toEqual([]);
      for (const name of readdirSync(temporary)) files.add(name);
    }
    vi.unstubAllEnvs();
    expect([files.size, readdirSync(temporary)]).toEqual([1, []]);
    expect(await outcomes(journals, { idWindow: 1, forgetIds: true })).toEqual([
      "w AlreadyExecuted insufficient_funds",
    ]);
  });
});

test.each([
  ["is missing", () => {}, "was used before, and it was not recalled"],
  ["is forged", (id, found) => found({ ...id, time: id.time + 1 }), "is not what the history left"],
])("verify finds a recall that %s, if asked to check ids", async (_, pass, cause) => {
  const first = withdrawal("w", null, { ann: 5 });
  const others = ["a", "b"].map((id) => withdrawal(id, null, { bob: 1 }));
  const { journals, andThen } = await given([first, ...others], { idWindow: 1 });
  const spoil = ({ book: { retired } }) => {
    const seek = retired.seek.bind(retired);
    retired.seek = (event, seeker) =>
      seek(event, { ...seeker, found: (id) => pass(id, seeker.found) });
  };
  await andThen(spoil, first);
  const verify = async (ids) => verifyLog(await readerOf(journals), { ids }).catch(findingOf);
  expect(await verify(false)).toMatchObject({ decisions: 4 });
  expect(await verify(true)).toMatchObject({ entry: 2, cause: expect.stringContaining(cause) });
});
