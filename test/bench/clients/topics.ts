import { openKafkaTopics } from "@earmark/kafka";
import { decodeEvent } from "@earmark/protocol";
import { createLogger } from "@earmark/runtime";
import {
  ensureLayout,
  type Layout,
  Publisher,
  readOutputs,
  type TopicNameOptions,
  topicNames,
  withCreatedAt,
} from "@earmark/topics";
import { verdictOf } from "../approvals.js";
import { RELAYED } from "../work.js";
import type { Client, Listener } from "./client.js";

export interface KafkaTarget extends TopicNameOptions {
  readonly broker: string;
  /** The output topic repeats the input, where others have decisions. */
  readonly isRelay: boolean;
}

/** The same producer and read-committed consumer for everything behind Kafka. It makes the topics. */
export async function kafkaClient(target: KafkaTarget, listener: Listener): Promise<Client> {
  const stop = new AbortController();
  const topics = await openKafkaTopics({ brokers: [target.broker], logger: createLogger("warn") });
  const layout = await ensureLayout(topics, topicNames(target));
  const read = target.isRelay ? readRelayed : readDecisions;
  const ended = read(layout, listener, stop.signal).catch(listener.fail);
  const publisher = new Publisher(layout);
  return {
    portion: 1000,
    // Wide enough that one who commits ten times a second never runs dry.
    window: 100_000,
    async send(events) {
      const now = Date.now();
      await publisher.publish(events.map((event) => withCreatedAt(event, now)));
    },
    async close() {
      stop.abort();
      await topics.close();
      await ended;
    },
  };
}

async function readDecisions(layout: Layout, listener: Listener, signal: AbortSignal) {
  for await (const { outputs } of readOutputs(layout, "decisions", 0, { follow: true, signal })) {
    for (const { output } of outputs) {
      if (output.type === "Decision") listener.answer(output.id, verdictOf(output));
    }
  }
}

async function readRelayed({ topics, names }: Layout, listener: Listener, signal: AbortSignal) {
  const reader = topics.reader(names.decisions, 0);
  for (let offset = 0; !signal.aborted; ) {
    const { records, next } = await reader.fetch(offset, 5000);
    offset = next;
    for (const { value } of records) {
      const event = value && decodeEvent(value);
      if (event?.type === "withdrawal") listener.answer(event.id, RELAYED);
    }
  }
}
