import { randomUUID } from "node:crypto";
import { binaryEvent, NO_STREAM } from "@eventstore/db-client";
import { beforeEach, describe, expect, test } from "vitest";
import { LOSSES, operator, revisionsOf } from "./eventstore-support.js";
import { bytes, fault, fill, open, readAll, texts } from "./support.js";

/** Deletion and retention, with only a client's calls: for a real server, and for the stand-in. */
export function eventStoreAnswers(url: () => string) {
  describe("a stream that had five entries", () => {
    let client;
    let log;
    let stream;
    beforeEach(async () => {
      client = operator(url());
      log = await open({ url: url() });
      stream = `test-${randomUUID()}`;
      await fill(log, stream, ["a", "b", "c", "d", "e"]);
    });

    const append = (expectedRevision) =>
      client
        .appendToStream(stream, binaryEvent({ type: "T", data: bytes("x") }), { expectedRevision })
        .then(
          ({ nextExpectedRevision }) => `written as ${nextExpectedRevision}`,
          ({ type, actualVersion }) => (actualVersion ? `the last is ${actualVersion}` : type),
        );
    const metadata = () =>
      client.getStreamMetadata(stream).then(
        (result) => result.metadata,
        (error) => error.type,
      );
    const shorten = (client, stream) => client.setStreamMetadata(stream, { maxCount: 2 });
    const [refused, gone] = ["the last is 4", "stream-deleted"];

    test.each([
      [
        "soft-deleted",
        "stream-not-found",
        { truncateBefore: 2 ** 63 },
        ["written as 5", "the last is 5"],
      ],
      ["expired", [], { maxAge: 1 }, [refused, "written as 5"]],
      ["truncated past its end", [], { truncateBefore: 1000 }, [refused, "written as 5"]],
      ["limited to two", [3, 4], { maxCount: 2 }, [refused, "written as 5"]],
      ["tombstoned", gone, gone, [gone, gone]],
    ])("and was %s gives the server's own answers", async (how, read, settings, appends) => {
      await (LOSSES[how] ?? shorten)(client, stream);
      expect(await revisionsOf(client, stream)).toEqual(read);
      expect(await revisionsOf(client, stream, true)).toEqual(read);
      expect(await metadata()).toEqual(settings);
      expect([await append(NO_STREAM), await append(4n)]).toEqual(appends);
    });

    test("and was soft-deleted tells its last revision to a write that misses", async () => {
      await client.deleteStream(stream);
      expect(await append(2n ** 53n)).toBe(refused);
    });

    test.each([
      ["soft-deleted", /was deleted.*metadata.*twice/],
      ["expired", /\$maxAge/],
      ["truncated past its end", /\$tb/],
      ["tombstoned", /tombstone/],
    ])("and was %s is neither empty nor another writer's", async (how, cause) => {
      await LOSSES[how](client, stream);
      const lost = { ...fault("corrupt", cause), stream };
      await expect(log.length(stream)).rejects.toMatchObject(lost);
      await expect(log.append(stream, 0, bytes("z"))).rejects.toMatchObject(lost);
    });

    test("and was soft-deleted comes back whole, after a writer has tried it", async () => {
      await client.deleteStream(stream);
      await log.append(stream, 0, bytes("z")).catch(() => {});
      await client.setStreamMetadata(stream, {});
      expect(await revisionsOf(client, stream)).toEqual([]);
      await client.setStreamMetadata(stream, {});
      expect(texts(await readAll(log, stream))).toEqual(["a", "b", "c", "d", "e"]);
    });

    test("tells the settings that drop its entries", async () => {
      expect(await log.retention(stream)).toEqual({});
      await client.setStreamMetadata(stream, { maxCount: 9, maxAge: 3600, cacheControl: 1 });
      expect(await log.retention(stream)).toEqual({ $maxCount: 9, $maxAge: 3600 });
    });
  });
}
