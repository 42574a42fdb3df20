import { isUtf8 } from "node:buffer";
import type { LedgerEvent } from "@earmark/core";
import { isSingleObject, MessageSet } from "./avro/message-set.js";
import { InvalidEvent } from "./invalid-event.js";
import { JsonForm, type JsonObject } from "./json/form.js";
import { parseJson } from "./json/parse.js";
import { LIMITS } from "./limits.js";
import { EVENT_SCHEMAS } from "./schemas/events.js";
import { checkEvent, isName } from "./validate.js";

/** Of what is written. Both are always read. */
export type Format = "avro" | "json";

export const avroEvents = new MessageSet<LedgerEvent>(EVENT_SCHEMAS);
const jsonEvents = new JsonForm<LedgerEvent>(EVENT_SCHEMAS, "omit");

/** A valid event from its JSON form, in which amounts may also be `bigint`. Throws `InvalidEvent`. */
export function eventFrom(value: unknown): LedgerEvent {
  const event = jsonEvents.from(value);
  checkEvent(event);
  return event;
}

/** A valid event from a topic's record. Throws `InvalidEvent`, and nothing else. */
export function decodeEvent(bytes: Buffer): LedgerEvent {
  if (bytes.length > LIMITS.recordBytes) {
    const problem = `the record has ${bytes.length} bytes, above the limit of ${LIMITS.recordBytes}; send a settlement in parts, and a batch as several`;
    throw new InvalidEvent("too_large", null, problem);
  }
  if (!isSingleObject(bytes)) return eventFrom(jsonIn(bytes));
  const event = avroEvents.decode(bytes);
  checkEvent(event);
  return event;
}

export function encodeEvent(event: LedgerEvent, format: Format): Buffer {
  return format === "avro"
    ? avroEvents.encode(event)
    : Buffer.from(JSON.stringify(jsonEvents.to(event)));
}

export function eventToJson(event: LedgerEvent): JsonObject {
  return jsonEvents.to(event);
}

export interface Sender {
  readonly ledger: string | null;
  readonly id: string | null;
  readonly correlationId: string | null;
}

/** Whatever an invalid record still tells of who is waiting for its answer. */
export function senderOf(bytes: Buffer): Sender {
  let fields: Partial<Record<keyof Sender, unknown>> | null = null;
  try {
    fields = isSingleObject(bytes) ? avroEvents.decode(bytes) : JSON.parse(bytes.toString());
  } catch {
    // It tells nothing; the rejection still has its origin and bytes.
  }
  const name = (value: unknown): string | null => (isName(value) ? value : null);
  return {
    ledger: name(fields?.ledger),
    id: name(fields?.id),
    correlationId: name(fields?.correlationId),
  };
}

export function jsonIn(bytes: Buffer): unknown {
  const refuse = (problem: string): never => {
    throw new InvalidEvent("malformed", null, problem);
  };
  if (bytes.length === 0) refuse("the record has no value");
  if (bytes[0] === 0) {
    refuse(
      "the record starts with a zero byte, as in a schema registry's framing; use Avro's single-object encoding, or JSON",
    );
  }
  if (!isUtf8(bytes)) refuse("the record is neither single-object Avro nor JSON in UTF-8");
  return parseJson(bytes.toString().replace(/^\uFEFF/, ""));
}
