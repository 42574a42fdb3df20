import type { LedgerEvent, Settings } from "@earmark/core";
import { openKafkaTopics } from "@earmark/kafka";
import { runProjector } from "@earmark/projector";
import { decodeEvent, eventFrom, eventToJson } from "@earmark/protocol";
import { createEnvironment, createLogger, runTogether } from "@earmark/runtime";
import { runScheduler } from "@earmark/scheduler";
import { Stores } from "@earmark/stores";
import {
  ensureLayout,
  type Layout,
  Publisher,
  readOutputs,
  type TopicNameOptions,
  topicNames,
  withCreatedAt,
} from "@earmark/topics";
import { schedulerOptionsOf } from "../../../services/cli/src/services/scheduler.js";
import { runSchedulerThread } from "../../../services/cli/src/services/scheduler-thread.js";
import { verdictOf } from "../approvals.js";
import { RELAYED } from "../work.js";
import type { Client, Listener } from "./client.js";

export interface EmbeddedTarget {
  readonly data: string;
  readonly settings: Partial<Settings>;
  /** As `connect({ data })` runs it. */
  readonly isOneThread: boolean;
}

/** The part of `earmark serve` that decides. */
async function startPipeline({ data, settings, isOneThread }: EmbeddedTarget, signal: AbortSignal) {
  const environment = createEnvironment(createLogger("warn"));
  const stores = new Stores({ data, format: "avro" }, environment.logger);
  const { layout, journals } = await stores.both();
  const options = schedulerOptionsOf(settings);
  const job = { stores: stores.options, options, writerSchemas: [], logLevel: "warn" } as const;
  const running = runTogether(signal, [
    (stop) =>
      isOneThread
        ? runScheduler(environment, layout, journals, options, stop)
        : runSchedulerThread(environment, job, stop),
    (stop) => runProjector(environment, layout, journals, stores.options, stop),
  ]);
  return { stores, layout, running };
}

/** Each event goes in as JSON's values and is validated, as at the gateway. */
export async function embeddedClient(target: EmbeddedTarget, listener: Listener): Promise<Client> {
  const stop = new AbortController();
  const { stores, layout, running } = await startPipeline(target, stop.signal);
  const reading = readDecisions(layout, listener, stop.signal);
  const ended = Promise.all([running, reading]).catch(listener.fail);
  const publisher = new Publisher(layout);
  return {
    portion: 1000,
    window: 20_000,
    async send(events) {
      const now = Date.now();
      await publisher.publish(events.map((event) => eventFrom(asJson(event, now))));
    },
    async close() {
      stop.abort();
      await ended;
      await stores.close();
    },
  };
}

function asJson(event: LedgerEvent, createdAt: number): unknown {
  if (event.type !== "withdrawal") return eventToJson(event);
  const { type, ledger, id, version } = event;
  const reservations = event.reservations.map(({ account, amount }) => ({
    account,
    amount: String(amount),
  }));
  return { type, ledger, id, version, reservations, createdAt };
}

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
