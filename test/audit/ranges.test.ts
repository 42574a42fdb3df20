import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { findingOf, parseHead, readerOf, verifyLog } from "@earmark/audit";
import { spelledOut } from "@earmark/core";
import { eventFrom } from "@earmark/protocol";
import { Bookkeeper } from "@earmark/scheduler-journal";
import { afterAll, expect, test } from "vitest";
import { sealed } from "../../packages/audit/src/verify/seal.js";
import { cleanUp, DIST } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { stepMaker } from "./histories.js";
import { randomFrom, TestLog } from "./support.js";

const program = pathToFileURL(join(DIST, "verify-main.js"));
const logs = [];
afterAll(async () => {
  await Promise.all(logs.map((log) => log.close()));
  cleanUp();
});

async function newLog(settings) {
  logs.push(await TestLog.create(settings));
  return logs.at(-1);
}

function loaded(pieces) {
  const keeper = new Bookkeeper(0, {}, true);
  for (const piece of structuredClone(pieces)) keeper.load(piece);
  return keeper;
}

/** The result or the finding, which must be the same on one thread, and how many entries the walk read itself. */
async function verify(log, { noted, ...options } = {}) {
  const reader = await readerOf(log.journals);
  const fault = (error) => findingOf(error) ?? Promise.reject(error);
  const alone = await verifyLog(reader, { noted }).catch(fault);
  let walked = 0;
  async function* entries(journal) {
    for await (const entry of reader.entries(journal)) {
      walked++;
      yield entry;
    }
  }
  const sideBySide = { log: log.journals, threads: 2, leastBytes: 1, program, ...options };
  const result = await verifyLog({ ...reader, entries }, { noted, sideBySide }).catch(fault);
  expect(result).toEqual(alone);
  return { ...result, walked };
}

/** Ten entries, with snapshots after 4 and 7. `at[N]` runs before entry N, and `forge[N]` alters a snapshot. */
async function history({ at = {}, forge = {} } = {}) {
  const log = await newLog();
  await log.add(settlement(1, { a: 100, b: 5 }));
  for (let entry = 2; entry < 10; entry++) {
    await at[entry]?.(log);
    if (entry === 4 || entry === 7) {
      const pieces = structuredClone(log.keeper.save());
      await log.journal.snapshots.write(log.head, forge[entry]?.(pieces) ?? pieces);
    }
    await log.add(withdrawal(`w${entry}`, 1, { a: 20 }));
  }
  return log;
}

const richer = (pieces) =>
  spelledOut(pieces).map((piece) =>
    piece.kind === "balances"
      ? { ...piece, balances: piece.balances.map((each) => each + 1000n) }
      : piece,
  );
/** The scheduler decides from here on with money that no settlement gave. */
const cheat = (log) => {
  log.keeper = loaded(richer(log.keeper.save()));
};

test("the walk passes over ranges that threads vouch for, and finds a noted head in them", async () => {
  let noted;
  const note = async (log) => {
    noted = parseHead((await verifyLog(await readerOf(log.journals))).head);
  };
  const log = await history({ at: { 6: note } });
  expect(await verify(log, { noted })).toMatchObject({ decisions: 8, entries: 10, walked: 4 });
  const other = { ...noted, hash: `${noted.hash[0] === "0" ? 1 : 0}${noted.hash.slice(1)}` };
  expect((await verify(log, { noted: other })).cause).toMatch("not the one whose head hash");
});

test("a small log, one thread, or a missing file leaves all to the walk", async () => {
  const log = await history();
  const lost = pathToFileURL(join(DIST, "lost.js"));
  for (const options of [{ leastBytes: undefined }, { threads: 1 }, { program: lost }])
    expect(await verify(log, options)).toMatchObject({ decisions: 8, walked: 10 });
});

function bomb(pieces) {
  let nest = [];
  for (let level = 0; level < 60; level++) nest = [nest, nest];
  return [{ ...pieces[0], nest }, ...pieces.slice(1)];
}

test.each([
  ["the older has more money", { 4: richer }, 7],
  ["the newer has", { 7: richer }, 10],
  [
    "one has a piece twice",
    { 4: (all) => [...all, all.find(({ kind }) => kind === "reservations")] },
    7,
  ],
  ["one is no state, and one unfolds without end", { 4: () => [null], 7: bomb }, 10],
])("a sound log passes with bad snapshots: %s", async (_, forge, walked) => {
  expect(await verify(await history({ forge }))).toMatchObject({ decisions: 8, walked });
});

test("a sound log passes when a snapshot's entries are gone", async () => {
  const log = await history();
  await log.log.truncate(`${log.journal.name}-snapshots`, 1);
  expect(await verify(log)).toMatchObject({ decisions: 8, walked: 7 });
});

test.each([2, 4, 7])("snapshots that back a cheat from entry %i do not hide it", async (entry) => {
  expect(await verify(await history({ at: { [entry]: cheat } }))).toMatchObject({
    entry: 7,
    cause: expect.stringMatching(/^it records .*SufficientBalance.*but its input gives/),
  });
});

test("of faults in several ranges the first is named", async () => {
  const skip = (log) =>
    log.book.fold(eventFrom(withdrawal(`x${log.offset}`, 1, { b: 1 })), log.time);
  expect(await verify(await history({ at: { 5: skip, 8: skip } }))).toMatchObject({ entry: 5 });
});

test("a fault in the last range alone is named", async () => {
  expect(await verify(await history({ at: { 8: cheat } }))).toMatchObject({ entry: 8 });
});

test("whole journals go to threads, and a fault in one is named", async () => {
  const log = await history();
  const { operators } = log.journals;
  const dispatcher = log.journals.journal("dispatcher", 0);
  await operators.append(operators.chain().head, Buffer.from("{"));
  expect(await verify(log)).toMatchObject({ journal: operators.name, entry: 0, walked: 5 });
  await dispatcher.appendEntry(0, Buffer.from("no entry"));
  expect(await verify(log)).toMatchObject({ journal: dispatcher.name, entry: 0 });
});

test("a seal ignores the order of accounts, and ids that are held only for the index", async () => {
  const log = await newLog({ idWindow: 100 });
  const replaying = new Bookkeeper(0);
  replaying.load(log.keeper.save().at(-1));
  log.onStep = (step) => replaying.refold(step);
  await log.add(settlement(1, { a: 1, b: 2, c: 3 }));
  const withdrawals = Array.from({ length: 4500 }, (_, index) => ({
    id: `w${index}`,
    reservations: [{ account: "a", amount: "9" }],
  }));
  for (let from = 0; from < 4500; from += 500)
    log.fold({ type: "batch", version: 1, withdrawals: withdrawals.slice(from, from + 500) });
  const live = spelledOut(log.keeper.save()).map((piece) => {
    if (piece.kind !== "balances") return piece;
    return {
      ...piece,
      accounts: piece.accounts.toReversed(),
      balances: piece.balances.toReversed(),
    };
  });
  expect(live.length).toBeGreaterThan(replaying.save().length);
  const { seal, pieces } = sealed(log.head, live);
  expect(sealed(log.head, replaying.save()).seal).toBe(seal);
  expect(sealed(log.head, loaded(pieces).save()).seal).toBe(seal);
  expect(sealed({ ...log.head, hash: "other" }, live).seal).not.toBe(seal);
});

test.each([1, 3, 4])(
  "random history %i, with restarts, is vouched for from its snapshots",
  async (seed) => {
    const log = await newLog({ idWindow: 12, rules: seed === 1 ? 1 : undefined });
    const step = stepMaker(randomFrom(seed), log, { idWindow: 12 }, seed > 2);
    for (let entry = 1; entry < 7; entry++) {
      if (entry === 3 || entry === 5)
        await log.journal.snapshots.write(log.head, log.keeper.save());
      if (entry === 2 || entry === 4) log.keeper = loaded(log.keeper.save());
      for (let steps = 0; steps < 60; steps++) step();
      await log.commit();
    }
    expect(await verify(log)).toMatchObject({ entries: 7, walked: 3 });
  },
);
