import { recordOfOutput } from "@earmark/protocol";
import { type Chunk, outOfRange, type TopicRecord } from "@earmark/topic-store";
import type { OutputTopic } from "@earmark/topics";
import type { Mark, Marks } from "./marks.js";
import { outputsFor } from "./outputs.js";

/** Of the log, which holds an approval in about half the bytes of its record. */
const FULL_CHUNK_BYTES = 500_000;

/** Reads one output topic's records out of the journal. */
export class ViewReader {
  private place: Mark | null = null;

  constructor(
    readonly marks: Marks,
    private readonly which: OutputTopic,
    private readonly topic: string,
  ) {}

  async fetch(offset: number, waitMs: number, closed: AbortSignal): Promise<Chunk> {
    const { marks, which, topic } = this;
    const deadline = performance.now() + waitMs;
    if (!Number.isInteger(offset) || offset < 0)
      throw outOfRange(topic, marks.journal.partition, offset);
    let place =
      this.place?.counts[which] === offset ? this.place : await marks.before(which, offset);
    const records: TopicRecord[] = [];
    for (;;) {
      // Not the place's own revision, which is below the length if a commit was never completed.
      const length = await marks.journal.length();
      place = await this.read(place, offset, records);
      this.place = place;
      const next = place.counts[which];
      const isAtEnd = place.revision >= length;
      if (records.length > 0)
        return { records, next, stable: isAtEnd ? next : (await marks.end()).counts[which] };
      if (next < offset) throw outOfRange(topic, marks.journal.partition, offset);
      const leftMs = Math.ceil(deadline - performance.now());
      if (leftMs > 0) await marks.journal.waitFor(Math.max(length, place.revision), leftMs, closed);
      if (leftMs <= 0 || closed.aborted) return { records, next, stable: next };
    }
  }

  /** Up to the journal's end, or until a chunk is full. */
  private async read(from: Mark, offset: number, records: TopicRecord[]): Promise<Mark> {
    const { marks, which } = this;
    let place = from;
    let passed = 0;
    for await (const { before, after, steps, bytes } of marks.after(from)) {
      place = after;
      let at = before.counts[which];
      for (const step of after.counts[which] > Math.max(at, offset) ? steps : []) {
        for (const avro of outputsFor(which, step)) {
          if (at++ < offset) continue;
          const { key, value, headers = null } = recordOfOutput(avro, "avro");
          records.push({ offset: at - 1, time: step.time, key, value, headers });
        }
      }
      passed += bytes;
      if (passed < FULL_CHUNK_BYTES) continue;
      if (records.length > 0) break;
      // A topic with few records skips the stretches that have none.
      const ahead = await marks.before(which, offset);
      if (ahead.revision > place.revision) return this.read(ahead, offset, records);
      passed = 0;
    }
    return place;
  }
}
