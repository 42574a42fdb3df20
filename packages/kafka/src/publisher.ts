import { EarmarkError, hasCode, messageOf } from "@earmark/runtime";
import type { OffsetRange, OutgoingRecord } from "@earmark/topic-store";
import { Appender, ForgottenProducer, unknownOutcome } from "./appender.js";
import type { Cluster } from "./cluster.js";
import { checked, retrying } from "./faults.js";
import type { LinkSet } from "./link-set.js";

const MOST_WAITING_BYTES = 256 * 1024 * 1024;

interface Call {
  /** Its records' place in the queue; `from` advances as they are acknowledged. */
  from: number;
  readonly to: number;
  readonly ranges: OffsetRange[];
  resolve(ranges: OffsetRange[]): void;
  reject(error: unknown): void;
}

/** Publishes to one partition in order. Calls made while a batch is in flight share the next. */
export class Publisher {
  readonly #linkSet: LinkSet;
  #appender: Appender | undefined;
  #records: OutgoingRecord[] = [];
  #calls: Call[] = [];
  #waitingBytes = 0;
  #draining: Promise<void> | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly topic: string,
    private readonly partition: number,
  ) {
    this.#linkSet = cluster.newLinks();
  }

  publish(records: readonly OutgoingRecord[]): Promise<OffsetRange[]> {
    return new Promise((resolve, reject) => {
      if (this.#waitingBytes > MOST_WAITING_BYTES) {
        throw new EarmarkError("unavailable", `Too many records already wait for ${this.topic}.`);
      }
      const from = this.#records.length;
      for (const record of records) {
        this.#records.push(record);
        this.#waitingBytes += record.value.length;
      }
      this.#calls.push({ from, to: this.#records.length, ranges: [], resolve, reject });
      this.#draining ??= this.#drain();
    });
  }

  /** Lets the calls already made finish. */
  async close(): Promise<void> {
    await this.#draining;
    this.#linkSet.close();
  }

  async #drain(): Promise<void> {
    await Promise.resolve();
    while (this.#calls.length > 0) {
      const { records, calls } = this.#takeWaiting();
      try {
        await this.#send(records, calls);
      } catch (error) {
        this.#appender = undefined;
        this.#fail(calls, this.#takeWaiting().calls, error);
      }
    }
    this.#draining = undefined;
  }

  #takeWaiting(): { records: OutgoingRecord[]; calls: Call[] } {
    const waiting = { records: this.#records, calls: this.#calls };
    this.#records = [];
    this.#calls = [];
    this.#waitingBytes = 0;
    return waiting;
  }

  async #send(records: OutgoingRecord[], calls: Call[]): Promise<void> {
    let settled = 0;
    for (let sent = 0; sent < records.length; ) {
      const { first, end } = await this.#append(records, sent);
      const shift = first - sent;
      sent += end - first;
      for (let call = calls[settled]; call && call.from < sent; call = calls[++settled]) {
        const to = Math.min(call.to, sent);
        addRange(call.ranges, call.from + shift, to + shift);
        call.from = to;
        if (to < call.to) break;
        call.resolve(call.ranges);
      }
    }
  }

  async #append(records: OutgoingRecord[], from: number): Promise<OffsetRange> {
    this.#appender ??= await this.#newProducer();
    try {
      return await this.#appender.append(records, from);
    } catch (error) {
      if (!(error instanceof ForgottenProducer)) throw error;
      this.#appender = await this.#newProducer();
      return this.#appender.append(records, from);
    }
  }

  /** Later calls fail too: they must not overtake records that were lost, or may yet land. */
  #fail(sending: Call[], waiting: Call[], error: unknown): void {
    const unsent = hasCode(error, "bad_configuration", "unavailable")
      ? error
      : new EarmarkError(
          "unavailable",
          `Nothing was published to ${this.topic}, since an earlier call failed: ${messageOf(error)}`,
        );
    const [first, ...others] = sending.filter(({ from, to }) => from < to);
    const inDoubt = hasCode(error, "outcome_unknown");
    first?.reject(first.ranges.length > 0 && !inDoubt ? unknownOutcome(this.topic, error) : error);
    for (const call of others) call.reject(inDoubt ? error : unsent);
    for (const call of waiting) call.reject(unsent);
  }

  async #newProducer(): Promise<Appender> {
    const { cluster, topic, partition } = this;
    const request = { transactionalId: null, transactionTimeout: -1 };
    const { producerId, producerEpoch } = await retrying(
      `publish to ${topic}`,
      this.#linkSet.signal,
      async () => checked((await cluster.brokers.ask("InitProducerId", request))[0]),
    );
    return new Appender(
      cluster,
      this.#linkSet,
      topic,
      partition,
      { producerId, producerEpoch },
      null,
    );
  }
}

function addRange(ranges: OffsetRange[], first: number, end: number): void {
  const last = ranges.at(-1);
  if (last?.end === first) ranges[ranges.length - 1] = { first: last.first, end };
  else ranges.push({ first, end });
}
