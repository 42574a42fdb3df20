import { isUtf8 } from "node:buffer";
import type { LedgerEvent, Unreadable } from "@earmark/core";
import { schemaIdOf } from "./avro/framing.js";
import { isSingleObject, MessageSet } from "./avro/message-set.js";
import { InvalidEvent } from "./invalid-event.js";
import { JsonForm, type JsonObject } from "./json/form.js";
import { parseJson } from "./json/parse.js";
import { LIMITS } from "./limits.js";
import { DEFAULT_LEDGER, EVENT_SCHEMAS } from "./schemas/events.js";
import { checkEvent, isName } from "./validate.js";

/** Of what is written; all are always read. `confluent` is encoded as `avro`, and then framed. */
export const FORMATS = ["avro", "json", "confluent"] as const;
export type Format = (typeof FORMATS)[number];

export const avroEvents = new MessageSet<LedgerEvent>(EVENT_SCHEMAS);
const jsonEvents = new JsonForm<LedgerEvent>(EVENT_SCHEMAS, "omit");

/** A valid event from its JSON form, in which amounts may also be `bigint`. Throws `InvalidEvent`. */
export function eventFrom(value: unknown): LedgerEvent {
  const event = jsonEvents.from(value);
  checkEvent(event);
  return event;
}

/** As `eventFrom` for a known type, whatever the value's own says. It is the caller's to validate. */
export function readEvent(type: LedgerEvent["type"], value: unknown): LedgerEvent {
  return jsonEvents.as(type, value);
}

/** A valid event from a topic's record, which had `size` there. Throws `InvalidEvent`, and nothing else. */
export function decodeEvent(bytes: Buffer, size = bytes.length): LedgerEvent {
  if (size > LIMITS.recordBytes) {
    const problem = `the record has ${size} bytes, above the limit of ${LIMITS.recordBytes}; send a settlement in parts, and a batch as several`;
    throw new InvalidEvent("too_large", null, problem);
  }
  if (!isSingleObject(bytes)) return eventFrom(jsonIn(bytes));
  const event = avroEvents.decode(bytes);
  checkEvent(event);
  return event;
}

export function encodeEvent(event: LedgerEvent, format: Format): Buffer {
  return format === "json"
    ? Buffer.from(JSON.stringify(jsonEvents.to(event)))
    : avroEvents.encode(event);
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
  const { ledger, id, correlationId } = fieldsIn(bytes);
  return { ledger: nameIn(ledger), id: nameIn(id), correlationId: nameIn(correlationId) };
}

const nameIn = (value: unknown): string | null => (isName(value) ? value : null);

/** Nothing, if it cannot be read at all. */
function fieldsIn(bytes: Buffer): Record<string, unknown> {
  try {
    return Object(
      isSingleObject(bytes) ? avroEvents.decode(bytes) : JSON.parse(withoutMark(bytes)),
    );
  } catch {
    return {};
  }
}

const withoutMark = (bytes: Buffer): string => bytes.toString().replace(/^\uFEFF/, "");

export function jsonIn(bytes: Buffer): unknown {
  const refuse = (problem: string): never => {
    throw new InvalidEvent("malformed", null, problem);
  };
  if (bytes.length === 0) refuse("the record has no value");
  if (schemaIdOf(bytes) !== null)
    refuse(
      "the record has a schema registry's framing, and the scheduler has no --schema-registry",
    );
  if (bytes[0] === 0) refuse("the record starts with a zero byte, but no schema's id follows");
  if (!isUtf8(bytes)) refuse("the record is neither single-object Avro nor JSON in UTF-8");
  return parseJson(withoutMark(bytes));
}

/** What an invalid record of the settlements topic may have been: null if surely no settlement. */
export function settlementIn(bytes: Buffer, key: string | null): Unreadable | null {
  const fields = fieldsIn(bytes);
  const isKnown = typeof fields.type === "string" && Object.hasOwn(EVENT_SCHEMAS, fields.type);
  if (isKnown && fields.type !== "settlement" && fields.type !== "resync") return null;
  // A ledger that is left out is the default one, unless some other field may be its name mistyped.
  const known = isKnown ? EVENT_SCHEMAS[fields.type as "settlement"].fields : [];
  const isPlain =
    isKnown &&
    Object.keys(fields).every((each) => each === "type" || known.some(({ name }) => name === each));
  // A key that went through a registry's serializer is not the ledger's name.
  const keyed = key?.startsWith("\0") ? null : nameIn(key);
  // No settlement stands for a resync, so none is named.
  const { id, version }: typeof fields = fields.type === "resync" ? {} : fields;
  return {
    ledger: nameIn(fields.ledger ?? (isPlain ? DEFAULT_LEDGER : null)) ?? keyed,
    id: nameIn(id),
    version:
      Number.isSafeInteger(version) && Number(version) >= 0 && Number(version) <= LIMITS.integer
        ? Number(version)
        : null,
  };
}
