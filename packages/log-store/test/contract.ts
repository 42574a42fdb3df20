import { randomUUID } from "node:crypto";
import { getEventListeners } from "node:events";
import { beforeEach, describe, expect, test } from "vitest";
import { type LogOptions, MAX_ENTRY_BYTES } from "../src/index.js";
import {
  bytes,
  FOREVER_MS,
  fault,
  fill,
  isPending,
  open,
  readAll,
  startWriter,
  texts,
} from "./support.js";

/** What every store must do. `where` names the store, which may hold streams of other tests. */
export function logContract(where: () => Partial<LogOptions>) {
  describe("the contract", () => {
    let options;
    let log;
    let stream;
    beforeEach(async () => {
      options = where();
      log = await open(options);
      stream = `test-${randomUUID()}`;
    });

    test("a stream that does not exist is empty", async () => {
      expect(await log.length(stream)).toBe(0);
      expect(await log.read(stream, 0, 10)).toEqual([]);
      expect(await log.read(stream, 7, 10)).toEqual([]);
    });

    test("entries are read in order, from a revision and up to a limit", async () => {
      await fill(log, stream, ["a", "b", "c", "d"]);
      expect(await log.length(stream)).toBe(4);
      expect(texts(await log.read(stream, 0, Infinity))).toEqual(["a", "b", "c", "d"]);
      expect(texts(await log.read(stream, 1, 2))).toEqual(["b", "c"]);
      expect(await log.read(stream, 1, 0)).toEqual([]);
      expect(await log.read(stream, 4, 10)).toEqual([]);
      expect(await log.read(stream, 2 ** 40, 10)).toEqual([]);
    });

    test("any bytes come back as the same Buffer, after reopening too", async () => {
      const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
      const entries = [everyByte, Buffer.alloc(0), bytes('{"a": 1}'), everyByte.subarray(3, 9)];
      for (const [revision, entry] of entries.entries()) await log.append(stream, revision, entry);
      await log.close();
      expect(await readAll(await open(options), stream)).toStrictEqual(entries);
    });

    test("a stream's name is only text", async () => {
      const names = ["a", "A", "a ", "'; --", '"\\{,}', "%", "ü 🏦"].map((end) => stream + end);
      for (const name of names) await log.append(name, 0, bytes(name));
      for (const name of names) {
        await log.waitFor(name, 0, FOREVER_MS);
        expect(texts(await readAll(log, name))).toEqual([name]);
      }
    });

    test("repeating an append succeeds and writes nothing", async () => {
      await fill(log, stream, ["a", "b", "b"]);
      await fill(await open(options), stream, ["a", "b", "b"]);
      expect(texts(await readAll(log, stream))).toEqual(["a", "b", "b"]);
    });

    test("other bytes at a taken revision, or a revision past the end, are fenced", async () => {
      await expect(log.append(stream, 1, bytes("a"))).rejects.toMatchObject(fault("fenced"));
      await fill(log, stream, ["a", "b"]);
      for (const [revision, entry] of [
        [0, "b"],
        [1, "bb"],
        [1, ""],
        [3, "b"],
      ]) {
        await expect(log.append(stream, revision, bytes(entry))).rejects.toMatchObject(
          fault("fenced"),
        );
      }
      expect(texts(await readAll(log, stream))).toEqual(["a", "b"]);
    });

    test("of rivals for one revision, exactly one is told that it won", async () => {
      const rivals = [log, log, await open(options), await open(options)];
      const winners = [];
      for (let revision = 0; revision < 15; revision++) {
        const results = await Promise.all(
          rivals.map((rival, index) =>
            rival.append(stream, revision, bytes(`${index}`)).then(
              () => "won",
              (error) => error.code,
            ),
          ),
        );
        expect(results.toSorted()).toEqual(["fenced", "fenced", "fenced", "won"]);
        winners.push(`${results.indexOf("won")}`);
      }
      expect(texts(await readAll(log, stream))).toEqual(winners);
    });

    test("the largest entries fit, and are read a few at a time", async () => {
      const entries = [1, 2, 3, 4, 5, 6].map((byte) => Buffer.alloc(MAX_ENTRY_BYTES, byte));
      for (const [revision, entry] of entries.entries()) await log.append(stream, revision, entry);
      await expect(log.append(stream, 6, Buffer.alloc(MAX_ENTRY_BYTES + 1))).rejects.toMatchObject(
        fault("too_large"),
      );
      const pages = [await log.read(stream, 0, 100), await log.read(stream, 4, 100)];
      expect(pages.map((page) => page.length)).toEqual([4, 2]);
      expect(Buffer.concat(pages.flat()).equals(Buffer.concat(entries))).toBe(true);
    });

    test("truncation drops the start for good, and leaves revisions alone", async () => {
      await fill(log, stream, ["a", "b", "c", "d"]);
      await fill(log, `${stream}-other`, ["x"]);
      await log.truncate(stream, 3);
      await log.truncate(stream, 1);
      expect(await log.length(stream)).toBe(4);
      for (const from of [0, 2]) {
        await expect(log.read(stream, from, 1)).rejects.toMatchObject(fault("offset_out_of_range"));
        await expect(log.append(stream, from, bytes("z"))).rejects.toMatchObject(fault("fenced"));
      }
      await log.append(stream, 4, bytes("e"));
      expect(texts(await readAll(log, stream, 3))).toEqual(["d", "e"]);
      expect(texts(await readAll(log, `${stream}-other`))).toEqual(["x"]);
    });

    test("the last entry cannot be truncated", async () => {
      await fill(log, stream, ["a", "b"]);
      await expect(log.truncate(stream, 2)).rejects.toMatchObject(fault("bad_configuration"));
      expect(texts(await readAll(log, stream))).toEqual(["a", "b"]);
    });

    test("a wait ends when its own entry is written, by this log or another", async () => {
      const other = await open(options);
      for (const [revision, writer] of [other, other, log].entries()) {
        const waiting = log.waitFor(stream, revision, FOREVER_MS);
        await other.append(`${stream}-other`, revision, bytes("x"));
        expect(await isPending(waiting)).toBe(true);
        await writer.append(stream, revision, bytes("a"));
        await waiting;
      }
      await other.waitFor(stream, 2, FOREVER_MS);
    });

    test("a wait ends when another process writes, and that process can exit", async () => {
      const writer = startWriter({ dataDir: "unused", ...options, stream, until: 3 });
      await log.waitFor(stream, 2, FOREVER_MS);
      expect(await log.length(stream)).toBe(3);
      expect(await writer.exited).toEqual({ code: 0, signal: null });
    });

    test("a wait ends on time, on abort and on close, and leaves no listener", async () => {
      const abort = new AbortController();
      await log.waitFor(stream, 0, 5, abort.signal);
      expect(getEventListeners(abort.signal, "abort")).toEqual([]);

      const aborted = log.waitFor(stream, 0, FOREVER_MS, abort.signal);
      const untilClosed = log.waitFor(stream, 0, Infinity);
      abort.abort();
      await aborted;
      await log.waitFor(stream, 0, FOREVER_MS, abort.signal);
      expect(await isPending(untilClosed)).toBe(true);
      await log.close();
      await untilClosed;
    });

    test("a read cut short by close never passes for an empty stream", async () => {
      const patient = await open({ ...options, deadlineMs: FOREVER_MS });
      await fill(patient, stream, ["a"]);
      const length = patient.length(stream).catch((error) => error.code);
      await patient.close();
      expect([1, "unavailable"]).toContain(await length);
    });

    test("a closed log is unavailable", async () => {
      await log.close();
      for (const call of [
        () => log.length(stream),
        () => log.append(stream, 0, bytes("a")),
        () => log.read(stream, 0, 1),
        () => log.waitFor(stream, 0, 1),
        () => log.truncate(stream, 0),
      ]) {
        await expect(call()).rejects.toMatchObject(fault("unavailable", /closed/));
      }
    });

    test("a read-only log follows a writer, and refuses to write", async () => {
      const reader = await open({ ...options, readOnly: true });
      const waiting = reader.waitFor(stream, 1, FOREVER_MS);
      await fill(log, stream, ["a", "b"]);
      await waiting;
      const refusal = fault("bad_configuration", /read-only/);
      await expect(reader.append(stream, 2, bytes("c"))).rejects.toMatchObject(refusal);
      await expect(reader.truncate(stream, 1)).rejects.toMatchObject(refusal);
      expect(texts(await readAll(reader, stream))).toEqual(["a", "b"]);
    });

    test("names and revisions that some store cannot hold are refused by all", async () => {
      const refusal = fault("bad_configuration");
      for (const name of ["", "$all", "a\0b", "\ud800", "x".repeat(1001)]) {
        await expect(log.append(name, 0, bytes("a"))).rejects.toMatchObject(refusal);
      }
      for (const revision of [-1, 0.5, Number.NaN, 2 ** 53]) {
        await expect(log.append(stream, revision, bytes("a"))).rejects.toMatchObject(refusal);
        await expect(log.read(stream, revision, 1)).rejects.toMatchObject(refusal);
      }
    });
  });
}
