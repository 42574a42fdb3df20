import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openLog } from "@earmark/log-store";
import { silentLogger } from "@earmark/runtime";
import { Database } from "@earmark/sqlite";
import { beforeEach, expect, test } from "vitest";
import { ID_CATALOG, Journals, LostHistory, Recovery } from "../src/index.js";

let log;
let database;
let journal;
let head;
beforeEach(async () => {
  const dataDir = mkdtempSync(join(tmpdir(), "earmark-loss-"));
  log = await openLog({ dataDir });
  database = new Database(join(dataDir, "log.db"));
  await new Journals(log).open(2);
  journal = new Journals(log).journal("scheduler", 1);
  for (const text of "abc") head = await journal.append(await journal.latest(), Buffer.from(text));
  return async () => {
    database.close();
    await log.close();
    rmSync(dataDir, { recursive: true });
  };
});

const cut = (stream, from) =>
  database.run("DELETE FROM entries WHERE stream = ? AND revision >= ?", stream, from);
const reopen = () => new Journals(log).existingManifest();
const recover = () =>
  Recovery.begin(journal, silentLogger, { create: () => ({}), replay: () => {} });

test.each([
  ["a snapshot stands for 3", () => journal.snapshots.write(head, ["state"])],
  [
    "its index of ids covers 3",
    () =>
      journal
        .beside(ID_CATALOG)
        .append({ revision: 0, hash: head.hash }, Buffer.from(JSON.stringify({ head }))),
  ],
  [
    "3 entries were imported",
    () => new Journals(log).writeManifest(1, { partitions: 2, importedLengths: [0, 3] }),
  ],
])("a journal's lost end is noticed when %s", async (sign, leaveWitness) => {
  await leaveWitness();
  await reopen();
  cut(journal.name, 2);
  await expect(reopen()).rejects.toThrow(
    `entry 2 of ${journal.name} is bad: it is missing: ${sign}`,
  );
});

test("no damage to a snapshot alone passes for lost history", async () => {
  await journal.snapshots.write(head, ["state"]);
  await journal.append(head, Buffer.from("d"));
  const stream = `${journal.name}-snapshot-pointers`;
  const [sound] = await log.read(stream, 0, 1);
  const flipped = [...sound].flatMap((byte, at) =>
    [1, 4, 8].map((bit) => Buffer.from(sound).fill(byte ^ bit, at, at + 1)),
  );
  const elsewhere = `${sound}`.replace(/"revision":3,"hash":"..../, '"revision":9,"hash":"0000');
  expect(flipped.some((bytes) => `${bytes}`.includes('"revision":7'))).toBe(true);
  for (const bytes of [...flipped, Buffer.from(elsewhere), Buffer.from("null")]) {
    database.run("UPDATE entries SET entry = ? WHERE stream = ?", bytes, stream);
    expect(await journal.check(), `${bytes}`).toBe(4);
  }
});

test("a standby that has read more than the journal has, or other entries, writes nothing", async () => {
  const recovery = await recover();
  await recovery.catchUp();
  const open = async () => ({ payload: Buffer.from("ours"), fold() {} });
  const takeOver = () => recovery.takeOver(open, 1, new AbortController().signal);
  cut(journal.name, 2);
  await expect(takeOver()).rejects.toThrow(
    /this process has seen 3 entries.*start this process again/,
  );
  await journal.append(await journal.latest(), Buffer.from("another c"));
  await expect(takeOver()).rejects.toThrow(LostHistory);
  expect(await journal.length()).toBe(3);
});

test("a manifest is not written anew over a journal of any partition", async () => {
  cut("earmark-manifest", 0);
  await expect(new Journals(log).open(2)).rejects.toThrow(`${journal.name} has entries`);
  expect(await log.length("earmark-manifest")).toBe(0);
});
