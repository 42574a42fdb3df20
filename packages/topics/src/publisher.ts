import type { LedgerEvent } from "@earmark/core";
import { type Format, fingerprintOf } from "@earmark/protocol";
import { abortAfter, EarmarkError, hasCode } from "@earmark/runtime";
import type { Framer } from "@earmark/schema-registry";
import { type OffsetRange, type OutgoingRecord, partitionFor } from "@earmark/topic-store";
import { type InputRecord, recordsOf, type Senders } from "./input-records.js";
import type { Layout } from "./layout.js";

/**
 * Names an offset of the other input topic: every record below it is to be folded first. It keeps a
 * sender's order where broker timestamps tie, or two brokers' clocks differ.
 */
export const AFTER_HEADER = "earmark-after";

/** Within a call's default time, so that its caller learns the cause, and that nothing was sent. */
const REGISTRY_WAIT_MS = 20_000;

export interface Receipt extends OffsetRange {
  readonly topic: string;
  readonly partition: number;
}

/** Consecutive records for one partition of one topic. */
interface Run {
  readonly topic: string;
  records: OutgoingRecord[];
}

/** What this publisher last sent to one partition, of either topic. */
interface Turn {
  readonly topic: string;
  /** Resolves with the end offset once this run and all before it are acknowledged. */
  readonly acknowledged: Promise<number>;
  /** The same for the last run on the other topic. */
  readonly after: Promise<number> | null;
}

/** Publishes valid events so that those of one ledger are folded in the order given. */
export class Publisher {
  private readonly turns = new Map<number, Turn>();
  private framing: Promise<void> = Promise.resolve();

  constructor(
    private readonly layout: Layout,
    private readonly format: Format = "avro",
  ) {}

  /**
   * Resolves once all are acknowledged. Calls need not wait for each other to keep their order; the
   * caller bounds how many are under way. After `outcome_unknown`, the same events are safe to send again.
   * `senders` has the token of each event that has one.
   */
  async publish(events: readonly LedgerEvent[], senders: Senders = []): Promise<Receipt[]> {
    return this.publishRecords(recordsOf(events, this.format, senders));
  }

  /** For records in this publisher's format. */
  async publishRecords(records: readonly InputRecord[]): Promise<Receipt[]> {
    const byPartition = this.runsOf(records);
    const { framer } = this.layout;
    if (framer) await this.frame(framer, [...byPartition.values()].flat());
    const sends = [...byPartition].flatMap(([partition, runs]) =>
      runs.map((run) => this.send(partition, run)),
    );
    const results = await Promise.allSettled(sends);
    const failure = results.find((result) => result.status === "rejected");
    if (!failure) return (await Promise.all(sends)).flat();
    const cause: unknown = failure.reason;
    if (sends.length === 1 || !hasCode(cause, "unavailable")) throw cause;
    throw new EarmarkError(
      "outcome_unknown",
      `some events may have been published: ${cause.message}`,
      { cause },
    );
  }

  private runsOf(records: readonly InputRecord[]): Map<number, Run[]> {
    const { names, partitions } = this.layout;
    const byPartition = new Map<number, Run[]>();
    let ledger: string | undefined;
    let runs: Run[] = [];
    for (const { origin, key, value, headers } of records) {
      if (key !== ledger) {
        ledger = key;
        const partition = partitionFor(ledger, partitions);
        runs = byPartition.get(partition) ?? [];
        byPartition.set(partition, runs);
      }
      const topic = names[origin];
      let run = runs.at(-1);
      if (run?.topic !== topic) {
        run = { topic, records: [] };
        runs.push(run);
      }
      run.records.push(headers ? { key, value, headers } : { key, value });
    }
    return byPartition;
  }

  /** In the order of the calls. What queued behind a failure fails with it; later calls start afresh. */
  private frame(framer: Framer, runs: readonly Run[]): Promise<void> {
    const frameAll = async (signal: AbortSignal): Promise<void> => {
      for (const run of runs) {
        const { topic, records } = run;
        for (const fingerprint of new Set(records.map(({ value }) => fingerprintOf(value))))
          await framer.prepare(topic, fingerprint, signal);
        run.records = records.map((record) => framer.frame(topic, record));
      }
    };
    const framing = this.framing.then(() => abortAfter(REGISTRY_WAIT_MS, "", undefined, frameAll));
    this.framing = framing;
    framing.catch(() => {
      if (this.framing === framing) this.framing = Promise.resolve();
    });
    return framing;
  }

  private send(partition: number, { topic, records }: Run): Promise<Receipt[]> {
    const last = this.turns.get(partition);
    // Runs on one topic keep their order by themselves; a change of topic waits for acknowledgement.
    const after = last?.topic === topic ? last.after : (last?.acknowledged ?? null);
    const sent = (after ?? Promise.resolve(null)).then((offset) => {
      const [first] = records;
      if (first && offset !== null && last?.topic !== topic) {
        records[0] = { ...first, headers: { ...first.headers, [AFTER_HEADER]: String(offset) } };
      }
      return this.layout.topics.publish(topic, partition, records);
    });
    const acknowledged = Promise.all([sent, last?.acknowledged]).then(
      ([ranges]) => ranges.at(-1)?.end ?? 0,
    );
    const turn: Turn = { topic, acknowledged, after };
    this.turns.set(partition, turn);
    // What queued behind a failure on the other topic fails with it; later calls start afresh.
    acknowledged.catch(() => {
      if (this.turns.get(partition) === turn) this.turns.delete(partition);
    });
    return sent.then((ranges) => ranges.map((range) => ({ topic, partition, ...range })));
  }
}

/** Our own senders always say when a request was made, so that a very late repeat is never decided. */
export function withCreatedAt<Event extends LedgerEvent>(event: Event, now: number): Event {
  if (event.type === "batch") {
    const withdrawals = event.withdrawals.map((item) => ({
      ...item,
      createdAt: item.createdAt ?? now,
    }));
    return { ...event, withdrawals };
  }
  return "createdAt" in event && event.createdAt === null ? { ...event, createdAt: now } : event;
}
