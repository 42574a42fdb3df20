import type { OutgoingRecord } from "@earmark/topic-store";
import { AT, ATTRIBUTES, MAGIC } from "./batch-layout.js";
import { crc32c } from "./crc32c.js";
import type { ProducerIdentity } from "./messages.js";

export interface BatchOrigin extends ProducerIdentity {
  readonly firstSequence: number;
  readonly transactional: boolean;
  readonly time: number;
}

export interface EncodedBatch {
  readonly bytes: Buffer;
  readonly count: number;
}

const NO_HEADERS = Buffer.of(0);

/** Encodes records from index `from`: as many as fit in `limitBytes`, and at least one. */
export function encodeBatch(
  records: readonly OutgoingRecord[],
  from: number,
  limitBytes: number,
  origin: BatchOrigin,
): EncodedBatch {
  const members: { length: number; key: Buffer; value: Buffer; headers: Buffer }[] = [];
  let size: number = AT.records;
  let keyText: string | undefined;
  let key: Buffer = NO_HEADERS;
  for (let record = records[from]; record; record = records[from + members.length]) {
    if (record.key !== keyText) key = encodeText(record.key);
    keyText = record.key;
    const { value } = record;
    const headers = record.headers ? encodeHeaders(record.headers) : NO_HEADERS;
    const fixed = 2 + varintBytes(members.length) + varintBytes(value.length);
    const length = fixed + key.length + value.length + headers.length;
    const grown = size + varintBytes(length) + length;
    if (grown > limitBytes && members.length > 0) break;
    size = grown;
    members.push({ length, key, value, headers });
  }

  const bytes = Buffer.allocUnsafe(size);
  let at: number = AT.records;
  let offsetDelta = 0;
  for (const member of members) {
    at = writeVarint(bytes, at, member.length);
    bytes[at++] = 0; // attributes
    bytes[at++] = 0; // time delta
    at = writeVarint(bytes, at, offsetDelta++);
    at = writeBytes(bytes, at, member.key);
    at = writeVarint(bytes, at, member.value.length);
    at = writeBytes(bytes, at, member.value);
    if (member.headers === NO_HEADERS) bytes[at++] = 0;
    else at = writeBytes(bytes, at, member.headers);
  }
  writeHeader(bytes, members.length, origin);
  return { bytes, count: members.length };
}

function writeHeader(bytes: Buffer, count: number, origin: BatchOrigin): void {
  bytes.writeBigInt64BE(0n, AT.firstOffset);
  bytes.writeInt32BE(bytes.length - AT.leaderEpoch, AT.length);
  bytes.writeInt32BE(-1, AT.leaderEpoch);
  bytes.writeInt8(MAGIC, AT.magic);
  bytes.writeInt16BE(origin.transactional ? ATTRIBUTES.transactional : 0, AT.attributes);
  bytes.writeInt32BE(count - 1, AT.lastOffsetDelta);
  bytes.writeBigInt64BE(BigInt(origin.time), AT.firstTime);
  bytes.writeBigInt64BE(BigInt(origin.time), AT.lastTime);
  bytes.writeBigInt64BE(BigInt(origin.producerId), AT.producerId);
  bytes.writeInt16BE(origin.producerEpoch, AT.producerEpoch);
  bytes.writeInt32BE(origin.firstSequence, AT.firstSequence);
  bytes.writeInt32BE(count, AT.count);
  bytes.writeUInt32BE(crc32c(bytes.subarray(AT.attributes)), AT.crc);
}

function encodeHeaders(headers: Readonly<Record<string, string>>): Buffer {
  const entries = Object.entries(headers);
  const count = Buffer.allocUnsafe(varintBytes(entries.length));
  writeVarint(count, 0, entries.length);
  return Buffer.concat([count, ...entries.flat().map(encodeText)]);
}

function encodeText(text: string): Buffer {
  const length = Buffer.byteLength(text);
  const bytes = Buffer.allocUnsafe(varintBytes(length) + length);
  bytes.write(text, writeVarint(bytes, 0, length));
  return bytes;
}

function writeBytes(target: Buffer, at: number, bytes: Buffer): number {
  target.set(bytes, at);
  return at + bytes.length;
}

function varintBytes(natural: number): number {
  return natural < 64 ? 1 : Math.ceil((33 - Math.clz32(natural)) / 7);
}

function writeVarint(target: Buffer, start: number, natural: number): number {
  let at = start;
  let rest = natural * 2;
  for (; rest > 127; rest >>>= 7) target[at++] = (rest & 127) | 128;
  target[at] = rest;
  return at + 1;
}
