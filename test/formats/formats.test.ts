import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { recoverPayouts } from "@earmark/dispatcher-journal";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { silentLogger } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import { afterAll, describe, expect, test } from "vitest";
import { Position } from "../../services/webhooks/src/position.js";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  jsonLines,
  ROOT,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

// The files under 1/ and 2/ were written by the release of that format, and must never be written again.
// Those of 1 hold every kind of event and output, a paid payout, snapshots, and something waiting, parked
// and in parts. Those of 2 add doubt, resyncs, limits, tokens, a wrong clock, a restore with an unsure
// payout, a webhooks' position, and an index of ids, which the ledger "bulk" has filled.

afterAll(cleanUp);

const stored = (version, name) => join(ROOT, `test/formats/${version}`, name);
const expectedOf = (version) => JSON.parse(readFileSync(stored(version, "expected.json"), "utf8"));
const withoutBulk = (outputs) => outputs.filter(({ ledger }) => ledger !== "bulk");

function restored(version) {
  const data = temporaryDirectory();
  for (const name of ["log.db", "topics.db"])
    writeFileSync(join(data, name), gunzipSync(readFileSync(stored(version, `${name}.gz`))));
  return data;
}

async function opened(version, source) {
  if (source === "stores") return restored(version);
  const data = temporaryDirectory();
  await earmarkJson(["import", stored(version, "archive.avro"), "--data", data]);
  return data;
}

describe.each([1, 2])("format %i", (version) => {
  test("its log verifies to the same head, and its topics read as they did", async () => {
    const expected = expectedOf(version);
    const data = ["--data", restored(version)];
    expect(await earmark(["verify", ...data, "--topics", "--head", expected.head])).toMatchObject({
      status: 0,
    });
    for (const topic of ["decisions", "activity", "rejected"])
      expect(withoutBulk(await earmarkJson([topic, ...data]))).toMatchObject(expected[topic]);
    expect(withoutBulk(await earmarkJson(["replay", ...data]))).toMatchObject(expected.decisions);
    expect(await earmarkJson(["bundles", "--all", ...data])).toMatchObject([
      { state: "finalized" },
    ]);
  });

  test("its snapshots load", async () => {
    const log = await openLog({ dataDir: restored(version) });
    const journals = new Journals(log);
    const book = await recoverBook(journals.journal("scheduler", 0), silentLogger);
    const payouts = await recoverPayouts(journals.journal("dispatcher", 0), silentLogger);
    await log.close();
    expect(book.keeper.book.counts).toMatchObject(
      version === 1 ? { waiting: 1, parked: 1, holds: 1 } : { waiting: 2, parked: 1, doubted: 2 },
    );
    expect(payouts.head.revision).toBeGreaterThan(0);
  });
});

describe.each(["stores", "archive"])("deciding goes on from the %s", (source) => {
  test("of format 1", async () => {
    const { decisions } = expectedOf(1);
    const events = [
      withdrawal("first", 2, { Zoë: 2n ** 70n }, { metadata: { note: "🐝" } }),
      settlement("in parts", { late: 1 }, { part: { index: 1, count: 2 } }),
      settlement(3, {}, { previous: 2, covers: {} }),
    ];
    const next = decisions.length + 1;
    const data = ["--data", await opened(1, source)];
    expect(await earmarkJson(["run", eventFile(events), ...data])).toMatchObject([
      { sequence: next, outcome: "AlreadyExecuted", original: decisions[0] },
      { sequence: next + 1, id: "waits", reserved: [{ account: "late", amount: "7" }] },
    ]);
  });

  test("of format 2", async () => {
    const events = [
      withdrawal("older", null, { ann: 2 }),
      withdrawal("cancelled", null, { ann: 1 }),
      withdrawal("covered", null, { ann: 1 }),
      { type: "settlement", id: "old row", changes: [{ account: "bob", balance: 0, revision: 7 }] },
      withdrawal("by the newer row", null, { bob: 50 }),
      settlement(2, {}, { previous: 1, covers: {} }),
      withdrawal("past the cap", null, { eve: 81 }, { ledger: "limited" }),
      withdrawal("overdrawn", null, { eve: 20 }, { ledger: "limited" }),
      withdrawal("too soon", null, { dee: 9 }, { ledger: "doubted" }),
      {
        type: "resync",
        ledger: "doubted",
        id: "in parts",
        version: 1,
        part: { index: 1, count: 2 },
      },
      withdrawal("mended", null, { dee: 9 }, { ledger: "doubted" }),
    ];
    const data = ["--data", await opened(2, source), "--json"];
    const flags = ["--fail-closed", "--id-window", 50, "--log-level", "info"];
    const { stdout, stderr } = await earmark(["run", eventFile(events), ...data, ...flags]);
    const told = ({ id, reason, state }) => `${id}: ${reason ?? "approved"} ${state ?? ""}`.trim();
    // It runs out 359 days after the samples were written.
    const decisions = jsonLines(stdout).filter(({ id }) => id !== "patient");
    expect(decisions.map(told), stderr).toEqual([
      "older: duplicate voided",
      "cancelled: released",
      "covered: covered",
      "by the newer row: approved",
      "waits: approved",
      "past the cap: cap_exceeded",
      "overdrawn: approved",
      "mended: approved",
    ]);
    expect(stderr).toMatch(/rejected: "too soon".*ledger_in_doubt/);
    expect(stderr).not.toMatch(/damaged|folding the whole journal/);
    expect(jsonLines((await earmark(["unsure", ...data])).stdout)).toMatchObject([
      { id: "unsure" },
    ]);
  });
});

test("the webhooks' position of format 2 loads", async () => {
  const log = await openLog({ dataDir: restored(2) });
  const place = await new Position(new Journals(log).journal("scheduler", 0)).load();
  await log.close();
  expect(place).toEqual({
    head: { revision: expect.any(Number), hash: expect.any(String) },
    delivered: 0,
  });
});
