import { avroOutputs, type Format, recordOfOutput } from "@earmark/protocol";
import { stepsIn } from "@earmark/scheduler-journal";
import type { OutgoingRecord, TopicBatch } from "@earmark/topic-store";
import { OUTPUT_TOPICS, type OutputTopic, type TopicNames, topicOfOutput } from "@earmark/topics";

/** The output records of some commits, by topic, in the log's order. */
export class Outbox {
  readonly records: Record<OutputTopic, OutgoingRecord[]> = {
    decisions: [],
    activity: [],
    rejected: [],
  };
  bytes = 0;

  constructor(private readonly format: Format) {}

  add(payload: Buffer): void {
    this.bytes += payload.length;
    for (const { outputs } of stepsIn(payload)) {
      for (const avro of outputs) {
        this.records[topicOfOutput(avroOutputs.typeOf(avro))].push(
          recordOfOutput(avro, this.format),
        );
      }
    }
  }

  batches(names: TopicNames): TopicBatch[] {
    const batches = OUTPUT_TOPICS.map((which) => ({
      topic: names[which],
      records: this.records[which],
    }));
    return batches.filter(({ records }) => records.length > 0);
  }
}
