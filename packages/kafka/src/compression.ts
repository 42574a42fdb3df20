import { createRequire } from "node:module";
import { gunzipSync } from "node:zlib";
import { messageOf } from "@earmark/runtime";
import { Decompress } from "fzstd";

// Neither of these ships types.
const require = createRequire(import.meta.url);
const snappy: { uncompress(block: Uint8Array, mostBytes: number): Uint8Array } =
  require("snappyjs");
const lz4: {
  decompressBlock(from: Buffer, to: Buffer, fromAt: number, length: number, toAt: number): number;
} = require("lz4js");

/** Producers fill batches to about a megabyte before compression, and rarely to sixteen. */
export const MAX_DECOMPRESSED_BYTES = 128 * 1024 * 1024;

const CODECS: Record<number, { name: string; expand(bytes: Buffer): Buffer }> = {
  1: {
    name: "gzip",
    expand: (bytes) => gunzipSync(bytes, { maxOutputLength: MAX_DECOMPRESSED_BYTES }),
  },
  2: { name: "snappy", expand: expandSnappy },
  3: { name: "lz4", expand: expandLz4 },
  4: { name: "zstd", expand: expandZstd },
};

export function decompress(codecId: number, bytes: Buffer): Buffer {
  if (codecId === 0) return bytes;
  const codec = CODECS[codecId];
  if (!codec) throw new Error(`its compression, number ${codecId}, is unknown`);
  try {
    return codec.expand(bytes);
  } catch (error) {
    throw new Error(
      `its ${codec.name} data is damaged, or expands beyond ${MAX_DECOMPRESSED_BYTES} bytes (${messageOf(error)})`,
    );
  }
}

function checkSize(bytes: number): void {
  if (!(bytes <= MAX_DECOMPRESSED_BYTES)) throw new Error("too large");
}

const XERIAL_MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
const XERIAL_HEADER_BYTES = 16;

/** librdkafka sends one bare block; Java sends a header, then blocks with their lengths. */
function expandSnappy(bytes: Buffer): Buffer {
  const parts: Uint8Array[] = [];
  let size = 0;
  const expand = (block: Buffer): void => {
    const part = snappy.uncompress(block, MAX_DECOMPRESSED_BYTES - size);
    size += part.length;
    parts.push(part);
  };
  const isHeader = (at: number) =>
    XERIAL_MAGIC.equals(bytes.subarray(at, at + XERIAL_MAGIC.length));
  if (!isHeader(0)) expand(bytes);
  else {
    for (let at = 0; at < bytes.length; ) {
      const end = isHeader(at) ? at + XERIAL_HEADER_BYTES : at + 4 + bytes.readUInt32BE(at);
      if (end > bytes.length) throw new Error("cut short");
      if (!isHeader(at)) expand(bytes.subarray(at + 4, end));
      at = end;
    }
  }
  return Buffer.concat(parts, size);
}

const LZ4_MAGIC = 0x184d2204;
const LZ4_FLAGS = { blockChecksums: 0x10, contentSize: 0x08 };
const LZ4_STORED = 0x80000000;
const LZ4_HIGHEST_RATIO = 255;

/** lz4js's own frame reader trusts the declared size, and misplaces block checksums. */
function expandLz4(bytes: Buffer): Buffer {
  if (bytes.readUInt32LE(0) !== LZ4_MAGIC) throw new Error("not a frame");
  const flags = bytes.readUInt8(4);
  const fullBlockBytes = 2 ** (8 + 2 * ((bytes.readUInt8(5) >> 4) & 7));
  let output = Buffer.alloc(0);
  let size = 0;
  let at = flags & LZ4_FLAGS.contentSize ? 15 : 7;
  for (let word = bytes.readUInt32LE(at); word !== 0; word = bytes.readUInt32LE(at)) {
    const length = word % LZ4_STORED;
    at += 4;
    if (at + length > bytes.length || length > fullBlockBytes) throw new Error("bad block length");
    const room = size + Math.min(fullBlockBytes, length * LZ4_HIGHEST_RATIO);
    if (room > output.length) output = Buffer.concat([output], Math.max(room, size * 2));
    if (word >= LZ4_STORED) size += bytes.copy(output, size, at, at + length);
    else size = lz4.decompressBlock(bytes, output, at, length, size);
    if (!(size <= room)) throw new Error("a block overflows");
    checkSize(size);
    at += length + (flags & LZ4_FLAGS.blockChecksums ? 4 : 0);
  }
  return output.subarray(0, size);
}

const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_SKIPPABLE_MAGIC = 0x184d2a5;
const ZSTD_FULL_BLOCK_BYTES = 128 * 1024;
const ZSTD_BLOCK = { repeated: 1, compressed: 2 };
const ZSTD_SMALLEST_WINDOW_LOG = 17;
/** About a second's work. A real producer's largest batch, at the highest level, takes a quarter. */
const ZSTD_MOST_MOVED_BYTES = 2 ** 33;

function expandZstd(bytes: Buffer): Buffer {
  const parts: Uint8Array[] = [];
  let size = 0;
  let movedBytes = 0;
  const keep = (part: Uint8Array): void => {
    size += part.length;
    checkSize(size);
    parts.push(part);
  };
  for (let at = 0; at < bytes.length; ) {
    if (bytes.readUInt32LE(at) >>> 4 === ZSTD_SKIPPABLE_MAGIC) {
      at += 8 + bytes.readUInt32LE(at + 4);
      continue;
    }
    const { blocks, count, end, mostBytes } = scanZstdFrame(bytes, at);
    // fzstd allocates whatever window a frame declares, up to 2 GiB, and moves all of it for each
    // block. No match reaches back past the frame's own output, so we declare no more than that.
    const neededLog = Math.ceil(Math.log2(Math.min(mostBytes, MAX_DECOMPRESSED_BYTES)));
    const windowLog = Math.max(ZSTD_SMALLEST_WINDOW_LOG, neededLog);
    movedBytes += count * 2 ** windowLog;
    if (movedBytes > ZSTD_MOST_MOVED_BYTES) throw new Error("too many blocks for its window");
    const header = Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3);
    new Decompress(keep).push(Buffer.concat([header, blocks]), true);
    at = end;
  }
  return Buffer.concat(parts, size);
}

/** `mostBytes` bounds how far back a match may reach. */
function scanZstdFrame(bytes: Buffer, start: number) {
  if (bytes.readUInt32LE(start) !== ZSTD_MAGIC) throw new Error("not a frame");
  const flags = bytes.readUInt8(start + 4);
  if (flags & 3) throw new Error("it needs a dictionary");
  const singleSegment = (flags >> 5) & 1;
  const sizeBytes = flags >> 6 ? 1 << (flags >> 6) : singleSegment;
  const window = singleSegment ? Infinity : 2 ** (10 + Math.ceil(bytes.readUInt8(start + 5) / 8));
  const blocksAt = start + 6 - singleSegment + sizeBytes;
  let at = blocksAt;
  let mostBytes = 1;
  let count = 0;
  for (let last = false; !last; count++) {
    const word = bytes.readUIntLE(at, 3);
    const type = (word >> 1) & 3;
    last = (word & 1) === 1;
    mostBytes += type === ZSTD_BLOCK.compressed ? ZSTD_FULL_BLOCK_BYTES : word >> 3;
    at += 3 + (type === ZSTD_BLOCK.repeated ? 1 : word >> 3);
  }
  const end = at + (flags & 4 ? 4 : 0);
  if (end > bytes.length) throw new Error("cut short");
  return {
    blocks: bytes.subarray(blocksAt, at),
    count,
    end,
    mostBytes: Math.min(mostBytes, window),
  };
}
