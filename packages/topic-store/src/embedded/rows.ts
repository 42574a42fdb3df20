import { EarmarkError } from "@earmark/runtime";
import type { OutgoingRecord, TopicRecord } from "../port.js";

// row      = record*
// record   = valueLength:u32le envelopeLength:u32le value envelope
// envelope = JSON of [key, headers or null]; empty when it repeats the previous record's

const LENGTHS_BYTES = 8;
/** A fetch from the middle of a row reads all of it, so rows are kept below a chunk's size. */
const FULL_ROW_BYTES = 256 * 1024;

export interface Row {
  readonly count: number;
  readonly body: Buffer;
}

type Envelope = [key: string, headers: TopicRecord["headers"]];
type Member = { readonly record: OutgoingRecord; readonly envelope: string };

export function encodeRows(records: readonly OutgoingRecord[]): Row[] {
  const rows: Row[] = [];
  let members: Member[] = [];
  let bytes = 0;
  for (const record of records) {
    const previous = members.at(-1)?.record;
    const repeats = previous?.key === record.key && previous.headers === record.headers;
    const envelope = repeats ? "" : encodeEnvelope(record);
    members.push({ record, envelope });
    bytes += LENGTHS_BYTES + record.value.length + (repeats ? 0 : Buffer.byteLength(envelope));
    if (bytes < FULL_ROW_BYTES) continue;
    rows.push(encodeRow(members, bytes));
    members = [];
    bytes = 0;
  }
  if (members.length > 0) rows.push(encodeRow(members, bytes));
  return rows;
}

function encodeEnvelope({ key, headers }: OutgoingRecord): string {
  const envelope: Envelope = [key, headers && Object.keys(headers).length > 0 ? headers : null];
  return JSON.stringify(envelope);
}

function encodeRow(members: Member[], bytes: number): Row {
  const body = Buffer.allocUnsafe(bytes);
  let at = 0;
  for (const { record, envelope } of members) {
    const { value } = record;
    const envelopeAt = at + LENGTHS_BYTES + value.length;
    const envelopeBytes = envelope ? body.write(envelope, envelopeAt) : 0;
    body.writeUInt32LE(value.length, at);
    body.writeUInt32LE(envelopeBytes, at + 4);
    body.set(value, at + LENGTHS_BYTES);
    at = envelopeAt + envelopeBytes;
  }
  return { count: members.length, body };
}

export interface StoredRow {
  readonly id: number;
  readonly first: number;
  readonly next: number;
  readonly time: number;
  readonly body: Buffer;
}

/** Adds the row's records from offset `from` to `records`. Values share the row's memory. */
export function decodeRow(row: StoredRow, from: number, records: TopicRecord[]): void {
  const { body, time, id: order } = row;
  let [key, headers]: Envelope = ["", null];
  let at = 0;
  for (let offset = row.first; offset < row.next; offset++) {
    const valueAt = at + LENGTHS_BYTES;
    if (valueAt > body.length) throw damaged(row);
    const envelopeAt = valueAt + body.readUInt32LE(at);
    at = envelopeAt + body.readUInt32LE(at + 4);
    if (at > envelopeAt) [key, headers] = decodeEnvelope(row, envelopeAt, at);
    if (offset >= from) {
      records.push({
        offset,
        time,
        key,
        value: body.subarray(valueAt, envelopeAt),
        headers,
        order,
      });
    }
  }
  if (at !== body.length) throw damaged(row);
}

function decodeEnvelope(row: StoredRow, start: number, end: number): Envelope {
  try {
    const [key, headers] = JSON.parse(row.body.toString("utf8", start, end)) as Envelope;
    return [key, headers];
  } catch {
    throw damaged(row);
  }
}

function damaged({ first, next }: StoredRow): EarmarkError {
  return new EarmarkError("corrupt", `The stored records ${first} to ${next - 1} are damaged.`);
}
