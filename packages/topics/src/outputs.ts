import { avroOutputs, InvalidEvent, type Output, outputInRecord } from "@earmark/protocol";
import { backoffMs, EarmarkError, isTransient, systemClock } from "@earmark/runtime";
import type { Chunk, Reader, TopicRecord } from "@earmark/topic-store";
import type { Layout } from "./layout.js";
import type { OutputTopic } from "./names.js";

const WAIT_MS = 5000;
/** So few are garbage again before a collection would have to copy them. */
const MOST_AT_ONCE = 500;

export interface ReadOptions {
  /** By default, the oldest record kept. */
  readonly from?: number | undefined;
  /** Go on until `signal` aborts, through outages. Otherwise, stop at what was there at the start. */
  readonly follow?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Leaves out records of this kind, and saves decoding them where it can. */
  readonly except?: Output["type"] | undefined;
  /** In place of the topics' own. */
  readonly readerOf?: ((topic: string, partition: number) => Reader) | undefined;
}

export interface OutputChunk {
  readonly outputs: readonly { readonly offset: number; readonly output: Output }[];
  /** Where to go on from. */
  readonly next: number;
}

/** The committed records of one partition of an output topic. Nothing is read ahead of the caller. */
export async function* readOutputs(
  { topics, names }: Layout,
  which: OutputTopic,
  partition: number,
  { from, follow, signal, readerOf, except }: ReadOptions = {},
): AsyncGenerator<OutputChunk> {
  const topic = names[which];
  let next = from ?? (await topics.offset(topic, partition, "first"));
  // Not the stable offset, which trails a commit until the broker has written its markers.
  const end = follow ? Number.POSITIVE_INFINITY : await topics.offset(topic, partition, "end");
  const reader = readerOf?.(topic, partition) ?? topics.reader(topic, partition);
  const close = (): void => void reader.close();
  signal?.addEventListener("abort", close);
  try {
    for (let failures = 0; next < end && !signal?.aborted; ) {
      let chunk: Chunk;
      try {
        chunk = await reader.fetch(next, WAIT_MS);
        failures = 0;
      } catch (error) {
        if (!follow || !isTransient(error)) throw error;
        await systemClock.sleep(backoffMs(failures++), signal);
        continue;
      }
      if (chunk.next === next) continue;
      next = chunk.next;
      let outputs: OutputChunk["outputs"][number][] = [];
      for (const record of chunk.records) {
        if (outputs.length === MOST_AT_ONCE) {
          yield { outputs, next: record.offset };
          outputs = [];
        }
        if (except && isOfKind(record, except)) continue;
        const output = decode(topic, partition, record);
        if (output && output.type !== except) outputs.push({ offset: record.offset, output });
      }
      yield { outputs, next };
    }
  } finally {
    signal?.removeEventListener("abort", close);
    await reader.close();
  }
}

function isOfKind({ value }: TopicRecord, type: Output["type"]): boolean {
  return value !== null && avroOutputs.knows(value) && avroOutputs.typeOf(value) === type;
}

/** Null for a kind that a later release has added. */
function decode(
  topic: string,
  partition: number,
  { offset, value, headers }: TopicRecord,
): Output | null {
  try {
    return outputInRecord(value ?? Buffer.alloc(0), headers);
  } catch (cause) {
    if (!(cause instanceof InvalidEvent)) throw cause;
    const message = `offset ${offset} of ${topic}, partition ${partition}, is not from a projector: ${cause.message}`;
    throw new EarmarkError("corrupt", message, { cause });
  }
}
