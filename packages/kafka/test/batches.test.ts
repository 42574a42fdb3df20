import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { record, texts } from "../../topic-store/test/contract.js";
import { decodeBatches } from "../src/batch-decoder.js";
import { encodeBatch } from "../src/batch-encoder.js";
import { AT } from "../src/batch-layout.js";
import { decompress, MAX_DECOMPRESSED_BYTES } from "../src/compression.js";
import { crc32c } from "../src/crc32c.js";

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

function sealed(batch, { body = batch.subarray(AT.records), codec = 0, offset = 0 }) {
  const bytes = Buffer.concat([batch.subarray(0, AT.records), body]);
  bytes.writeBigInt64BE(BigInt(offset), AT.firstOffset);
  bytes.writeInt32BE(bytes.length - AT.leaderEpoch, AT.length);
  bytes.writeInt16BE(codec, AT.attributes);
  bytes.writeUInt32BE(crc32c(bytes.subarray(AT.attributes)), AT.crc);
  return bytes;
}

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
    { offset: 0, time: 2 ** 40 - 2 ** 35, value: null, headers: null },
  ]);
});

test("a batch cut short by the fetch's limit is left for the next fetch", () => {
  const batch = encode([record("a")]);
  const second = sealed(batch, { offset: 1 });
  for (let kept = 0; kept < second.length; kept++) {
    expect(decode(Buffer.concat([batch, second.subarray(0, kept)])).next).toBe(1);
  }
});

test("what precedes an unreadable batch is delivered, then the batch is named", () => {
  const good = encode([record("a")]);
  const bad = sealed(good, { body: Buffer.from("not gzip"), codec: GZIP, offset: 1 });
  expect(texts(decode(Buffer.concat([good, bad])).records)).toEqual(["a"]);
  expect(() => decode(bad, 1)).toThrow(/offset 1 of a topic cannot be read: its gzip data/);
  good[good.length - 2] ^= 1;
  expect(() => decode(good)).toThrow(/checksum/);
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

test("any bytes under a valid checksum give records or a `corrupt` error", () => {
  const batch = encode([record("a"), record("b")]);
  const openings = ["", "1f8b08", "82534e41505059000000000100000001", "04224d186040", "28b52ffd"];
  fc.assert(
    fc.property(
      fc.nat(5),
      fc.constantFrom(...openings),
      fc.uint8Array(),
      (codec, opening, rest) => {
        const body = Buffer.concat([Buffer.from(opening, "hex"), rest]);
        try {
          expect(decode(sealed(batch, { body, codec })).records).toHaveLength(2);
        } catch (error) {
          expect(error.code).toBe("corrupt");
        }
      },
    ),
    { seed: 1, numRuns: 3000 },
  );
});
