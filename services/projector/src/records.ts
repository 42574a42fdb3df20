import { avroOutputs, type Format, recordOfOutput } from "@earmark/protocol";
import { stepsIn } from "@earmark/scheduler-journal";
import type { OutgoingRecord, TopicBatch } from "@earmark/topic-store";
import { OUTPUT_TOPICS, type OutputTopic, type TopicNames, topicOfOutput } from "@earmark/topics";

/** Each output of a commit, in the log's own encoding. */
export function forEachOutput(
  payload: Buffer,
  visit: (which: OutputTopic, avro: Buffer) => void,
): void {
  for (const { outputs } of stepsIn(payload)) {
    for (const avro of outputs) visit(topicOfOutput(avroOutputs.typeOf(avro)), avro);
  }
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

  constructor(private readonly format: Format) {}

  add(payload: Buffer): void {
    this.bytes += payload.length;
    forEachOutput(payload, (which, avro) => {
      const record = recordOfOutput(avro, this.format);
      this.records[which].push(record);
      this.recordBytes += record.value.length;
    });
  }

  batches(names: TopicNames): TopicBatch[] {
    const batches = OUTPUT_TOPICS.map((which) => ({
      topic: names[which],
      records: this.records[which],
    }));
    return batches.filter(({ records }) => records.length > 0);
  }
}
