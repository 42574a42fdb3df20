import { EarmarkError, messageOf, systemClock } from "@earmark/runtime";
import type { ExclusiveWriter, OutgoingRecord, TopicBatch } from "@earmark/topic-store";
import { checkSizes, noSuchPartition, spentWriter } from "@earmark/topic-store";
import { Appender } from "./appender.js";
import { lastCheckpoint, settledOffset } from "./checkpoints.js";
import type { Cluster } from "./cluster.js";
import type { Coordinator } from "./coordinator.js";
import {
  BrokerError,
  checked,
  isBrokerError,
  LinkError,
  MissingError,
  retrying,
  translate,
} from "./faults.js";
import type { LinkSet } from "./link-set.js";
import type { ProducerIdentity } from "./messages.js";
import type { Pace } from "./pace.js";

const CHECKPOINT_KEY = "checkpoint";
const UNKNOWN_TOPIC = 3;
const NOT_ATTEMPTED = 55;
/** The share of its timeout within which a transaction must have sent everything. */
const SENDING_SHARE = 0.75;

interface Producer extends ProducerIdentity {
  readonly transactionalId: string;
  readonly timeoutMs: number;
}

/** The writer takes the links over, and closes them. */
export async function openWriter(
  cluster: Cluster,
  linkSet: LinkSet,
  topic: string,
  partition: number,
  pace: Pace,
): Promise<ExclusiveWriter> {
  const transactionalId = `${topic}-${partition}`;
  const coordinator = cluster.coordinator(linkSet, "transaction", transactionalId);
  // This fences earlier writers, and returns only once their last transaction has ended.
  const fence = async (): Promise<Producer> => {
    const request = { transactionalId, transactionTimeout: pace.timeoutMs };
    try {
      const { producerId, producerEpoch } = await coordinator.use(async (link) =>
        checked(await link.call("InitProducerId", request)),
      );
      return { transactionalId, producerId, producerEpoch, timeoutMs: request.transactionTimeout };
    } catch (error) {
      if (isBrokerError(error, "INVALID_TRANSACTION_TIMEOUT") && pace.shorten()) return fence();
      throw error;
    }
  };
  const producer = await retrying(`take over ${transactionalId}`, linkSet.signal, fence);
  const { stable, settled } = await settledOffset(cluster, topic, partition);
  if (!settled) {
    throw new EarmarkError(
      "unavailable",
      `Another producer has a transaction open on partition ${partition} of ${topic}.`,
    );
  }
  const checkpoint = await lastCheckpoint(cluster, topic, partition, stable);
  if (linkSet.signal.aborted) throw spentWriter();
  return new KafkaWriter(cluster, coordinator, producer, topic, partition, checkpoint, pace);
}

class KafkaWriter implements ExclusiveWriter {
  /** Apart from the coordinator's: over a quota, a broker stops listening to the connection. */
  readonly #recordLinks: LinkSet;
  readonly #appenders = new Map<string, Appender>();
  /** The topics of the open transaction. */
  readonly #joined = new Set<string>();
  #beganAt = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly coordinator: Coordinator,
    private readonly producer: Producer,
    private readonly checkpointTopic: string,
    private readonly partition: number,
    readonly checkpoint: Buffer | null,
    readonly pace: Pace,
  ) {
    this.#recordLinks = cluster.newLinks();
    coordinator.linkSet.signal.addEventListener("abort", () => this.#recordLinks.close());
  }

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
      const bytes = await this.#send(byTopic);
      await this.#end();
      this.pace.committed(bytes, this.#costMs());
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
    if (this.#joined.size === 0) {
      // Waited out first, so that it takes nothing from the transaction's time.
      const { throttledMs } = this.pace;
      if (throttledMs > 0) await systemClock.sleep(throttledMs, this.coordinator.linkSet.signal);
      this.#beganAt = performance.now();
    }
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

  /** Gives the bytes sent. Fails as soon as it is clear that the transaction would time out. */
  async #send(byTopic: Map<string, readonly OutgoingRecord[]>): Promise<number> {
    // A quota's wait follows the batch that earned it. With the largest last, it falls after the commit.
    const parts = [...byTopic]
      .map(([topic, records]) => ({ topic, records, bytes: bytesOf(records) }))
      .sort((one, other) => one.bytes - other.bytes);
    const allBytes = parts.reduce((sum, { bytes }) => sum + bytes, 0);
    let sentBytes = 0;
    let isLate = false;
    const send = async ({ topic, records }: TopicBatch): Promise<void> => {
      const appender = this.#appender(topic);
      for (let sent = 0; sent < records.length && !isLate; ) {
        const { first, end } = await appender.append(records, sent);
        sentBytes += bytesOf(records.slice(sent, sent + end - first));
        sent += end - first;
        this.pace.throttle(this.#recordLinks.throttledMs);
        if (this.#costMs() <= this.producer.timeoutMs * SENDING_SHARE) continue;
        // The wait may have come with the last batch's answer, which has arrived but is not yet counted.
        await systemClock.breathe();
        if (isLate || sentBytes === allBytes) return;
        isLate = true;
        throw this.#overran(sentBytes, allBytes);
      }
    };
    await Promise.all(parts.map(send));
    return allBytes;
  }

  /** The time since the transaction began, with the wait that it has earned. */
  #costMs(): number {
    return performance.now() - this.#beganAt + this.pace.throttledMs;
  }

  #overran(sentBytes: number, allBytes: number): EarmarkError {
    const { pace, producer } = this;
    pace.overran(sentBytes, allBytes, this.#costMs());
    const why = pace.throttledMs > 0 ? "Kafka's produce quota" : "A slow broker";
    return new EarmarkError(
      "unavailable",
      `${why} would keep a transaction of ${allBytes} bytes open past ${producer.timeoutMs} ms. The next gets ${pace.timeoutMs} ms.`,
    );
  }

  #appender(topic: string): Appender {
    const { cluster, partition, producer } = this;
    const appender =
      this.#appenders.get(topic) ??
      new Appender(
        cluster,
        this.#recordLinks,
        topic,
        partition,
        producer,
        producer.transactionalId,
      );
    this.#appenders.set(topic, appender);
    return appender;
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

function bytesOf(records: readonly OutgoingRecord[]): number {
  return records.reduce((sum, { value }) => sum + value.length, 0);
}
