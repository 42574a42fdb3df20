import { EarmarkError, messageOf } from "@earmark/runtime";
import type { Chunk, TopicRecord } from "@earmark/topic-store";
import { AT, ATTRIBUTES, MAGIC } from "./batch-layout.js";
import { decompress } from "./compression.js";
import { crc32c } from "./crc32c.js";
import type { Fetched } from "./messages.js";

/** Past this many bytes after decompression, the remaining batches are left for the next fetch. */
const FULL_CHUNK_BYTES = 4 * 1024 * 1024;
/** Each costs far more memory as an object than the two bytes in which it can come. */
const MOST_ITEMS = 1_000_000;
const ABORT_MARKER = 0;

/** The committed records of a fetch, from offset `from`, and where to fetch next. */
export function decodeBatches(
  { batches, aborted }: Pick<Fetched, "batches" | "aborted">,
  from: number,
  source: string,
): Omit<Chunk, "stable"> {
  const records: TopicRecord[] = [];
  const upcoming = aborted.toSorted((one, other) => other.firstOffset - one.firstOffset);
  const aborting = new Set<bigint>();
  let next = from;
  let epoch: number | undefined;
  let decodedBytes = 0;

  const take = (batch: Buffer): void => {
    checkIntact(batch);
    const header = readHeader(batch);
    for (
      let open = upcoming.at(-1);
      open && open.firstOffset <= header.last;
      open = upcoming.at(-1)
    ) {
      aborting.add(open.producerId);
      upcoming.pop();
    }
    const producerId = batch.readBigInt64BE(AT.producerId);
    // Only the header tells a marker from a record: a record's key may look just like a marker's.
    if (header.attributes & ATTRIBUTES.control) {
      if (isAbortMarker(batch)) aborting.delete(producerId);
    } else if (!(header.attributes & ATTRIBUTES.transactional && aborting.has(producerId))) {
      decodedBytes += decodeOrStandIn(batch, header, from, records);
    }
    if (header.last < next) return;
    // From the header, so that it passes records that compaction removed from the batch's end.
    next = header.last + 1;
    epoch = header.epoch;
  };

  for (let at = 0; at + AT.leaderEpoch <= batches.length && decodedBytes < FULL_CHUNK_BYTES; ) {
    const end = at + AT.leaderEpoch + batches.readUInt32BE(at + AT.length);
    if (end > batches.length) break;
    try {
      take(batches.subarray(at, end));
    } catch (error) {
      // What precedes a damaged batch is delivered first.
      if (next > from) break;
      throw new EarmarkError(
        "corrupt",
        `The batch at offset ${readLong(batches, at)} of ${source} cannot be read: ${messageOf(error)}.`,
        { cause: error },
      );
    }
    at = end;
  }
  return { records, next, epoch };
}

function readHeader(batch: Buffer) {
  const attributes = batch.readInt16BE(AT.attributes);
  const first = readLong(batch, AT.firstOffset);
  const epoch = batch.readInt32BE(AT.leaderEpoch);
  const isProducerTime = attributes & ATTRIBUTES.logAppendTime ? undefined : (true as const);
  return {
    attributes,
    first,
    last: first + batch.readInt32BE(AT.lastOffsetDelta),
    epoch: epoch < 0 ? undefined : epoch,
    isProducerTime,
    time: readLong(batch, isProducerTime ? AT.firstTime : AT.lastTime),
  };
}

type Header = ReturnType<typeof readHeader>;

/**
 * Gives the work that it took, in bytes. With a sound checksum, whatever is wrong is as the producer
 * sent it, and no replica has better. One record then stands in for the batch, so that reading goes on.
 */
function decodeOrStandIn(batch: Buffer, header: Header, from: number, into: TopicRecord[]): number {
  const kept = into.length;
  try {
    return decodeRecords(batch, header, from, into);
  } catch (error) {
    into.length = kept;
    const { first, last, time, isProducerTime, epoch } = header;
    const unreadable = { first: Math.max(first, from), cause: messageOf(error) };
    if (last >= from) {
      into.push({
        offset: last,
        time,
        key: null,
        value: null,
        headers: null,
        isProducerTime,
        epoch,
        unreadable,
      });
    }
    return FULL_CHUNK_BYTES;
  }
}

function checkIntact(batch: Buffer): void {
  if (batch[AT.magic] !== MAGIC) throw new Error("its format is not that of Kafka 0.11 and later");
  if (batch.readUInt32BE(AT.crc) !== crc32c(batch.subarray(AT.attributes))) {
    throw new Error("its checksum does not match");
  }
}

function isAbortMarker(batch: Buffer): boolean {
  // Compaction leaves the header of a marker that it has removed.
  if (batch.readInt32BE(AT.count) === 0) return false;
  const cursor = new Cursor(batch.subarray(AT.records));
  cursor.varint(); // length
  cursor.skip(1); // attributes
  cursor.varint(); // time delta
  cursor.varint(); // offset delta
  return cursor.bytes()?.readInt16BE(2) === ABORT_MARKER;
}

/** Gives the size of the records once decompressed. */
function decodeRecords(batch: Buffer, header: Header, from: number, into: TopicRecord[]): number {
  const { attributes, first, isProducerTime, epoch } = header;
  const count = batch.readInt32BE(AT.count);
  if (count === 0) return 0;
  const body = decompress(attributes & ATTRIBUTES.compression, batch.subarray(AT.records));
  const cursor = new Cursor(body);
  for (let index = 0, items = count, least = first; index < count; index++) {
    const end = cursor.varint() + cursor.at;
    cursor.skip(1); // attributes
    const timeDelta = cursor.varint();
    const offset = first + cursor.varint();
    if (offset < least || offset > header.last) throw new Error("its offsets are out of order");
    least = offset + 1;
    const key = cursor.key();
    const value = cursor.bytes();
    const headerCount = Math.max(0, cursor.varint());
    items += headerCount;
    if (items > MOST_ITEMS) throw new Error(`it has over ${MOST_ITEMS} records and headers`);
    const headers = headerCount > 0 ? readHeaders(cursor, headerCount) : null;
    if (cursor.at !== end) throw new Error("a record's length is wrong");
    const time = isProducerTime ? header.time + timeDelta : header.time;
    if (offset >= from) into.push({ offset, time, key, value, headers, isProducerTime, epoch });
  }
  if (cursor.at !== body.length) throw new Error("its count of records is wrong");
  return body.length;
}

function readHeaders(cursor: Cursor, count: number): TopicRecord["headers"] {
  const headers = new Map<string, string>();
  for (let index = 0; index < count; index++) {
    headers.set(cursor.bytes()?.toString() ?? "", cursor.bytes()?.toString() ?? "");
  }
  return Object.fromEntries(headers);
}

function readLong(bytes: Buffer, at: number): number {
  return bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
}

class Cursor {
  at = 0;
  #key = { at: 0, length: -1, text: null as string | null };

  constructor(private readonly source: Buffer) {}

  varint(): number {
    const first = this.#byte();
    if (first < 128) return (first >>> 1) ^ -(first & 1);
    let magnitude = (first & 127) >>> 1;
    for (let scale = 64; scale <= 2 ** 62; scale *= 128) {
      const byte = this.#byte();
      magnitude += (byte & 127) * scale;
      if (byte < 128) return first & 1 ? -magnitude - 1 : magnitude;
    }
    throw new Error("a number is too long");
  }

  bytes(): Buffer | null {
    const length = this.varint();
    if (length < 0) return null;
    this.skip(length);
    return this.source.subarray(this.at - length, this.at);
  }

  /** Most repeat the one before, and need no string of their own. */
  key(): string | null {
    const length = this.varint();
    if (length < 0) return null;
    const { source, at } = this;
    const last = this.#key;
    this.skip(length);
    let isSame = length === last.length;
    for (let index = 0; isSame && index < length; index++)
      isSame = source[at + index] === source[last.at + index];
    if (!isSame) this.#key = { at, length, text: source.toString("utf8", at, this.at) };
    return this.#key.text;
  }

  skip(length: number): void {
    this.at += length;
    if (this.at > this.source.length) throw new Error("a record is cut short");
  }

  #byte(): number {
    const byte = this.source[this.at++];
    if (byte === undefined) throw new Error("a record is cut short");
    return byte;
  }
}
