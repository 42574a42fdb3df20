import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { openEventFile } from "../src/index.js";
import { drain, read, refusal, withdrawal } from "./support.js";

const directory = mkdtempSync(join(tmpdir(), "earmark-files-"));
afterAll(() => rmSync(directory, { recursive: true }));
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const ids = Array.from({ length: 3000 }, (_, index) => `w${index}`);
const memo = "m".repeat(4000);
/** Three times what is kept in memory. */
const large = ids
  .map((id) =>
    JSON.stringify({
      type: "withdrawal",
      id,
      reservations: [{ account: "a", amount: 1 }],
      metadata: { memo },
    }),
  )
  .join("\n");

function saved(name, content) {
  writeFileSync(join(directory, name), content);
  return join(directory, name);
}

function pipeIn() {
  const pipe = new PassThrough();
  vi.spyOn(process, "stdin", "get").mockReturnValue(pipe);
  return pipe;
}

test("the content tells the format, whatever the extension", async () => {
  const path = saved("events.json", "type,id,account,amount\nwithdrawal,w,a,1");
  expect((await drain(await openEventFile(path))).events).toEqual([withdrawal("w", [["a", 1]])]);
});

test("a large file gives what was checked, in order and twice, and leaves nothing behind", async () => {
  const scratch = mkdtempSync(join(directory, "scratch-"));
  vi.stubEnv("TMPDIR", scratch);
  const file = await openEventFile(saved("large.jsonl", large));
  saved("large.jsonl", "changed since");
  expect(readdirSync(scratch)).toEqual([]);
  for await (const batch of file.batches()) expect(batch.length).toBeLessThan(100);
  expect((await drain(file)).events.map(({ id }) => id)).toEqual(ids);
  await expect(drain(file)).rejects.toThrow("closed");
});

test("only a large file needs a temporary directory", async () => {
  vi.stubEnv("TMPDIR", join(directory, "absent"));
  expect((await read('{"type":"release","id":"h"}')).events).toHaveLength(1);
  await expect(read(large)).rejects.toMatchObject({
    code: "bad_configuration",
    message: expect.stringContaining("TMPDIR"),
  });
});

test("a fault on the last line refuses the whole file", async () => {
  expect(await refusal(`${large}\n{"type":"release"}`)).toBe("f, line 3001, id: is missing");
});

test("a settlement larger than any record stays one event", async () => {
  const accounts = Array.from({ length: 20_000 }, (_, index) => `${index}`.padStart(64, "a"));
  const changes = accounts.map((account) => ({ account, delta: "5" }));
  for (const content of [
    JSON.stringify({ type: "settlement", version: 1, changes }),
    `type,account,amount,version\n${accounts.map((account) => `settlement,${account},5,1\n`).join("")}`,
  ]) {
    const { events } = await read(content);
    expect(events.map((event) => event.changes.map(({ account }) => account))).toEqual([accounts]);
  }
});

test("a dash is standard input", async () => {
  pipeIn().end("type,id,account,amount\nwithdrawal,w,a,1");
  expect((await drain(await openEventFile("-"))).events).toEqual([withdrawal("w", [["a", 1]])]);
});

test("a pipe full of faults is let go without waiting for its end", async () => {
  const pipe = pipeIn();
  pipe.write("{}\n".repeat(50_000));
  await expect(openEventFile("-")).rejects.toThrow(/^standard input, line 1, type: /);
  expect(pipe.destroyed).toBe(true);
});

test.each([
  [join(directory, "absent.csv"), "there is no such file"],
  [directory, "is a directory, not a file"],
])("what cannot be opened is named: %#", async (path, cause) => {
  await expect(openEventFile(path)).rejects.toMatchObject({
    code: "invalid_input",
    message: `${path}: ${cause}`,
  });
});

test("an unknown encoding is bad usage", async () => {
  await expect(openEventFile(saved("empty", ""), { encoding: "ansi" })).rejects.toMatchObject({
    code: "bad_configuration",
  });
});
