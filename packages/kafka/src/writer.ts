import { EarmarkError, messageOf } from "@earmark/runtime";
import type { ExclusiveWriter, OutgoingRecord, TopicBatch } from "@earmark/topic-store";
import { checkSizes, noSuchPartition, spentWriter } from "@earmark/topic-store";
import { Appender } from "./appender.js";
import { lastValue, settledOffset } from "./checkpoints.js";
import type { Cluster } from "./cluster.js";
import { BrokerError, checked, LinkError, MissingError, retrying, translate } from "./faults.js";
import type { LinkSet, Route } from "./link-set.js";
import type { ProducerIdentity } from "./messages.js";

/** How long a dead writer's open transaction holds readers up, if no successor ends it sooner. */
const TRANSACTION_TIMEOUT_MS = 20_000;
const CHECKPOINT_KEY = "checkpoint";
const UNKNOWN_TOPIC = 3;
const NOT_ATTEMPTED = 55;

/** The writer takes the links over, and closes it. */
export async function openWriter(
  cluster: Cluster,
  linkSet: LinkSet,
  topic: string,
  partition: number,
): Promise<ExclusiveWriter> {
  const transactionalId = `${topic}-${partition}`;
  const coordinator = cluster.coordinator(linkSet, "transaction", transactionalId);
  const request = { transactionalId, transactionTimeout: TRANSACTION_TIMEOUT_MS };
  // This fences earlier writers, and returns only once their last transaction has ended.
  const { producerId, producerEpoch } = await retrying(
    `take over ${transactionalId}`,
    linkSet.signal,
    () => coordinator.use(async (link) => checked(await link.call("InitProducerId", request))),
  );
  const { stable, settled } = await settledOffset(cluster, topic, partition);
  if (!settled) {
    throw new EarmarkError(
      "unavailable",
      `Another producer has a transaction open on partition ${partition} of ${topic}.`,
    );
  }
  const checkpoint = await lastValue(cluster, topic, partition, stable);
  const producer = { transactionalId, producerId, producerEpoch };
  return new KafkaWriter(cluster, coordinator, producer, topic, partition, checkpoint);
}

class KafkaWriter implements ExclusiveWriter {
  readonly #appenders = new Map<string, Appender>();
  /** The topics of the open transaction. */
  readonly #joined = new Set<string>();

  constructor(
    private readonly cluster: Cluster,
    private readonly coordinator: Route,
    private readonly producer: ProducerIdentity & { transactionalId: string },
    private readonly checkpointTopic: string,
    private readonly partition: number,
    readonly checkpoint: Buffer | null,
  ) {}

  /** A transaction cannot begin until the markers of the one before are written. */
  prepare(topics: readonly string[]): Promise<void> {
    return this.#orSpend(() => this.#join([...topics, this.checkpointTopic]));
  }

  commit(batches: readonly TopicBatch[], checkpoint: Buffer): Promise<void> {
    return this.#orSpend(async () => {
      const last = {
        topic: this.checkpointTopic,
        records: [{ key: CHECKPOINT_KEY, value: checkpoint }],
      };
      const byTopic = new Map<string, readonly OutgoingRecord[]>();
      for (const { topic, records } of [...batches, last]) {
        checkSizes(topic, records);
        if (records.length > 0) byTopic.set(topic, byTopic.get(topic)?.concat(records) ?? records);
      }
      await this.#join([...byTopic.keys()]);
      await Promise.all([...byTopic].map(([topic, records]) => this.#append(topic, records)));
      await this.#end();
      this.#joined.clear();
    });
  }

  async close(): Promise<void> {
    this.coordinator.linkSet.close();
  }

  async #orSpend(work: () => Promise<void>): Promise<void> {
    if (this.coordinator.linkSet.signal.aborted) throw spentWriter();
    try {
      await work();
    } catch (error) {
      // The next writer aborts what is open, under a new epoch that no late request can join.
      await this.close();
      throw error;
    }
  }

  async #join(names: string[]): Promise<void> {
    const missing = names.filter((name) => !this.#joined.has(name));
    if (missing.length === 0) return;
    for (const name of missing) this.#joined.add(name);
    const topics = missing.map((topic) => ({ topic, partitions: [this.partition] }));
    await retrying("begin a transaction", this.coordinator.linkSet.signal, () =>
      this.coordinator.use(async (link) => {
        const { errors } = await link.call("AddPartitionsToTxn", { ...this.producer, topics });
        const results = errors.flatMap(({ topic, partitionErrors }) =>
          partitionErrors.map(({ errorCode }) => ({ topic, errorCode })),
        );
        for (const result of results) {
          if (result.errorCode === UNKNOWN_TOPIC) {
            throw new MissingError(noSuchPartition(result.topic, this.partition));
          }
          if (result.errorCode !== NOT_ATTEMPTED) checked(result);
        }
        results.forEach(checked);
      }),
    );
  }

  async #append(topic: string, records: readonly OutgoingRecord[]): Promise<void> {
    const { cluster, coordinator, partition, producer } = this;
    const appender =
      this.#appenders.get(topic) ??
      new Appender(
        cluster,
        coordinator.linkSet,
        topic,
        partition,
        producer,
        producer.transactionalId,
      );
    this.#appenders.set(topic, appender);
    for (let sent = 0; sent < records.length; ) {
      const { first, end } = await appender.append(records, sent);
      sent += end - first;
    }
  }

  /** Never repeated: a copy that arrived late would commit half of the next transaction. */
  async #end(): Promise<void> {
    const request = { ...this.producer, transactionResult: true };
    try {
      await this.coordinator.use(async (link) => checked(await link.call("EndTxn", request)));
    } catch (error) {
      const fault = translate(error, "commit a transaction");
      const inDoubt = error instanceof LinkError ? error.sent : error instanceof BrokerError;
      if (!inDoubt || (fault instanceof EarmarkError && fault.code !== "unavailable")) throw fault;
      throw new EarmarkError(
        "outcome_unknown",
        `A transaction may or may not have been committed: ${messageOf(error)}.`,
      );
    }
  }
}
