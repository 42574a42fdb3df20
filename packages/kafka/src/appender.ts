import { EarmarkError, messageOf } from "@earmark/runtime";
import type { OffsetRange, OutgoingRecord } from "@earmark/topic-store";
import { encodeBatch } from "./batch-encoder.js";
import type { Cluster } from "./cluster.js";
import { checked, isBrokerError, LinkError, persist, translate } from "./faults.js";
import type { LinkSet } from "./link-set.js";
import type { ProducerIdentity } from "./messages.js";

/** Under a broker's default limit of 1,048,588. */
const FULL_BATCH_BYTES = 1_000_000;
const REPLICATION_TIMEOUT_MS = 10_000;
const SEQUENCES = 2 ** 31;

const NO_TIMESTAMP = -1;
const TOO_LARGE = ["MESSAGE_TOO_LARGE", "RECORD_LIST_TOO_LARGE"];
const FORGOTTEN = ["OUT_OF_ORDER_SEQUENCE_NUMBER", "UNKNOWN_PRODUCER_ID"];
/** Given before the append. Any other answer, even "not the leader", can follow one. */
const REFUSALS = [
  ...TOO_LARGE,
  ...FORGOTTEN,
  "CORRUPT_MESSAGE",
  "INVALID_RECORD",
  "INVALID_TIMESTAMP",
  "NOT_ENOUGH_REPLICAS",
  "INVALID_PRODUCER_EPOCH",
  "TOPIC_AUTHORIZATION_FAILED",
  "CLUSTER_AUTHORIZATION_FAILED",
];

/** The broker has forgotten the sequence, as it does an idle producer's. A new one can send the batch. */
export class ForgottenProducer extends EarmarkError {
  constructor(topic: string) {
    super("unavailable", `The leader of ${topic} no longer knows this producer.`);
  }
}

/**
 * One producer's sequence on one partition, with one batch in flight. A batch is retried byte for
 * byte, so the broker drops a repeat. After a failure the sequence is unknown: discard the producer.
 */
export class Appender {
  #sequence = 0;
  #limitBytes = FULL_BATCH_BYTES;
  #isClockWrong = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly linkSet: LinkSet,
    private readonly topic: string,
    private readonly partition: number,
    private readonly producer: ProducerIdentity,
    private readonly transactionalId: string | null,
  ) {}

  /** Appends one batch: the records from index `from`, as many as fit. */
  async append(records: readonly OutgoingRecord[], from: number): Promise<OffsetRange> {
    for (;;) {
      const { bytes, count } = encodeBatch(records, from, this.#limitBytes, {
        ...this.producer,
        firstSequence: this.#sequence,
        transactional: this.transactionalId !== null,
        time: this.#isClockWrong ? NO_TIMESTAMP : Date.now(),
      });
      const doubt = { mayHaveLanded: false };
      try {
        const first = await persist(this.linkSet.signal, () => this.#send(bytes, doubt));
        this.#sequence = (this.#sequence + count) % SEQUENCES;
        return { first, end: first + count };
      } catch (error) {
        // What lands in a transaction that is never committed is never seen.
        if (doubt.mayHaveLanded && this.transactionalId === null) {
          throw unknownOutcome(this.topic, error);
        }
        if (this.#sequence > 0 && isBrokerError(error, ...FORGOTTEN)) {
          throw new ForgottenProducer(this.topic);
        }
        if (
          !doubt.mayHaveLanded &&
          !this.#isClockWrong &&
          isBrokerError(error, "INVALID_TIMESTAMP")
        ) {
          // A broker refuses a time that is far from its own, but takes a record that has none.
          this.#isClockWrong = true;
          continue;
        }
        if (doubt.mayHaveLanded || count === 1 || !isBrokerError(error, ...TOO_LARGE)) {
          throw translate(error, `publish to ${this.topic}`);
        }
        // This topic's limit is below the default.
        this.#limitBytes = bytes.length / 2;
      }
    }
  }

  #send(batch: Buffer, doubt: { mayHaveLanded: boolean }): Promise<number> {
    const { topic, partition, transactionalId } = this;
    return this.cluster.leaders.use(this.linkSet, topic, partition, async (link) => {
      try {
        const request = {
          topic,
          partition,
          transactionalId,
          batch,
          timeout: REPLICATION_TIMEOUT_MS,
        };
        const { topics } = await link.call("Produce", request);
        return Number(checked(topics[0]?.partitions[0]).baseOffset);
      } catch (error) {
        const refused = error instanceof EarmarkError || isBrokerError(error, ...REFUSALS);
        if (error instanceof LinkError ? error.sent : !refused) doubt.mayHaveLanded = true;
        throw error;
      }
    });
  }
}

export function unknownOutcome(topic: string, cause: unknown): EarmarkError {
  return new EarmarkError(
    "outcome_unknown",
    `Some or all of the records for ${topic} may have been published: ${messageOf(cause)}`,
    { cause },
  );
}
