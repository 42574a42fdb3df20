import { once } from "node:events";
import { createWriteStream, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  exportArchive,
  findingOf,
  importArchive,
  parseHead,
  readerOf,
  verifyLog,
  withArchive,
} from "@earmark/audit";
import { genesis, Journals, sealCommit } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { avroOutputs } from "@earmark/protocol";
import { StepWriter, stepsIn } from "@earmark/scheduler-journal";
import avro from "avsc";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { headHash } from "../../packages/audit/src/verify/head.js";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { collect, TestLog } from "./support.js";

const JOURNAL = "earmark-scheduler-0";
const logs = [];
let log;
let archive;
let head;

async function logOf(deposit) {
  const made = await TestLog.create();
  logs.push(made.log);
  await made.add(settlement(1, { al: deposit }));
  for (const id of ["w1", "w2", "w3"]) await made.add(withdrawal(id, null, { al: 40 }));
  return made;
}

const newPath = () => join(temporaryDirectory(), "log.avro");

async function exported({ journals }) {
  const path = newPath();
  await exportArchive(await readerOf(journals), path);
  return path;
}

const verify = (path, noted) =>
  withArchive(path, (reader) => verifyLog(reader, { noted: noted && parseHead(noted) }));
const findingIn = (path, noted) => verify(path, noted).then(() => "sound", findingOf);

beforeAll(async () => {
  log = await logOf(100);
  archive = await exported(log);
  ({ head } = await verifyLog(await readerOf(log.journals)));
});
afterAll(async () => {
  await Promise.all(logs.map((each) => each.close()));
  cleanUp();
});

/** Reads and writes the archive with avsc's own container code, as someone with Avro tools would. */
async function rewritten(change) {
  const records = await collect(avro.createFileDecoder(archive));
  const schema = JSON.parse(avro.extractFileHeader(archive, { decode: false }).meta["avro.schema"]);
  change(records);
  const path = newPath();
  const encoder = new avro.streams.BlockEncoder(schema);
  const file = encoder.pipe(createWriteStream(path));
  for (const record of records) encoder.write(record);
  encoder.end();
  await once(file, "close");
  return path;
}

/** Seals the entries anew, so that every hash in the file is right again. */
function reseal(records) {
  let at = genesis("scheduler", 0);
  for (const { entry } of records.slice(1, -1)) {
    const [sealed] = sealCommit(at, entry.bytes.subarray(80));
    [entry.bytes, at] = [sealed.bytes, sealed.after];
  }
  records.at(-1).end.head = headHash([at, genesis("dispatcher", 0)]);
}

function approveTheRefusal({ entry }) {
  const [step] = stepsIn(entry.bytes.subarray(80));
  const decision = { ...avroOutputs.decode(step.outputs[0]), outcome: "SufficientBalance" };
  const writer = new StepWriter();
  writer.add({ ...step, outputs: [avroOutputs.encode(decision)] });
  entry.bytes = Buffer.concat([entry.bytes.subarray(0, 80), writer.take()]);
}

describe("verify, on an archive", () => {
  test("gives the log's head hash, also after another tool has copied the records", async () => {
    const expected = { head, partitions: 1, entries: 5, decisions: 3 };
    expect(await verify(archive)).toEqual(expected);
    expect(await verify(await rewritten(() => {}), head)).toEqual(expected);
  });

  // Record 0 is the start, so entry N is record N + 1.
  test.each([
    ["an edit", (r) => approveTheRefusal(r[5]), 4, "does not match its hash"],
    ["an edit, sealed anew", (r) => [approveTheRefusal(r[5]), reseal(r)], 4, "but its input gives"],
    ["a removal", (r) => r.splice(3, 1), 2, "removed or reordered"],
    ["a reordering", (r) => r.splice(3, 2, r[4], r[3]), 2, "removed or reordered"],
    ["a repeat", (r) => r.splice(3, 0, r[3]), 3, "removed or reordered"],
    [
      "a reordering, numbered anew",
      (r) => ([r[3].entry.bytes, r[4].entry.bytes] = [r[4].entry.bytes, r[3].entry.bytes]),
      2,
      "written as entry 3",
    ],
    ["a cut-off end", (r) => r.splice(4), 3, "cut off"],
    ["the last entry's removal", (r) => r.splice(5, 1), 4, "missing"],
  ])("names the entry after %s", async (_, change, entry, cause) => {
    expect(await findingIn(await rewritten(change))).toEqual({
      journal: JOURNAL,
      entry,
      cause: expect.stringContaining(cause),
    });
  });

  test.each([
    ["lacks its end", (r) => r.pop(), "cut off before its end record"],
    ["goes on after its end", (r) => r.push(r[2]), "more follows"],
    ["has lost a schema", (r) => r[0].start.schemas.pop(), "start record was altered"],
    ["counts fewer entries", (r) => r[0].start.lengths[0]--, "more entries"],
  ])("fails one that %s", async (_, change, cause) => {
    expect((await findingIn(await rewritten(change))).cause).toContain(cause);
  });

  test("fails wherever the file is cut, or a byte of it changed", async () => {
    const bytes = readFileSync(archive);
    const path = newPath();
    const codeOf = (content) => {
      writeFileSync(path, content);
      return verify(path).then(
        () => "sound",
        (error) => error.code ?? error.stack,
      );
    };
    for (let at = 4; at < bytes.length; at += at > bytes.length - 30 ? 3 : 53) {
      expect([at, await codeOf(bytes.subarray(0, at))]).toEqual([at, "corrupt"]);
      const changed = Buffer.from(bytes);
      changed[at] ^= 0x01;
      const code = await codeOf(changed);
      // Deflate can spell one content in several ways, and a key of the header is only a hint.
      if (code === "sound") expect((await verify(path)).head).toBe(head);
      else expect([at, code]).toEqual([at, "corrupt"]);
    }
    expect(await codeOf("id,amount\n")).toBe("invalid_input");
  });
});

describe("a head hash noted earlier", () => {
  test("holds for a log that has grown, and catches one cut off or rewritten whole", async () => {
    const grown = await logOf(100);
    await grown.add(settlement(2));
    const later = await verify(await exported(grown), head);
    expect(later.head).not.toBe(head);
    expect(await findingIn(archive, later.head)).toMatchObject({ journal: JOURNAL, entry: 5 });

    const richer = await exported(await logOf(500));
    expect(await findingIn(richer)).toBe("sound");
    expect((await findingIn(richer, head)).cause).toContain(`up to entry 4 of ${JOURNAL}`);
  });

  test.each([(h) => h.slice(0, 64), (h) => h.slice(0, -1), (h) => `${h}zz`, () => ""])(
    "is refused unless whole (%#)",
    (spoil) => expect(() => parseHead(spoil(head))).toThrow("not a head hash"),
  );
});

describe("export", () => {
  test("replaces a file only when told to, and leaves nothing behind when it fails", async () => {
    const path = newPath();
    const reader = await readerOf(log.journals);
    const stopped = exportArchive(reader, path, { signal: AbortSignal.abort() });
    await expect(stopped).rejects.toThrow("stopped");
    // The name is taken while it writes.
    const overtaken = exportArchive(reader, path, { progress: () => writeFileSync(path, "mine") });
    await expect(overtaken).rejects.toThrow("--overwrite");
    expect([readdirSync(join(path, "..")), readFileSync(path, "utf8")]).toEqual([
      ["log.avro"],
      "mine",
    ]);
    await exportArchive(reader, path, { overwrite: true });
    expect((await verify(path)).head).toBe(head);
  });
});

describe("import", () => {
  async function emptyLog() {
    const store = await openLog({ dataDir: temporaryDirectory() });
    logs.push(store);
    return new Journals(store);
  }

  test("writes nothing of a bad archive, and refuses a log that is not empty", async () => {
    const target = await emptyLog();
    const bad = await rewritten((records) => records.splice(4));
    await expect(importArchive(bad, async () => target)).rejects.toMatchObject({ code: "corrupt" });
    expect([await target.manifest(), await target.journal("scheduler", 0).length()]).toEqual([
      null,
      0,
    ]);
    await expect(importArchive(archive, async () => log.journals)).rejects.toThrow("not empty");
  });

  test("keeps services out until it has finished, and resumes with the same archive only", async () => {
    const target = await emptyLog();
    const stop = new AbortController();
    const progress = (activity, done) => activity === "Importing" && done === 2 && stop.abort();
    const into = (path, options) => importArchive(path, async () => target, options);
    await expect(into(archive, { progress, signal: stop.signal })).rejects.toThrow("stopped");
    expect(await target.journal("scheduler", 0).length()).toBe(2);
    await expect(target.open(1)).rejects.toThrow("has not finished");
    await expect(into(await exported(await logOf(7)))).rejects.toThrow("another archive");

    await into(archive);
    expect(await target.manifest()).toEqual({ format: 1, partitions: 1, importedLengths: [5] });
    expect((await verifyLog(await readerOf(target))).head).toBe(head);
  });
});
