import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { record, texts } from "../../topic-store/test/contract.js";
import { decodeBatches } from "../src/batch-decoder.js";
import { encodeBatch } from "../src/batch-encoder.js";
import { AT } from "../src/batch-layout.js";
import { decompress, MAX_DECOMPRESSED_BYTES } from "../src/compression.js";
import { plainBatch, sealed } from "./batches.js";

const require = createRequire(import.meta.url);
const { RecordBatch } = require("kafkajs/src/protocol/recordBatch/v0");
const Record = require("kafkajs/src/protocol/recordBatch/record/v0");
const [GZIP, SNAPPY, LZ4, ZSTD] = [1, 2, 3, 4];

const origin = {
  producerId: "7",
  producerEpoch: 2,
  firstSequence: 5,
  transactional: true,
  time: 99,
};
const encode = (records) => encodeBatch(records, 0, Infinity, origin).bytes;
const decode = (batches, from = 0) => decodeBatches({ batches, aborted: [] }, from, "a topic");

const text = fc.string({ unit: "grapheme" });
const anyRecord = fc.record(
  {
    key: text,
    value: fc.uint8Array({ maxLength: 9000, size: "large" }).map((bytes) => Buffer.from(bytes)),
    headers: fc.dictionary(text, text, { minKeys: 1, maxKeys: 3, noNullPrototype: true }),
  },
  { requiredKeys: ["key", "value"] },
);

test("our batches equal kafkajs's byte for byte, and decode to what went in", async () => {
  const lists = fc.array(anyRecord, { minLength: 1, maxLength: 80, size: "max" });
  await fc.assert(
    fc.asyncProperty(lists, async (records) => {
      const theirs = await RecordBatch({
        ...origin,
        partitionLeaderEpoch: -1,
        firstTimestamp: 99,
        maxTimestamp: 99,
        lastOffsetDelta: records.length - 1,
        records: records.map((each, offsetDelta) => Record({ ...each, offsetDelta })),
      });
      expect(encode(records).toString("hex")).toBe(theirs.buffer.toString("hex"));
      const plain = ({ value, headers }) => [value.toString("hex"), headers ?? null];
      expect(decode(theirs.buffer).records.map(plain)).toEqual(records.map(plain));
    }),
    { seed: 1, numRuns: 25 },
  );
});

test("a null value, and a time before the batch's first, are read", async () => {
  const records = [Record({ value: null, timestampDelta: -(2 ** 35) })];
  const { buffer } = await RecordBatch({ firstTimestamp: 2 ** 40, records });
  expect(decode(buffer).records).toEqual([
    {
      offset: 0,
      time: 2 ** 40 - 2 ** 35,
      key: null,
      value: null,
      headers: null,
      isProducerTime: true,
      epoch: 0,
    },
  ]);
});

test("a batch cut short by the fetch's limit is left for the next fetch", () => {
  const batch = encode([record("a")]);
  const second = sealed(batch, { offset: 1 });
  for (let kept = 0; kept < second.length; kept++) {
    expect(decode(Buffer.concat([batch, second.subarray(0, kept)])).next).toBe(1);
  }
});

test("what precedes a damaged batch is delivered, then the batch is named", () => {
  const good = encode([record("a")]);
  const bad = sealed(good, { offset: 1 });
  bad[bad.length - 2] ^= 1;
  expect(texts(decode(Buffer.concat([good, bad])).records)).toEqual(["a"]);
  expect(() => decode(bad, 1)).toThrow(/offset 1 of a topic cannot be read: its checksum/);
});

test("one record stands in for a batch that its producer spoilt, however far it could be read", () => {
  const { batch, body } = plainBatch(["a", "b", "c"].map((text) => Buffer.from(text)));
  const headers = Object.fromEntries(Array.from({ length: 1000 }, (_, name) => [name, ""]));
  const crowded = encode(Array(1000).fill({ ...record(""), headers }));
  const third = body.length / 3;
  const spoilt = [
    [{ body: Buffer.from("not gzip"), codec: GZIP }, /gzip data/],
    [{ body: Buffer.concat([gzipSync(body), Buffer.from("stray")]), codec: GZIP }, /gzip data/],
    [{ body: body.subarray(0, -1) }, /cut short/],
    [{ body: Buffer.concat([body.subarray(third), body.subarray(0, third)]) }, /out of order/],
  ];
  for (const [changes, cause] of spoilt) {
    expect(decode(sealed(batch, { ...changes, offset: 5 }), 5)).toMatchObject({
      records: [
        { offset: 7, value: null, unreadable: { first: 5, cause: expect.stringMatching(cause) } },
      ],
      next: 8,
    });
  }
  expect(decode(crowded).records[0].unreadable.cause).toMatch(/over 1000000 records and headers/);
});

test("records carry their batch's leader epoch, and a chunk that of its last offset", () => {
  const batches = [3, 5].map((epoch, offset) => {
    const batch = sealed(encode([record("a")]), { offset });
    batch.writeInt32BE(epoch, AT.leaderEpoch);
    return batch;
  });
  expect(decode(Buffer.concat(batches))).toMatchObject({
    records: [{ epoch: 3 }, { epoch: 5 }],
    epoch: 5,
  });
});

test("a batch that expands beyond the limit is refused, in every compression", () => {
  const repeat = (bytes, times) => Buffer.concat(Array(times).fill(bytes));
  const megabytes = MAX_DECOMPRESSED_BYTES / 2 ** 20 + 1;
  const lz4Block = Buffer.concat([
    Buffer.of(0x1f, 0, 1, 0),
    Buffer.alloc(4112, 255),
    Buffer.of(0, 0),
  ]);
  const lz4Length = Buffer.alloc(4);
  lz4Length.writeUInt32LE(lz4Block.length);
  const hex = (digits) => Buffer.from(digits, "hex");
  const bombs = [
    [GZIP, repeat(gzipSync(Buffer.alloc(2 ** 20)), megabytes), /larger than/],
    [SNAPPY, hex("ffffffff07"), /too big/],
    [
      LZ4,
      Buffer.concat([
        hex("04224d18607000"),
        repeat(Buffer.concat([lz4Length, lz4Block]), megabytes),
      ]),
      /too large/,
    ],
    [
      ZSTD,
      Buffer.concat([hex("28b52ffd0038"), repeat(hex("02001000"), megabytes * 8), hex("010000")]),
      /too large/,
    ],
  ];
  for (const [codec, bytes, cause] of bombs) expect(() => decompress(codec, bytes)).toThrow(cause);
});

test("a zstd frame is read in the window that it needs, not the one that it declares", () => {
  // A window of 2 TiB, then one stored block.
  const frame = Buffer.concat([Buffer.from("28b52ffd00f8110000", "hex"), Buffer.from("hi")]);
  expect(decompress(ZSTD, frame).toString()).toBe("hi");
});

test("a zstd frame of many small blocks in a large window is refused, not worked on for hours", () => {
  const emptyBlocks = Buffer.concat(Array(100_000).fill(Buffer.from("1400000000", "hex")));
  const frame = Buffer.concat([
    Buffer.from("28b52ffd0088", "hex"),
    emptyBlocks,
    Buffer.of(1, 0, 0),
  ]);
  expect(() => decompress(ZSTD, frame)).toThrow(/too many blocks/);
});

test("any bytes under a valid checksum give records, or one that stands in for them", () => {
  const batch = encode([record("a"), record("b")]);
  const openings = ["", "1f8b08", "82534e41505059000000000100000001", "04224d186040", "28b52ffd"];
  fc.assert(
    fc.property(
      fc.nat(5),
      fc.constantFrom(...openings),
      fc.uint8Array(),
      (codec, opening, rest) => {
        const body = Buffer.concat([Buffer.from(opening, "hex"), rest]);
        const { records, next } = decode(sealed(batch, { body, codec }));
        expect([records.length, next]).toEqual([records[0].unreadable ? 1 : 2, 2]);
      },
    ),
    { seed: 1, numRuns: 3000 },
  );
});
