import { createHash } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MAX_ENTRY_BYTES, openLog } from "@earmark/log-store";
import { silentLogger } from "@earmark/runtime";
import { describe, expect, test as plain } from "vitest";
import { Chain, genesis, Journals, Recovery, sealCommit } from "../src/index.js";

const test = plain.extend({
  log: async ({ onTestFinished }, use) => {
    const dataDir = mkdtempSync(join(tmpdir(), "earmark-journal-"));
    const log = await openLog({ dataDir });
    onTestFinished(() => log.close().then(() => rmSync(dataDir, { recursive: true })));
    await use(log);
  },
  journal: ({ log }, use) => use(new Journals(log).journal("scheduler", 0)),
});

const START = genesis("scheduler", 0);
const LARGE = Buffer.alloc(2.5 * MAX_ENTRY_BYTES, "large");

async function payloadsOf(journal) {
  const payloads = [];
  for await (const { payload } of journal.commits(journal.chain())) payloads.push(payload);
  return payloads;
}

function sealed(...texts) {
  let head = START;
  return texts.map((text) => {
    const [{ bytes, after }] = sealCommit(head, Buffer.from(text));
    head = after;
    return bytes;
  });
}

test("a commit larger than an entry is read back whole", async ({ journal }) => {
  const head = await journal.append(await journal.append(START, Buffer.from("small")), LARGE);
  expect(head.revision).toBe(4);
  expect((await payloadsOf(journal))[1].equals(LARGE)).toBe(true);
  expect((await journal.commitAt(1)).payload.equals(LARGE)).toBe(true);
  expect(await journal.latest()).toEqual(head);
});

test("a commit that its writer left unfinished never counts", async ({ journal }) => {
  const [first, second] = sealCommit(START, LARGE);
  await journal.appendEntry(0, first.bytes);
  await journal.appendEntry(1, second.bytes);
  expect(await payloadsOf(journal)).toEqual([]);
  expect(await journal.latest()).toEqual(START);
  await journal.append(second.after, Buffer.from("successor"));
  expect((await payloadsOf(journal)).map(String)).toEqual(["successor"]);
});

test("a writer behind the head is fenced", async ({ journal }) => {
  await journal.append(START, Buffer.from("new owner"));
  await expect(journal.append(START, Buffer.from("old owner"))).rejects.toMatchObject({
    code: "fenced",
  });
});

plain("a change to any byte of an entry is caught at that entry", () => {
  const [first, second] = sealed("one", "two");
  for (let at = 0; at < second.length; at++) {
    const chain = new Chain("j", START);
    chain.push(first);
    const altered = Buffer.from(second);
    altered[at] ^= 1;
    expect(() => chain.push(altered)).toThrow("entry 1 of j is bad");
  }
});

plain.each([
  [
    "removed",
    () => sealed("a", "b", "c").toSpliced(1, 1),
    "entry 1 of j is bad: it was written as entry 2",
  ],
  [
    "replaced and hashed anew",
    () => sealed("a", "b", "c").with(1, sealed("a", "B")[1]),
    "entry 2 of j is bad: it does not follow",
  ],
  [
    "from another partition",
    () => [...sealCommit(genesis("scheduler", 1), Buffer.from("a"))].map(({ bytes }) => bytes),
    "entry 0 of j is bad",
  ],
])("an entry %s breaks the chain", (_, entries, message) => {
  const chain = new Chain("j", START);
  expect(() => entries().map((entry) => chain.push(entry))).toThrow(message);
});

plain("an entry of a later format asks for an upgrade", () => {
  const [entry] = sealed("a");
  entry[2] = 2;
  createHash("sha256")
    .update(entry.subarray(0, 48))
    .update(entry.subarray(80))
    .digest()
    .copy(entry, 48);
  expect(() => new Chain("j", START).push(entry)).toThrow("has format 2, from a later release");
});

test("the manifest holds every user to one partition count, and hides an unfinished import", async ({
  log,
}) => {
  const journals = new Journals(log);
  await expect(journals.existingManifest()).rejects.toThrow("is empty");
  await journals.open(3);
  await expect(journals.open(4)).rejects.toThrow("the partition count has changed");
  await journals.writeManifest(1, { partitions: 3, importing: "archive" });
  await expect(journals.open(3)).rejects.toThrow("has not finished");
});

/** A stand-in for a keeper, whose state is the list of all it was given. */
function listKeeper() {
  const list = [];
  return { list, save: () => [...list], load: (piece) => list.push(piece) };
}

const restore = async (journal) =>
  (await journal.snapshots.restore(listKeeper, silentLogger))?.state.list;

test("the newest snapshot of this very history is restored, and only two are kept", async ({
  journal,
  log,
}) => {
  const head = await journal.append(START, Buffer.from("a"));
  expect(await restore(journal)).toBeUndefined();
  for (const amount of [1n, 2n ** 200n])
    await journal.snapshots.write(head, [{ amount }, "x".repeat(1_500_000), null]);
  await journal.snapshots.write({ ...head, hash: "00".repeat(32) }, ["of another history"]);
  expect((await restore(journal)).toSpliced(1, 1)).toEqual([{ amount: 2n ** 200n }, null]);
  await expect(log.read(`${journal.name}-snapshots`, 0, 1)).rejects.toMatchObject({
    code: "offset_out_of_range",
  });
});

describe("a take-over", () => {
  const recover = (journal) =>
    Recovery.begin(journal, silentLogger, {
      create: listKeeper,
      replay: (keeper, { payload }) => keeper.load(String(payload)),
    });
  const write = async (journal, text) => journal.append(await journal.latest(), Buffer.from(text));
  const opening = ({ keeper }) => ({
    payload: Buffer.from("ours"),
    fold: () => keeper.load("ours"),
  });
  const { signal } = new AbortController();

  test("goes on from a recovery that was kept warm, and past a writer who got in first", async ({
    journal,
  }) => {
    await journal.snapshots.write(await write(journal, "a"), ["saved"]);
    const recovery = await recover(journal);
    await write(journal, "b");
    await recovery.catchUp();
    expect(recovery.keeper.list).toEqual(["saved", "b"]);
    await write(journal, "c");
    const rivals = ["d"];
    const open = async () => {
      for (const text of rivals.splice(0)) await write(journal, text);
      return opening(recovery);
    };
    const { keeper, head, snapshotter } = await recovery.takeOver(open, 1, signal);
    expect(keeper.list).toEqual(["saved", "b", "c", "d", "ours"]);
    expect(head).toEqual(await journal.latest());
    await snapshotter.finish(head);
    expect(await restore(journal)).toEqual(keeper.list);
  });

  test("gives way to a writer who never stops", async ({ journal }) => {
    const recovery = await recover(journal);
    const open = () => write(journal, "theirs").then(() => opening(recovery));
    await expect(recovery.takeOver(open, 1, signal)).rejects.toMatchObject({ code: "fenced" });
    expect(recovery.keeper.list).not.toContain("ours");
  });

  test("writes nothing once aborted", async ({ journal }) => {
    const recovery = await recover(journal);
    const turn = await recovery.takeOver(async () => opening(recovery), 1, AbortSignal.abort());
    expect([turn, await journal.length()]).toEqual([null, 0]);
  });
});
