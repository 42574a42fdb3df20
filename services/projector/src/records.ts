import { avroOutputs, type Format, recordOfOutput } from "@earmark/protocol";
import type { OutgoingRecord, TopicBatch } from "@earmark/topic-store";
import { type Layout, OUTPUT_TOPICS, type OutputTopic, topicOfOutput } from "@earmark/topics";
import { forEachOutput } from "@earmark/views";

const FIRST_VERSIONS = avroOutputs.published.filter(({ earlier }) => !earlier);

/** Waits until the schema of every kind has an id. A value is always in its kind's first version. */
export async function prepareFrames({ framer, names }: Layout, signal: AbortSignal): Promise<void> {
  for (const { type, fingerprint } of FIRST_VERSIONS)
    await framer?.prepare(names[topicOfOutput(type)], fingerprint, signal);
}

/** The output records of some commits, by topic, in the log's order. */
export class Outbox {
  readonly records: Record<OutputTopic, OutgoingRecord[]> = {
    decisions: [],
    activity: [],
    rejected: [],
  };
  /** Of the log that they came from. */
  bytes = 0;
  recordBytes = 0;

  constructor(
    private readonly layout: Layout,
    private readonly format: Format,
  ) {}

  add(payload: Buffer): void {
    const { framer, names } = this.layout;
    this.bytes += payload.length;
    forEachOutput(payload, (which, avro) => {
      const plain = recordOfOutput(avro, this.format);
      const record = framer?.frame(names[which], plain) ?? plain;
      this.records[which].push(record);
      this.recordBytes += record.value.length;
    });
  }

  batches(): TopicBatch[] {
    const batches = OUTPUT_TOPICS.map((which) => ({
      topic: this.layout.names[which],
      records: this.records[which],
    }));
    return batches.filter(({ records }) => records.length > 0);
  }
}
