import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Database, failureOf, whenFree, wholeText } from "../src/index.js";

function newPath() {
  const directory = mkdtempSync(join(tmpdir(), "earmark-sqlite-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return join(directory, "a.db");
}

function open(path = newPath(), options = {}) {
  const database = new Database(path, options);
  onTestFinished(() => database.close());
  return database;
}

function failure(work) {
  try {
    work();
  } catch (error) {
    return [error.code, failureOf(error)];
  }
}

const WAYS = {
  run: (statement) => statement.run(),
  get: (statement) => statement.get(),
  all: (statement) => statement.all(),
  iterate: (statement) => [...statement.iterate()],
};

test("text is stored as its UTF-8, and found and read whole, with or without a NUL", () => {
  const database = open().exec("CREATE TABLE t (key TEXT PRIMARY KEY, note TEXT) WITHOUT ROWID");
  const keys = ["", "\0", "a", "a\0", "a\0b", "a\0c", "\ufeffZoë 🐝"];
  for (const key of keys) database.run("INSERT INTO t VALUES (?, '@key?')", key);
  const sql = `SELECT ${wholeText("key")}, hex(key) AS hex, typeof(key) AS type, note FROM t`;
  const rows = keys.map((key) => {
    return {
      key,
      hex: Buffer.from(key).toString("hex").toUpperCase(),
      type: "text",
      note: "@key?",
    };
  });
  expect(database.all(`${sql} ORDER BY key`)).toStrictEqual(rows);
  expect(keys.map((key) => database.get(`${sql} WHERE key = ?`, key))).toStrictEqual(rows);
  const plan = database.all("EXPLAIN QUERY PLAN SELECT * FROM t WHERE key = ?", "a\0");
  expect(plan).toMatchObject([{ detail: expect.stringMatching(/^SEARCH/) }]);
});

test("blobs and numbers come back as they went, and never rounded", () => {
  const database = open();
  const values = [Buffer.from("abc").subarray(1), Buffer.alloc(0), 0, -1.5, 2 ** 53 - 1, null];
  expect(values.map((value) => database.value("SELECT ?", value))).toStrictEqual(values);
  expect(() => database.value("SELECT ?", 2n ** 53n + 1n)).toThrow(/too large/);
});

test("a missing, surplus or named value is refused", () => {
  const database = open();
  expect(() => database.get("SELECT @a", { a: 1 })).toThrow(/do not fit/);
  expect(() => database.get("SELECT ?, ?", 1)).toThrow(/do not fit/);
  expect(() => database.get("SELECT ?", 1, 2)).toThrow(/do not fit/);
});

test("closing lets go of the file at once, and undoes what was not committed", () => {
  const database = open();
  database.writeAhead("FULL");
  const insert = database.exec("CREATE TABLE t (x)").prepare("INSERT INTO t VALUES (?)");
  insert.run("kept");
  database.exec("BEGIN IMMEDIATE");
  insert.run("undone");
  database.close();
  expect(readdirSync(dirname(database.path))).toEqual(["a.db"]);
  expect(() => insert.run("late")).toThrow(/closed/);
  const again = open(database.path);
  expect(again.write(() => again.all("SELECT x FROM t"))).toEqual([{ x: "kept" }]);
});

test("a file that was ruined while open can still be closed", () => {
  const database = open().exec("CREATE TABLE t (x)");
  open(database.path).exec("CREATE TABLE u (x)").close();
  writeFileSync(database.path, readFileSync(database.path).fill(0xff, 100));
  expect(failure(() => database.all("SELECT x FROM t"))).toEqual(["SQLITE_CORRUPT", "damaged"]);
  database.close();
  expect(database.isOpen).toBe(false);
});

test("a table is made in the file or not at all", () => {
  const database = open().exec("CREATE TABLE t (x)");
  expect(database.value("SELECT sql FROM file.sqlite_schema")).toBe("CREATE TABLE t (x)");
  expect(() => database.exec("create table lost (x)")).toThrow();
});

test("work that throws leaves nothing, nested or not", () => {
  const database = open().exec("CREATE TABLE t (x)");
  const work = () => {
    database.write(() => database.run("INSERT INTO t VALUES (1)"));
    throw new Error("no");
  };
  expect(() => database.write(work)).toThrow("no");
  expect(database.all("SELECT x FROM t")).toEqual([]);
});

test.each(Object.entries(WAYS))("%s names each failure, and works after it", (_, way) => {
  const database = open().exec("CREATE TABLE t (x UNIQUE); INSERT INTO t VALUES (0)");
  const insert = (value, into = database) =>
    failure(() => way(into.prepare(`INSERT INTO t VALUES (${value}) RETURNING x`)));
  const rival = open(database.path).exec("BEGIN IMMEDIATE");
  expect(insert(1)).toEqual(["SQLITE_BUSY", "busy"]);
  rival.close();
  expect(insert(1)).toBeUndefined();
  expect(insert(0)).toEqual(["SQLITE_CONSTRAINT", "statement"]);
  const reader = open(database.path, { readOnly: true });
  expect(insert(2, reader)).toEqual(["SQLITE_READONLY", "forbidden"]);
  database.exec("PRAGMA max_page_count = 4");
  expect(insert("zeroblob(100000)")).toEqual(["SQLITE_FULL", "full"]);

  writeFileSync(database.path, readFileSync(database.path).fill(0xff, 4096));
  expect(insert(3, open(database.path))).toEqual(["SQLITE_CORRUPT", "damaged"]);
});

test("opening names a file that is no database, and one that cannot be had", () => {
  const path = newPath();
  expect(failure(() => open(path, { readOnly: true }))).toEqual(["SQLITE_CANTOPEN", "forbidden"]);
  writeFileSync(path, "junk".repeat(500));
  expect(failure(() => open(path))).toEqual(["SQLITE_NOTADB", "damaged"]);
});

test("whenFree waits out a lock, up to its deadline", async () => {
  const database = open();
  const rival = open(database.path).exec("BEGIN IMMEDIATE");
  const write = () => database.write(() => "done");
  await expect(whenFree(10, write)).rejects.toMatchObject({ code: "SQLITE_BUSY" });
  const patient = whenFree(100_000, write);
  rival.close();
  expect(await patient).toBe("done");
});

test("queued rows are there for whoever names their table, and go with a failed transaction", () => {
  const database = open().exec("CREATE TABLE t (number INTEGER PRIMARY KEY, note TEXT)");
  const noteOf = (number) => (number === 200 ? "a\0b" : `${number}`);
  const queue = (number) => database.queue("INSERT OR FAIL INTO t", number, noteOf(number));
  const numbers = [...Array(300).keys()];
  database.write(() => {
    numbers.slice(0, 150).forEach(queue);
    expect(database.value("SELECT count(*) FROM t")).toBe(150);
    numbers.slice(150).forEach(queue);
  });
  expect(() => database.write(() => [300, 7, 301].forEach(queue))).toThrow("UNIQUE");
  const tooShort = () => [queue(302), database.queue("INSERT OR FAIL INTO t", 303)];
  expect(() => database.write(tooShort)).toThrow("do not fit");
  expect(database.column(`SELECT ${wholeText("note")} FROM t`)).toEqual(numbers.map(noteOf));
});
