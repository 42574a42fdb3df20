// Confluent's framing: a zero byte, a schema's id in a registry, and plain Avro. The single-object
// encoding has the same body, so one becomes the other by a change of header.
import { HEADER_BYTES } from "./message-set.js";

export const FRAME_BYTES = 5;

/**
 * On a framed record of ours: `ID:FINGERPRINT`. So our readers never need the registry, and are not
 * misled by one that has since given the id to another schema.
 */
export const SCHEMA_HEADER = "earmark-schema";

type Headers = Readonly<Record<string, string>>;

/** What a schema's framed records have in common. */
export interface Frame {
  readonly start: Buffer;
  readonly headers: Headers;
}

/** Null unless the record is framed. No registry gives a negative id. */
export function schemaIdOf(value: Buffer): number | null {
  const id = value[0] === 0 && value.length >= FRAME_BYTES ? value.readInt32BE(1) : -1;
  return id < 0 ? null : id;
}

/** Of a single-object record, in hex. */
export function fingerprintOf(singleObject: Buffer): string {
  return singleObject.toString("hex", 2, HEADER_BYTES);
}

export function frameFor(id: number, fingerprint: string): Frame {
  const start = Buffer.alloc(FRAME_BYTES);
  start.writeInt32BE(id, 1);
  return { start, headers: { [SCHEMA_HEADER]: `${id}:${fingerprint}` } };
}

export function framed({ start }: Frame, singleObject: Buffer): Buffer {
  return Buffer.concat([start, singleObject.subarray(HEADER_BYTES)]);
}

export function hasSameBody(framed: Buffer, singleObject: Buffer): boolean {
  return framed.subarray(FRAME_BYTES).equals(singleObject.subarray(HEADER_BYTES));
}

/** Undoes `framed`. Null if the headers name no schema, or name that of another id than `forId`. */
export function unframed(value: Buffer, headers?: Headers | null, forId?: number): Buffer | null {
  const [, id, fingerprint] = /^(\d+):([\da-f]{16})$/.exec(headers?.[SCHEMA_HEADER] ?? "") ?? [];
  if (!fingerprint || (forId !== undefined && forId !== Number(id))) return null;
  return Buffer.concat([Buffer.from(`c301${fingerprint}`, "hex"), value.subarray(FRAME_BYTES)]);
}
