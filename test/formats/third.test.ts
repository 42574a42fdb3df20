import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { recoverPayouts } from "@earmark/dispatcher-journal";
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

// These files of 3/ must never be written again. They hold payouts with only a destination, a rejected one,
// returns, a told nonce and a reset, bundles that were split, and a pause with two halves waiting in it. The ledger
// "door" has a batch that skipped its topic, with abridged approvals and a trace. The output topics are views.

afterAll(cleanUp);

const stored = (name) => join(ROOT, "test/formats/3", name);
const expected = JSON.parse(readFileSync(stored("expected.json"), "utf8"));

function restored() {
  const data = temporaryDirectory();
  for (const name of ["log.db", "topics.db"])
    writeFileSync(join(data, name), gunzipSync(readFileSync(stored(`${name}.gz`))));
  return data;
}

test("the log of format 3 verifies to the same head, and its topics read as they did", async () => {
  const data = ["--data", restored()];
  await earmarkJson(["verify", ...data, "--topics", "--head", expected.head]);
  for (const topic of ["decisions", "activity", "rejected"])
    expect(await earmarkJson([topic, ...data])).toMatchObject(expected[topic]);
});

test("its snapshots load", async () => {
  const log = await openLog({ dataDir: restored() });
  const journals = new Journals(log);
  const book = await recoverBook(journals.journal("scheduler", 0), silentLogger);
  const payouts = await recoverPayouts(journals.journal("dispatcher", 0), silentLogger);
  await log.close();
  expect(book.keeper.book.counts).toMatchObject({ holds: 2 });
  const { dispatch } = payouts.keeper;
  expect(dispatch.pauses).toMatchObject([{ ledger: "main", cause: "wallet_empty" }]);
  expect(dispatch.placeOf("main", "hot")).toEqual({ next: 42, lowest: 42, queued: [] });
  const part = { state: "queued", partOf: expect.any(Number) };
  expect(dispatch.openBundles()).toMatchObject([part, part]);
});

test.each(["stores", "archive"])("returns go on from its %s", async (source) => {
  const data = ["--data", source === "stores" ? restored() : temporaryDirectory()];
  if (source === "archive") await earmarkJson(["import", stored("archive.avro"), ...data]);
  const back = (id, amount) => ({ type: "return", id, amounts: [{ account: "ann", amount }] });
  const events = eventFile([back("returned", "9"), back("paid", "12")]);
  const { status, stderr } = await earmark(["run", events, ...data, "--id-window", 2]);
  expect([status, stderr]).toEqual([0, expect.stringContaining('return of "returned"')]);
  expect(await earmarkJson(["balance", "ann", ...data])).toMatchObject([{ settled: "996" }]);
});
