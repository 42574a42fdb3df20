import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runToEnd, startChild } from "@earmark/infra";
import { Database } from "@earmark/sqlite";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { commitError } from "../src/embedded/database.js";
import { openEmbeddedTopics } from "../src/index.js";
import {
  closedAfterEach,
  create,
  eventually,
  failsWith,
  member,
  readAll,
  record,
  texts,
  topicsContract,
} from "./contract.js";

let directory;
beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), "earmark-topics-"));
});
afterEach(() => rmSync(directory, { recursive: true, force: true }));
const open = closedAfterEach(() => openEmbeddedTopics(directory));

const PEER = ["--import", "tsx", fileURLToPath(new URL("embedded-peer.ts", import.meta.url))];

function alter(sql) {
  const database = new Database(join(directory, "topics.db"));
  database.exec(sql);
  database.close();
}

describe("the contract", () => topicsContract(open));

test("after kill -9 of the owner, a standby takes over and finds all that was acknowledged", async () => {
  const topics = await open();
  await topics.ensure([{ name: "t", role: "input" }], 1);
  const waiting = topics.reader("t", 0).fetch(0, 100_000);
  const peer = startChild(process.execPath, [...PEER, directory, "own", "t"]);
  onTestFinished(() => void peer.kill());
  expect(texts((await waiting).records)[0]).toBe("0");
  const standby = await member(topics, "group", ["t"]);
  await eventually(() => expect(peer.output()).toMatch(/(acknowledged \d+\n){20}/));
  expect(standby.history).toEqual([[]]);

  await peer.kill();
  await eventually(() => expect(standby.history).toEqual([[], [0]]));
  const read = texts(await readAll(topics, "t"));
  expect(read).toEqual(read.map((_, count) => `${count}`));
  expect(read).toContain(/(\d+)\n$/.exec(peer.output())[1]);
});

test("a reader hears of a commit that no file event announces", async () => {
  const topics = await open();
  const name = await create(topics, "input");
  rmSync(join(directory, "topics.bell"));
  const other = await open();
  const waiting = topics.reader(name, 0).fetch(0, 600_000);
  await new Promise((resolve) => setTimeout(resolve, 50));
  await other.publish(name, 0, [record("a")]);
  expect(texts((await waiting).records)).toEqual(["a"]);
});

test("times never go backwards across topics or restarts, though the clock does", async () => {
  const topics = await open();
  const names = [await create(topics, "input"), await create(topics, "input")];
  const clock = vi.spyOn(Date, "now").mockReturnValue(5000);
  onTestFinished(() => clock.mockRestore());
  await topics.publish(names[0], 0, [record("a")]);
  await topics.close();
  clock.mockReturnValue(1000);
  const reopened = await open();
  await reopened.publish(names[1], 0, [record("b")]);
  expect((await readAll(reopened, names[1]))[0].time).toBe(5000);
});

test("a publish waits out another process's transaction, and closing waits for it", async () => {
  const topics = await open();
  const name = await create(topics, "input");
  const rival = new Database(join(directory, "topics.db")).exec("BEGIN IMMEDIATE");
  setTimeout(() => rival.close(), 300);
  const [ranges] = await Promise.all([topics.publish(name, 0, [record("a")]), topics.close()]);
  expect(ranges).toEqual([{ first: 0, end: 1 }]);
});

test("when files can grow no more, a publish fails cleanly and nothing is damaged", async () => {
  const limited = ["-c", 'ulimit -f 4000; exec "$@"', "sh", process.execPath];
  const output = await runToEnd("sh", [...limited, ...PEER, directory, "fill", "t"]);
  const { published, code, message } = JSON.parse(output);
  expect([code, message]).toEqual([
    "unavailable",
    expect.stringMatching(/topics.db: the disk is full/),
  ]);
  expect(published).toBeGreaterThan(0);
  const topics = await open();
  expect(await topics.publish("t", 0, [record("a")])).toEqual([
    { first: published, end: published + 1 },
  ]);
  expect(await readAll(topics, "t")).toHaveLength(published + 1);
});

test.each([
  ["SQLITE_FULL", "unavailable"],
  ["SQLITE_IOERR_FSYNC", "outcome_unknown"],
])("a commit that ends in %s is %s", (cause, code) => {
  const error = commitError(Object.assign(new Error("failed"), { code: cause }), "topics.db");
  expect(error).toMatchObject({ code, message: expect.stringMatching(/disk is full/) });
});

test("a later format is refused, and left as it is", async () => {
  await (await open()).close();
  alter("PRAGMA user_version = 3");
  const before = readFileSync(join(directory, "topics.db"));
  await failsWith(open(), "unsupported_format", /format 3.*Upgrade/);
  expect(readFileSync(join(directory, "topics.db")).equals(before)).toBe(true);
});

test("another program's database, a damaged file and a file for a directory are refused", async () => {
  const path = join(directory, "topics.db");
  alter("CREATE TABLE theirs (x)");
  await failsWith(open(), "bad_configuration", /not an Earmark/);
  writeFileSync(path, "junk".repeat(500));
  await failsWith(open(), "corrupt", /topics.db is damaged/);
  await failsWith(openEmbeddedTopics(path), "bad_configuration", /Cannot open/);
});

test.each([
  "UPDATE batches SET body = substr(body, 1, 9) WHERE first = 1",
  "DELETE FROM batches WHERE first = 1",
])("damage is reported, never skipped: %s", async (sql) => {
  const topics = await open();
  const name = await create(topics, "input");
  for (const text of ["first", "second", "third"]) await topics.publish(name, 0, [record(text)]);
  alter(sql);
  await failsWith(topics.reader(name, 0).fetch(1, 0), "corrupt");
});

test("trimming keeps the last record that was read, and all after it; a small store is left alone", async () => {
  const topics = await open();
  const name = await create(topics, "input");
  const publish = async (count) => {
    for (let n = 0; n < count; n++) await topics.publish(name, 0, [record("x".repeat(900_000))]);
  };
  await publish(3);
  await topics.trim(name, 0, 3);
  expect(await topics.offset(name, 0, "first")).toBe(0);
  await publish(4);
  await topics.trim(name, 0, 5);
  expect([await topics.offset(name, 0, "first"), await topics.offset(name, 0, "end")]).toEqual([
    4, 7,
  ]);
  await failsWith(topics.reader(name, 0).fetch(3, 0), "offset_out_of_range");
  expect((await topics.reader(name, 0).fetch(4, 0)).records[0].offset).toBe(4);
});
