import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { silentLogger } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import { afterAll, expect, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  ROOT,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

// The files under 1/ were written by the first release, and must never be written again. They hold
// every kind of event and output, a paid payout, snapshots, and something waiting, parked and in parts.

afterAll(cleanUp);

const stored = (name) => join(ROOT, "test/formats/1", name);
const expected = JSON.parse(readFileSync(stored("expected.json"), "utf8"));

function restored() {
  const data = temporaryDirectory();
  for (const name of ["log.db", "topics.db"])
    writeFileSync(join(data, name), gunzipSync(readFileSync(stored(`${name}.gz`))));
  return data;
}

test("its log verifies to the same head, and its topics read as they did", async () => {
  const data = ["--data", restored()];
  expect(await earmark(["verify", ...data, "--topics", "--head", expected.head])).toMatchObject({
    status: 0,
  });
  for (const topic of ["decisions", "activity", "rejected"])
    expect(await earmarkJson([topic, ...data])).toMatchObject(expected[topic]);
  expect(await earmarkJson(["replay", ...data])).toMatchObject(expected.decisions);
  expect(await earmarkJson(["bundles", "--all", ...data])).toMatchObject([{ state: "finalized" }]);
});

test("its snapshot loads", async () => {
  const log = await openLog({ dataDir: restored() });
  const recovery = await recoverBook(new Journals(log).journal("scheduler", 0), silentLogger);
  await log.close();
  expect(recovery.keeper.book.counts).toMatchObject({ waiting: 1, parked: 1, holds: 1 });
});

test.each(["stores", "archive"])("deciding goes on from its %s", async (source) => {
  const data = source === "stores" ? restored() : temporaryDirectory();
  if (source === "archive") {
    copyFileSync(stored("archive.avro"), join(data, "archive.avro"));
    await earmarkJson(["import", join(data, "archive.avro"), "--data", data]);
  }
  const events = [
    withdrawal("first", 2, { Zoë: 2n ** 70n }, { metadata: { note: "🐝" } }),
    settlement("in parts", { late: 1 }, { part: { index: 1, count: 2 } }),
    settlement(3, {}, { previous: 2, covers: {} }),
  ];
  const next = expected.decisions.length + 1;
  expect(await earmarkJson(["run", eventFile(events), "--data", data])).toMatchObject([
    { sequence: next, outcome: "AlreadyExecuted", original: expected.decisions[0] },
    { sequence: next + 1, id: "waits", reserved: [{ account: "late", amount: "7" }] },
  ]);
});
