import { present } from "@earmark/core";
import type { Clock } from "@earmark/runtime";
import type { InputOrigin } from "@earmark/scheduler-journal";
import type { TopicRecord, Topics } from "@earmark/topic-store";
import { AFTER_HEADER } from "@earmark/topics";
import { type Input, ReadAhead } from "./read-ahead.js";

export interface Consumer {
  /** If not, all waits behind the record, and the merge is to be interrupted when that ends. */
  isReady(origin: InputOrigin, record: TopicRecord): boolean;
  /** Returns whether it wants more now. */
  record(origin: InputOrigin, record: TopicRecord): boolean;
  /** Offsets up to this one hold no record. */
  skip(origin: InputOrigin, offset: number, epoch: number | undefined): void;
  isFromFuture(record: TopicRecord): boolean;
}

/** Records of an input below `below` had arrived when the other topic's end was seen to be `otherEnd`. */
interface Proof {
  below: number;
  otherEnd: number;
}

/**
 * Gives one partition's records of both input topics in the order in which they were acknowledged.
 *
 * With a record at hand from each topic, their broker times decide. With one from only one topic,
 * the other's silence proves nothing, since its record may be on its way to us. So we ask for that
 * topic's end *after* the record arrived, and hold the record until we have read that far.
 */
export class InputMerge {
  readonly readers: readonly ReadAhead[];
  private readonly settlements: ReadAhead;
  private readonly withdrawals: ReadAhead | undefined;
  private readonly proofs: Record<InputOrigin, Proof> = {
    withdrawals: { below: 0, otherEnd: 0 },
    settlements: { below: 0, otherEnd: 0 },
  };
  private wake: (() => void) | null = null;
  private hasNews = false;

  constructor(
    private readonly topics: Topics,
    private readonly partition: number,
    settlements: Input,
    /** Null where one topic carries both. */
    withdrawals: Input | null,
    private readonly clock: Clock,
  ) {
    const open = (input: Input): ReadAhead =>
      new ReadAhead(topics, partition, input, () => this.interrupt());
    this.settlements = open(settlements);
    this.withdrawals = withdrawals ? open(withdrawals) : undefined;
    this.readers = this.withdrawals ? [this.settlements, this.withdrawals] : [this.settlements];
  }

  /** Hands over the records whose turn is certain, and says whether there were any. */
  async take(consumer: Consumer): Promise<boolean> {
    this.hasNews = false;
    for (const { failure } of this.readers) if (failure) throw failure.error;
    if (this.drain(consumer)) return true;
    const input = this.readers.find(({ head }) => head);
    const other = this.readers.find((each) => each !== input);
    if (input?.head && other && input.head.offset >= this.proofs[input.origin].below) {
      const below = input.fetched;
      this.proofs[input.origin] = { below, otherEnd: await other.askEnd() };
      if (this.drain(consumer)) return true;
    }
    // Recorded, or retention removing a transaction's marker would look like lost input.
    const passed = this.readers.filter(({ head, taken, fetched }) => !head && taken < fetched);
    for (const each of passed) {
      consumer.skip(each.origin, each.fetched - 1, each.epoch);
      each.taken = each.fetched;
    }
    return passed.length > 0;
  }

  /** Whether everything acknowledged before this call has been taken. */
  async isCaughtUp(): Promise<boolean> {
    const isRead = async (input: ReadAhead): Promise<boolean> =>
      (await input.askEnd()) <= input.taken;
    return (await Promise.all(this.readers.map(isRead))).every(Boolean);
  }

  /** Until something has arrived since the last `take`, `interrupt` is called, or `ms` has passed. */
  async wait(ms: number): Promise<void> {
    if (this.hasNews) return;
    const timer = new AbortController();
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      this.clock.sleep(ms, timer.signal).then(resolve);
    });
    timer.abort(null);
  }

  interrupt(): void {
    this.hasNews = true;
    this.wake?.();
    this.wake = null;
  }

  async close(): Promise<void> {
    await Promise.all(this.readers.map((input) => input.close()));
  }

  /** Why records that the topics have do not reach us. */
  async hindrance(): Promise<string> {
    const unread = this.readers.find(({ head, fetched, end }) => !head && fetched < end);
    if (!unread) return "the input topics' leaders do not answer";
    const { topic, fetched } = unread;
    const stable = await this.topics.offset(topic, this.partition, "stable");
    if (stable > fetched) return `the leader of ${topic} does not give offset ${fetched}`;
    return `a producer's transaction is open on ${topic} from offset ${stable}, and holds back all after it`;
  }

  private drain(consumer: Consumer): boolean {
    let hasTaken = false;
    for (let input = this.nextInput(consumer); input?.head; input = this.nextInput(consumer)) {
      const record = input.head;
      if (!consumer.isReady(input.origin, record)) break;
      input.shift(record);
      hasTaken = true;
      if (!consumer.record(input.origin, record)) break;
    }
    return hasTaken;
  }

  private nextInput(consumer: Consumer): ReadAhead | undefined {
    const { settlements, withdrawals } = this;
    if (!withdrawals) return settlements;
    const settlement = settlements.head;
    const withdrawal = withdrawals.head;
    if (settlement && withdrawal)
      return goesFirst(settlement, withdrawal, withdrawals.brokerTime, consumer)
        ? settlements
        : withdrawals;
    if (withdrawal)
      return isProven(this.proofs.withdrawals, withdrawal, settlements) ? withdrawals : undefined;
    if (settlement)
      return isProven(this.proofs.settlements, settlement, withdrawals) ? settlements : undefined;
    return undefined;
  }
}

function isProven({ below, otherEnd }: Proof, record: TopicRecord, other: ReadAhead): boolean {
  return record.offset < below && other.fetched >= otherEnd;
}

function follows(record: TopicRecord, other: TopicRecord): boolean {
  return record.headers !== null && other.offset < Number(record.headers[AFTER_HEADER]);
}

/**
 * The settlement's own word on its place counts first: a withdrawal's sender is trusted less. A
 * producer's time or a wrong clock's counts for nothing, so the settlement then goes first.
 */
function goesFirst(
  settlement: TopicRecord,
  withdrawal: TopicRecord,
  withdrawnBy: number,
  consumer: Consumer,
): boolean {
  if (follows(settlement, withdrawal)) return false;
  if (follows(withdrawal, settlement) || settlement.isProducerTime) return true;
  if (settlement.order !== undefined) return settlement.order < present(withdrawal.order);
  return settlement.time <= withdrawnBy || consumer.isFromFuture(settlement);
}
