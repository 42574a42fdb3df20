import {
  avroOutputs,
  decodeOutput,
  encodeOutput,
  type Format,
  LIMITS,
  ledgerOfOutput,
} from "@earmark/protocol";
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
        const key = ledgerOfOutput(avro) ?? "";
        this.records[topicOfOutput(avroOutputs.typeOf(avro))].push({
          key,
          value: this.valueOf(avro),
        });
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

  private valueOf(avro: Buffer): Buffer {
    if (this.format === "avro") return avro;
    const json = encodeOutput(decodeOutput(avro), "json");
    // Escapes can swell a record at our limits past the broker's. In Avro it always fits.
    return json.length <= LIMITS.recordBytes ? json : avro;
  }
}
