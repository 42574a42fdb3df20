import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { replay, statementCsv, whatIf } from "@earmark/audit";
import { sealCommit } from "@earmark/journal";
import { MAX_AMOUNT } from "@earmark/protocol";
import { systemClock } from "@earmark/runtime";
import { RULES_VERSION, startStep } from "@earmark/scheduler-journal";
import { Database } from "@earmark/sqlite";
import { parse } from "csv-parse/sync";
import { afterAll, afterEach, describe, expect, test } from "vitest";
import { cleanUp, earmarkJson, eventually } from "../support/cli.js";
import { settlement, verdicts, withdrawal } from "../support/events.js";
import { amounts, collect, EPOCH, TestLog } from "./support.js";

const logs = [];
afterEach(() => Promise.all(logs.splice(0).map((log) => log.close())));
afterAll(cleanUp);

async function given(events, settings = {}) {
  const log = await TestLog.create(settings);
  logs.push(log);
  await log.add(...events);
  return Object.assign(log, { ask: log.audit() });
}

const second = (count) => new Date(EPOCH + count * 1000).toISOString();
const HOLD = { holdMs: 86_400_000 };

describe("explain", () => {
  test("names the reservations and the waiting that stood in the way, as they were then", async () => {
    const { ask } = await given([
      settlement(1, { fay: 100 }),
      withdrawal("hotel", null, { fay: 30 }, HOLD),
      withdrawal("rent", 2, { fay: 60 }),
      withdrawal("big", 2, { fay: 500 }),
      withdrawal("coffee", null, { fay: 5 }),
      { type: "release", id: "hotel" },
      settlement(2, { fay: -60 }),
    ]);
    expect(await ask.explain("coffee")).toMatchObject({
      status: "refused",
      summary: 'Refused, because "big" was waiting ahead of it on "fay".',
      decidedBy: null,
      met: {
        settledVersion: 1,
        balances: [{ account: "fay", requested: "5", ...amounts(100, 90) }],
        inTheWay: {
          reservations: [
            { id: "hotel", amount: "30", version: null, isHold: true },
            { id: "rent", amount: "60", version: 2, isHold: false },
          ],
          otherReserved: "0",
          waiting: [{ id: "big", amount: "500" }],
        },
      },
    });
    expect(await ask.explain("big")).toMatchObject({
      summary:
        'Refused after the settlement of version 2, because "fay" had 40 available, and it asked for 500.',
      waited: { at: second(4), balances: [amounts(100, 90)] },
      decidedBy: { kind: "settlement", version: 2, at: second(7) },
    });
  });

  test("finds one old hold under thousands of cleared reservations, and totals what it leaves out", async () => {
    const rounds = Array.from({ length: 30 }, (_, round) => [
      ...Array.from({ length: 100 }, (_, n) => withdrawal(`w${round}-${n}`, round + 2, { hot: 1 })),
      settlement(round + 2),
    ]);
    const { ask } = await given([
      settlement(1, { hot: 1000 }),
      withdrawal("forgotten", null, { hot: 700 }, HOLD),
      ...rounds.flat().slice(0, -1),
      withdrawal("late", null, { hot: 201 }),
    ]);
    const { reservations, otherReserved } = (await ask.explain("late")).met.inTheWay;
    expect(reservations.slice(0, 2).map(({ id }) => id)).toEqual(["forgotten", "w29-0"]);
    expect([reservations.length, otherReserved]).toEqual([10, "91"]);
    expect((await ask.explain("w3-7")).reservation.endedBy).toMatchObject({ version: 5 });
  });

  test("tells a hold's life in order, and what its end set off", async () => {
    const { ask } = await given([
      settlement(1, { bo: 100 }),
      withdrawal("h", null, { bo: 80 }, { holdMs: 4000 }),
      withdrawal("next", 2, { bo: 70 }),
      { type: "amend", id: "h", amendmentId: "1", reservations: [{ account: "bo", amount: "50" }] },
      withdrawal("h", null, { bo: 1 }),
      { type: "commit", id: "h" },
    ]);
    expect((await ask.explain("h")).story.map(({ text }) => text)).toEqual([
      'Asked for 80 on "bo", as a hold for 4000 ms.',
      'Approved: reserved 80 on "bo".',
      `Amended to 50 on "bo", until ${second(6)}.`,
      'A record with this id was rejected (id_conflict): the id "h" was already used with other content.',
      'Expired, which freed 50 on "bo".',
      "A request to commit it was refused, because it was expired.",
    ]);
    expect((await ask.explain("next")).summary).toBe(
      'Approved after the expiry of "h": reserved 70 on "bo". It still holds 70 on "bo", until a settlement covers it.',
    );
  });

  test("names a release as the cause of its refusal, though an expiry came in the same step", async () => {
    const { ask } = await given([
      settlement(1, { bo: 100 }),
      withdrawal("h", null, { bo: 80 }, { holdMs: 3000 }),
      withdrawal("big", 2, { bo: 500 }),
      withdrawal("small", 2, { bo: 5 }),
      { type: "release", id: "big" },
    ]);
    for (const id of ["big", "small"]) {
      expect((await ask.explain(id)).decidedBy).toMatchObject({ kind: "release", id: "big" });
    }
    expect((await ask.explain("h")).reservation.endedBy).toMatchObject({ at: second(5) });
  });

  test("keeps apart the uses of an id that was forgotten", async () => {
    const { ask } = await given(
      [
        withdrawal("x", null, { al: 5 }),
        ...["f1", "f2", "f3"].map((id) => withdrawal(id, null, { other: 1 })),
        withdrawal("x", 1, { al: 7 }),
        settlement(1, { al: 10 }),
      ],
      { idWindow: 1, forgetIds: true },
    );
    expect(await ask.explain("x")).toMatchObject({
      status: "approved",
      request: { reservations: [{ amount: "7" }] },
      otherUses: [{ sequence: 1, outcome: "InsufficientBalance" }],
    });
    expect(await ask.explain("x", { sequence: 1 })).toMatchObject({
      status: "refused",
      request: { reservations: [{ amount: "5" }] },
      waited: null,
      otherUses: [{ sequence: 5 }],
    });
  });

  test("tells of an id that was only rejected, and does not invent one that never came", async () => {
    const { ask } = await given([withdrawal("w", null, { al: 1 }, { createdAt: second(9000) })]);
    expect(await ask.explain("w")).toMatchObject({
      status: "rejected",
      rejections: [{ code: "created_in_future", excerpt: expect.stringContaining('"id":"w"') }],
    });
    await expect(ask.explain("w\0")).rejects.toMatchObject({ code: "unknown_id" });
    await expect(ask.explain("w", { ledger: "b" })).rejects.toMatchObject({ code: "unknown_id" });
    await expect(ask.explain("")).rejects.toMatchObject({ code: "invalid_input" });
  });
});

describe("past balances and statements", () => {
  const HISTORY = [
    settlement(10, { al: 100 }),
    withdrawal("early", 15, { al: 30 }),
    withdrawal("waits", 15, { al: 90 }),
    settlement(16, { al: 1 }, { previous: 15, covers: {} }),
    settlement(15, { al: 20 }),
    settlement("tip", { al: 5 }),
  ];

  test("a version is as its settlement left it; a skipped one is the one before; a future one is refused", async () => {
    const { ask } = await given(HISTORY);
    const at = (atVersion) => ask.balance("al", { atVersion });
    expect(await at(9)).toMatchObject({ ...amounts(0, 0), settledVersion: null });
    expect(await at(10)).toMatchObject({ ...amounts(100, 0), settledVersion: 10 });
    expect(await at(14)).toEqual(await at(10));
    expect(await at(15)).toMatchObject({ ...amounts(120, 90), settledVersion: 15 });
    expect(await at(16)).toMatchObject(amounts(121, 90));
    await expect(at(17)).rejects.toMatchObject({ code: "version_not_settled" });
    expect(await ask.balance("al")).toMatchObject(amounts(126, 90));
    expect(await ask.balance("al", { at: second(1.999) })).toMatchObject(amounts(100, 0));
    expect(await ask.balance("al", { at: second(2) })).toMatchObject(amounts(100, 30));
    await expect(ask.balance("al", { at: "2026-01-01" })).rejects.toThrow("with its zone");
  });

  test("periods and pages join without a gap", async () => {
    const { ask } = await given(HISTORY);
    const { lines } = await ask.statement("al");
    expect(lines.map((l) => `${l.kind} ${l.settledChange} ${l.reservedChange}`)).toEqual([
      "settle 100 0",
      "reserve 0 30",
      "settle 20 -30",
      "reserve 0 90",
      "settle 1 0",
      "settle 5 0",
    ]);
    const paged = await ask.statement("al", { limit: 4 });
    const splits = [
      [{ toVersion: 12 }, { fromVersion: 13, toVersion: 16 }, { fromVersion: 17 }],
      [{ until: second(1.999) }, { since: second(2) }],
      [{ limit: 4 }, { after: paged.next }],
    ];
    for (const split of splits) {
      const pages = await Promise.all(split.map((query) => ask.statement("al", query)));
      expect(pages.flatMap((page) => page.lines)).toEqual(lines);
      expect(pages.slice(1).map((p) => p.opening)).toEqual(
        pages.slice(0, -1).map((p) => p.closing),
      );
    }
  });

  test("CSV keeps every digit, and users' text stays text", async () => {
    const ids = ["=1+1", "@SUM(A1)", "-2", "\t=x", "007", "1E5", "'q", "12-03", 'a,"b"\r\nc', "42"];
    const metadata = { memo: "Zoë <a&b> \\ 🐝", split: ";=1+1;" };
    const { ask } = await given([
      settlement(1, { "+al": MAX_AMOUNT }),
      ...[...ids, "a;=1;b"].map((id) => withdrawal(id, 2, { "+al": 1 }, { metadata })),
    ]);
    const text = (await collect(statementCsv(ask.wholeStatement("+al")))).join("");
    const rows = parse(text, { bom: true, columns: true }).slice(2);
    const guarded = ids.map((id, index) => (index < 8 ? `'${id}` : id));
    expect(rows.map(({ id }) => id)).toEqual([...guarded, "a;'=1;b"]);
    expect(text).not.toContain(";=");
    expect(rows[0]).toMatchObject({
      account: "'+al",
      available: `'${MAX_AMOUNT - 1n}`,
      reserved: "1",
    });
    expect(JSON.parse(rows[0].metadata)).toEqual(metadata);
  });

  test("a series is bounded, and keeps its first and last point", async () => {
    const { ask } = await given(Array.from({ length: 100 }, (_, n) => settlement(n, { al: 1 })));
    const { sampled, points } = await ask.series("al", { points: 4 });
    expect([sampled, points.map(({ version }) => version)]).toEqual([true, [0, 33, 66, 99]]);
    expect((await ask.series("al")).points).toHaveLength(100);
  });
});

test("ledgers whose names differ only after a NUL are listed apart", async () => {
  const names = ["l\0a", "l\0b"];
  const { ask } = await given(names.map((ledger) => settlement(1, { al: 1 }, { ledger })));
  for (const allowed of [null, new Set(names)]) {
    expect((await ask.ledgers(allowed)).ledgers.map(({ ledger }) => ledger)).toEqual(names);
  }
});

test("lists: totals, search, pages, and only the ledgers asked for", async () => {
  const { ask } = await given([
    settlement(1, { al: 10, alma: 1 }),
    withdrawal("a\0one", 2, { al: "all" }),
    withdrawal("a\0two", 2, { alba: 1 }),
    withdrawal("b", null, { al: 1 }),
    withdrawal("b", null, { al: 2 }),
    settlement(1, { cy: -1 }, { ledger: "other" }),
  ]);
  expect((await ask.ledgers(null, { limit: 1 })).next).toBe("main");
  expect((await ask.ledgers(new Set(["main"]))).ledgers).toEqual([
    {
      ledger: "main",
      settledVersion: 1,
      decisions: { SufficientBalance: 1, InsufficientBalance: 1, AlreadyExecuted: 0 },
      waiting: 1,
      settlements: 1,
      lastSettlementAt: "2026-01-01T00:00:01.000Z",
      parked: 0,
      unacknowledged: 0,
      alarms: 0,
      rejections: 1,
      lastAt: second(4),
    },
  ]);
  expect((await ask.search("a\0")).withdrawals).toEqual([
    { id: "a\0one", outcome: "SufficientBalance" },
    { id: "a\0two", outcome: null },
  ]);
  expect((await ask.search("al")).accounts.map((a) => a.account)).toEqual(["al", "alba", "alma"]);
  const newest = await ask.decisions({ limit: 1 });
  const rest = await ask.decisions({ before: newest.next });
  expect([newest, rest].map(({ decisions }) => decisions.map(({ id }) => id))).toEqual([
    ["b"],
    ["a\0one"],
  ]);
  expect((await ask.alarms()).alarms).toMatchObject([
    { ledger: "other", code: "negative_balance" },
  ]);
  expect((await ask.alarms(new Set(["main"]))).alarms).toEqual([]);
});

describe("the index", () => {
  const START = [settlement(1, { al: 10 }), withdrawal("w", 2, { al: 3 })];
  const fileOf = ({ indexDirectory }) =>
    join(
      indexDirectory,
      readdirSync(indexDirectory).find((name) => name.endsWith(".db")),
    );
  const withFile = (path, sql) => {
    const database = new Database(path);
    database.exec(sql);
    database.close();
  };

  test.each([
    ["is garbage", (path) => writeFileSync(path, "x".repeat(9000))],
    ["is cut short", (path) => writeFileSync(path, readFileSync(path).subarray(0, 10_000))],
    ["has another format", (path) => withFile(path, "DELETE FROM lines; PRAGMA user_version = 99")],
    ["lacks a table", (path) => withFile(path, "DROP TABLE lines")],
    ["has a damaged fact", (path) => withFile(path, "UPDATE facts SET bytes = x'c301'")],
  ])("is built anew when it %s", async (_, damage) => {
    const log = await given(START);
    const before = await log.ask.explain("w");
    await log.ask.close();
    damage(fileOf(log));
    expect(await log.audit().explain("w")).toEqual(before);
    expect(readdirSync(log.indexDirectory).filter((name) => name.startsWith("0."))).toEqual([]);
  });

  test("is built anew for another history, longer or shorter", async () => {
    const log = await given(START);
    const longer = await (await given([settlement(1, { al: 77 })])).add(settlement(2));
    const via = (other) => other.audit({ directory: log.indexDirectory }).balance("al");
    expect(await via(log)).toMatchObject(amounts(10, 3));
    expect(await via(longer)).toMatchObject(amounts(77, 0));
    expect(await via(log)).toMatchObject(amounts(10, 3));
  });

  test("may be deleted or rebuilt under one who has it open", async () => {
    const log = await given(START);
    await log.ask.balance("al");
    expect(await log.audit().rebuild()).toBe(2);
    await log.add(settlement(2, { al: -3 }));
    expect(await log.ask.balance("al")).toMatchObject(amounts(7, 0));
    rmSync(log.indexDirectory, { recursive: true });
    await log.add(settlement(3, { al: 1 }));
    expect(await log.ask.balance("al")).toMatchObject(amounts(8, 0));
  });

  test("is shared by processes that catch up and rebuild at once", async () => {
    const log = await given([settlement(1, { al: 100_000 })]);
    for (let round = 0; round < 20; round++) {
      await log.add(
        ...Array.from({ length: 500 }, (_, n) => withdrawal(`${round}-${n}`, 2, { al: 1 })),
      );
    }
    const ask = (...args) => earmarkJson([...args, "--data", log.data]);
    const [, , ...answers] = await Promise.all([
      ask("reindex"),
      log.audit({ gentle: true }).rebuild(),
      ask("balance", "al"),
      ask("balance", "al"),
      Promise.all([log.audit({ gentle: true }).balance("al")]),
    ]);
    for (const [answer] of answers) expect(answer).toMatchObject(amounts(100_000, 10_000));
    expect((await log.ask.ledgers()).ledgers[0].decisions.SufficientBalance).toBe(10_000);
  });

  test("a list says how far it is behind, while another process holds the lock", async () => {
    const log = await given(START);
    await log.ask.balance("al");
    await log.add(withdrawal("unseen", 2, { al: 1 }));
    const other = new Database(fileOf(log)).exec("BEGIN IMMEDIATE");
    // This one waits for the lock, however the wall clock jumps meanwhile.
    let days = 0;
    const clock = { ...systemClock, now: () => EPOCH + days++ * 86_400_000 };
    const answer = log.audit({ clock }).balance("al");
    const listed = await log.audit({ gentle: true, impatient: true }).decisions();
    other.close();
    expect(listed).toMatchObject({ behind: 1, decisions: [{ id: "w" }] });
    expect(await answer).toMatchObject(amounts(10, 4));
  });

  test("follows the log in the background", async () => {
    const log = await given(START);
    await log.ask.balance("al");
    const stop = new AbortController();
    const following = log.audit({ gentle: true }).follow(stop.signal);
    await log.add(settlement(2));
    await eventually("the index", () => {
      const database = new Database(fileOf(log), { readOnly: true });
      const { revision } = database.prepare("SELECT revision FROM heads").get() ?? {};
      database.close();
      return revision === 3;
    });
    stop.abort();
    await following;
  });

  test("passes over a commit that was never completed", async () => {
    const log = await given(START);
    const [part] = sealCommit(log.head, Buffer.alloc(1_500_000));
    await log.journal.appendEntry(log.head.revision, part.bytes);
    expect(await log.ask.balance("al")).toMatchObject(amounts(10, 3));
    log.head = part.after;
    await log.add(withdrawal("after", 2, { al: 1 }));
    expect(await log.ask.explain("after")).toMatchObject({ evidence: { entry: 3 } });
  });
});

describe("replay", () => {
  const HISTORY = [
    settlement(1, { al: 50, bo: 50 }),
    withdrawal("big", 2, { al: 100, bo: 1 }),
    withdrawal("small", 2, { al: 30 }),
    withdrawal("small", 2, { al: 30 }),
    withdrawal("now", null, { cy: 1 }),
    withdrawal("elsewhere", null, { bo: 1 }, { ledger: "other" }),
    settlement(2),
    withdrawal("ahead", 9, { bo: 1 }),
    withdrawal("ahead", 9, { bo: 1 }),
  ];

  test("filters by ledger, account, version and time", async () => {
    const { journals } = await given(HISTORY);
    const ids = async (filter) =>
      (await collect(replay(journals, filter))).flat().map(({ id }) => id);
    expect(await ids({ ledger: "other" })).toEqual(["elsewhere"]);
    expect(await ids({ ledger: "main", account: "bo" })).toEqual(["big", "ahead", "ahead"]);
    expect(await ids({ fromVersion: 1, toVersion: 2 })).toEqual(["now", "big", "small"]);
    expect(await ids({ since: second(6), until: second(7) })).toEqual([
      "elsewhere",
      "big",
      "small",
    ]);
    await expect(ids({ fromVersion: 3, toVersion: 2 })).rejects.toThrow("backwards");
  });

  test("a what-if lists only what differs, and writes nothing", async () => {
    const { journals, journal } = await given(HISTORY);
    const under = async (settings, filter) =>
      (await collect(whatIf(journals, settings, filter)))
        .flat()
        .map(({ recorded, whatIf }) => [...verdicts([recorded]), whatIf?.outcome]);
    const small = ["small InsufficientBalance", "SufficientBalance"];
    const ahead = ["ahead SufficientBalance", undefined];
    expect(await under({ afterRefusal: "retry" })).toEqual([small]);
    expect(await under({ scheduler: "naive" })).toEqual([small, ahead]);
    expect(await under({ scheduler: "naive" }, { account: "bo" })).toEqual([ahead]);
    expect(await journal.length()).toBe(2);
  });
});

test("a log that goes on under later rules is refused, by the index as by a replay", async () => {
  const log = await TestLog.create();
  logs.push(log);
  log.steps.add(startStep({ ...log.keeper.start, rules: RULES_VERSION + 1 }, EPOCH));
  await log.commit();
  const refusal = {
    code: "unsupported_format",
    message: expect.stringContaining(`rules version ${RULES_VERSION + 1}`),
  };
  await expect(collect(replay(log.journals))).rejects.toMatchObject(refusal);
  await expect(log.audit().balance("ann")).rejects.toMatchObject(refusal);
});
