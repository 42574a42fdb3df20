import { type Decision, wasFreed } from "@earmark/core";
import { SCHEMA_HEADER, schemaIdOf, unframed } from "./avro/framing.js";
import { HEADER_BYTES, isSingleObject, MessageSet } from "./avro/message-set.js";
import { Source } from "./avro/source.js";
import { versionsOf } from "./avro/versions.js";
import { type Format, jsonIn } from "./event-codec.js";
import { InvalidEvent } from "./invalid-event.js";
import { type Json, JsonForm, type JsonObject } from "./json/form.js";
import { JsonSink } from "./json/sink.js";
import { recordWriter, type Write } from "./json/writer.js";
import { LIMITS } from "./limits.js";
import { OUTPUT_SCHEMAS, type Output } from "./schemas/outputs.js";
import { TRACE_HEADER } from "./trace.js";

export const avroOutputs = new MessageSet<Output>(OUTPUT_SCHEMAS);
const jsonOutputs = new JsonForm<Output>(OUTPUT_SCHEMAS, "keep", "skip");

/** The newest version of any output. */
export const OUTPUT_VERSION = Math.max(...Object.values(OUTPUT_SCHEMAS).flatMap(versionsOf));

/** Skips the fields that a later release has added. Null for a kind that one has added. */
export function outputFrom(value: unknown): Output | null {
  const { type, original } = Object(value) as { type?: unknown; original?: unknown };
  if (typeof type === "string" && !Object.hasOwn(OUTPUT_SCHEMAS, type)) return null;
  const output = jsonOutputs.from(value);
  return original && type === "Decision"
    ? ({ ...output, original: jsonOutputs.from(original) } as Output)
    : output;
}

export function outputToJson(output: Output): JsonObject {
  const json = jsonOutputs.to(output);
  if (output.type === "Decision" && output.original)
    json.original = jsonOutputs.to(output.original);
  return json;
}

const writers = new Map<Output["type"], Write>();

const jsonSink = new JsonSink();

/** Each as `outputToJson` has it, in UTF-8, and with `after` behind it. */
export function outputsAsJson(outputs: readonly Output[], after = ""): Buffer {
  jsonSink.discard();
  for (const output of outputs) {
    const { type } = output;
    let write = writers.get(type);
    if (!write) {
      write = recordWriter(OUTPUT_SCHEMAS[type], type);
      writers.set(type, write);
    }
    write(jsonSink, output);
    jsonSink.ascii(after);
  }
  return jsonSink.take();
}

/** An output as the log holds it. */
export function decodeOutput(bytes: Buffer): Output {
  return avroOutputs.decode(bytes);
}

/** As much of an output as a reader of `version` knows. Null if its kind came later. */
export function outputAsOf(version: number, output: Output): Output | null {
  if (version >= OUTPUT_VERSION) return output;
  if (version < firstVersionOf(output.type)) return null;
  const shown = version < 2 ? withOriginal(output, UNUSABLE) : output;
  return avroOutputs.decode(avroOutputs.encode(shown, version));
}

type Verdict = Pick<Decision, "outcome" | "reason">;

const APPROVED: Verdict = { outcome: "SufficientBalance", reason: null };
const UNUSABLE: Verdict = { outcome: "AlreadyExecuted", reason: "duplicate" };

/**
 * A reader that lacks `state` takes a repeat's `original` for its answer. So where the reservation was
 * freed, the form without `state` shows no approval there, and those who read `state` put it back.
 */
function withOriginal(output: Output, verdict: Verdict): Output {
  if (output.type !== "Decision" || !output.original || !wasFreed(output)) return output;
  return { ...output, original: { ...output.original, ...verdict } };
}

function firstVersionOf(type: Output["type"]): number {
  return OUTPUT_SCHEMAS[type].since ?? 1;
}

/**
 * On a topic, a value always has the form in which its kind first appeared: no consumer could read
 * Avro in a schema that it lacks. Fields that came later are in this header, as a JSON object.
 */
export const LATER_HEADER = "earmark-later";

export interface OutputRecord {
  readonly key: string;
  readonly value: Buffer;
  readonly headers?: Readonly<Record<string, string>>;
}

/** The topic's record for an output of the log. */
export function recordOfOutput(avro: Buffer, format: Format): OutputRecord {
  const type = avroOutputs.typeOf(avro);
  const key =
    type === "Rejection"
      ? (decodeOutput(avro).ledger ?? "")
      : new Source(avro, HEADER_BYTES).readString();
  if (avroOutputs.versionOf(avro) !== firstVersionOf(type)) {
    const whole = withOriginal(decodeOutput(avro), UNUSABLE);
    const first = avroOutputs.encode(whole, firstVersionOf(type));
    const later = laterIn(whole, first);
    const trace = whole.type === "Decision" &&
      whole.traceparent && { [TRACE_HEADER]: whole.traceparent };
    return {
      ...recordOfOutput(first, format),
      headers: { [LATER_HEADER]: JSON.stringify(later), ...trace },
    };
  }
  const json = format === "json" && outputsAsJson([decodeOutput(avro)]);
  // Escapes can swell a record at our limits past the broker's. In Avro it always fits.
  return { key, value: json && json.length <= LIMITS.recordBytes ? json : avro };
}

/** What the first form lacks. Mostly that is only a repeat's `state`, which is quickly told. */
function laterIn(whole: Output, first: Buffer): Json | undefined {
  if (whole.type === "Decision" && whole.state) {
    const { state } = whole;
    if (avroOutputs.versionFor({ ...whole, state: undefined }) === 1) return { state };
  }
  return added(outputToJson(whole), outputToJson(decodeOutput(first)));
}

const STATE_ALONE = /^\{"state":"(\w+)"\}$/;

/** Null for a kind that a later release has added. Throws `InvalidEvent` for what no release writes. */
export function outputInRecord(
  value: Buffer,
  headers?: Readonly<Record<string, string>> | null,
): Output | null {
  if (schemaIdOf(value) !== null) {
    const singleObject = unframed(value, headers);
    if (singleObject) return outputInRecord(singleObject, headers);
    throw new InvalidEvent(
      "malformed",
      null,
      `it is framed, but lacks the header ${SCHEMA_HEADER}`,
    );
  }
  let output: Output | null;
  try {
    output = isSingleObject(value) ? decodeOutput(value) : outputFrom(jsonIn(value));
  } catch (error) {
    if (error instanceof InvalidEvent && error.code === "unknown_schema") return null;
    throw error;
  }
  const later = headers?.[LATER_HEADER];
  if (!output || !later) return output;
  const state = output.type === "Decision" && !output.state && STATE_ALONE.exec(later)?.[1];
  if (state) return withOriginal(Object.assign(output, { state }), APPROVED);
  const whole = outputFrom(joined(outputToJson(output), jsonIn(Buffer.from(later)) as Json));
  return whole && withOriginal(whole, APPROVED);
}

/** What `whole` has and `part` lacks, and its nulls where `part` has blanks. A list's items go by their index. */
function added(whole: Json, part: Json | undefined): Json | undefined {
  if (part === undefined || (whole === null && part !== null)) return whole;
  if (typeof whole !== "object" || whole === null) return undefined;
  const entries = Object.entries(whole)
    .map(([key, value]) => [key, added(value, (part as JsonObject)[key])])
    .filter(([, value]) => value !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Undoes `added`. Of what `part` says, only a blank is ever overridden. */
function joined(part: Json, more: Json | undefined): Json {
  if (more === null && (part === "" || part === "0" || part === 0)) return null;
  if (typeof part !== "object" || typeof more !== "object" || !part || !more) return part;
  const entries = Object.entries(part).map(
    ([key, value]) => [key, joined(value, (more as JsonObject)[key])] as const,
  );
  return Array.isArray(part)
    ? entries.map(([, value]) => value)
    : { ...more, ...Object.fromEntries(entries) };
}
