import { cpSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { waitUntil } from "@earmark/infra";
import { Database } from "@earmark/sqlite";
import { expect, onTestFinished, test } from "vitest";
import { openEmbedded, SQL } from "../src/embedded.js";
import { explain, openFile } from "../src/embedded-file.js";
import { logContract } from "./contract.js";
import {
  acknowledged,
  bytes,
  fault,
  fill,
  isPending,
  open,
  readAll,
  startWriter,
  tempDir,
  texts,
} from "./support.js";

logContract(() => ({ dataDir: tempDir() }));

function sqlite(dataDir) {
  const database = new Database(join(dataDir, "log.db"));
  onTestFinished(() => void database.close());
  return database;
}

test("every commit is flushed to a write-ahead log", () => {
  const database = openFile(join(tempDir(), "new", "log.db"), false);
  const settings = ["journal_mode", "synchronous"].map((name) => database.get(`PRAGMA ${name}`));
  database.close();
  expect(settings).toEqual([{ journal_mode: "wal" }, { synchronous: 2 }]);
});

test("reading creates nothing", async () => {
  const dataDir = tempDir();
  for (const directory of [dataDir, join(dataDir, "absent")]) {
    await expect(open({ dataDir: directory, readOnly: true })).rejects.toMatchObject(
      fault("bad_configuration", /no log at .*log\.db/),
    );
  }
  expect(readdirSync(dataDir)).toEqual([]);

  await (await open({ dataDir })).close();
  const reader = await open({ dataDir, readOnly: true });
  expect(await reader.length("s")).toBe(0);
  await reader.close();
  expect(readdirSync(dataDir)).toEqual(["log.db"]);
});

test("a copy of a live directory is read with all that its write-ahead log holds", async () => {
  const [dataDir, copy] = [tempDir(), tempDir()];
  await fill(await open({ dataDir }), "s", ["a", "b"]);
  cpSync(dataDir, copy, { recursive: true });
  const reader = await open({ dataDir: copy, readOnly: true });
  expect(texts(await readAll(reader, "s"))).toEqual(["a", "b"]);
});

test("a later format, a foreign database and a damaged file are each named", async () => {
  const [later, foreign, damaged] = [tempDir(), tempDir(), tempDir()];
  await (await open({ dataDir: later })).close();
  sqlite(later).exec("PRAGMA user_version = 2");
  sqlite(foreign).exec("CREATE TABLE recipes (name)");
  writeFileSync(join(damaged, "log.db"), "not a database".repeat(100));

  for (const readOnly of [false, true]) {
    for (const [dataDir, expected] of [
      [later, fault("unsupported_format", /format 2.*Upgrade/)],
      [foreign, fault("bad_configuration", /not an Earmark log/)],
      [damaged, fault("corrupt", /damaged/)],
      [join(damaged, "log.db"), fault("bad_configuration")],
    ]) {
      await expect(open({ dataDir, readOnly })).rejects.toMatchObject(expected);
    }
  }
});

test("a deleted row is never read past", async () => {
  const dataDir = tempDir();
  const log = await open({ dataDir });
  await fill(log, "s", ["a", "b", "c"]);
  sqlite(dataDir).exec("DELETE FROM entries WHERE revision = 1");
  expect(texts(await log.read("s", 0, 10))).toEqual(["a"]);
  await expect(log.read("s", 1, 10)).rejects.toMatchObject(fault("offset_out_of_range"));
});

test("no statement scans or sorts, so a long stream costs what a short one does", async () => {
  const dataDir = tempDir();
  const log = await openEmbedded(dataDir, { readOnly: false, deadlineMs: 10_000 });
  onTestFinished(() => log.close());
  const database = sqlite(dataDir);
  for (const name of ["last", "holds", "range", "drop"]) {
    const source = SQL[name];
    const plan = database.prepare(`EXPLAIN QUERY PLAN ${source.replaceAll("?", "1")}`).all();
    expect(plan.map(({ detail }) => detail)).toEqual([expect.stringMatching(/^SEARCH .* INDEX/)]);
  }
});

test("a lock held elsewhere delays a write without blocking reads, up to the deadline", async () => {
  const dataDir = tempDir();
  const [patient, hasty] = [await open({ dataDir }), await open({ dataDir, deadlineMs: 20 })];
  const holder = sqlite(dataDir).exec("BEGIN IMMEDIATE");
  await expect(hasty.append("s", 0, bytes("a"))).rejects.toMatchObject(
    fault("unavailable", /locked/),
  );
  const appending = patient.append("s", 0, bytes("b"));
  expect(await isPending(appending)).toBe(true);
  expect(await patient.length("s")).toBe(0);
  holder.exec("COMMIT");
  await appending;
  expect(texts(await readAll(hasty, "s"))).toEqual(["b"]);
});

test("a loop of calls lets timers run", async () => {
  const log = await open({ dataDir: tempDir() });
  let fired = false;
  setTimeout(() => {
    fired = true;
  });
  for (let calls = 0; calls < 100_000 && !fired; calls++) await log.length("s");
  expect(fired).toBe(true);
});

test("truncated space is used again", async () => {
  const dataDir = tempDir();
  const log = await open({ dataDir });
  for (let revision = 0; revision < 30; revision++) {
    await log.append("s", revision, Buffer.alloc(200_000, revision));
    await log.truncate("s", revision);
  }
  await log.close();
  expect(statSync(join(dataDir, "log.db")).size).toBeLessThan(4 * 200_000);
});

test("rival processes make one log, and kill -9 loses nothing acknowledged", async () => {
  const dataDir = join(tempDir(), "new");
  const writers = [1, 2].map(() => startWriter({ dataDir, stream: "s", until: 1e9 }));
  await waitUntil("both to write", () => writers.every((one) => acknowledged(one).length >= 20));
  await Promise.all(writers.map((writer) => writer.kill()));

  const entries = await readAll(await open({ dataDir }), "s");
  for (const writer of writers) {
    const authors = acknowledged(writer).map((revision) => Number(`${entries[revision]}`));
    expect(new Set(authors)).toEqual(new Set([writer.pid]));
  }
});

test("a file that cannot grow is unavailable, and the log goes on once it can", async () => {
  const dataDir = tempDir();
  const writer = startWriter({ dataDir, stream: "s", until: 1000, entryBytes: 100_000 }, 2000);
  await writer.exited;
  expect(writer.output()).toMatch(/wrote \d+\nunavailable: .*disk is full/);

  const log = await open({ dataDir });
  const length = acknowledged(writer).length;
  expect((await readAll(log, "s")).length).toBe(length);
  await log.append("s", length, bytes("more"));
  expect(sqlite(dataDir).value("PRAGMA integrity_check")).toBe("ok");
});

test("SQLite's own report of a full disk is unavailable", async () => {
  const database = openFile(join(tempDir(), "log.db"), false);
  database.exec("PRAGMA max_page_count = 4");
  const insert = async () => database.exec("INSERT INTO entries VALUES ('s', 0, zeroblob(100000))");
  expect(await insert().catch((error) => explain(error, "log.db", "write"))).toMatchObject(
    fault("unavailable", /disk is full.*SQLITE_FULL/),
  );
  database.close();
});
