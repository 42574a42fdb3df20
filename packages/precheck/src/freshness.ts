import { present } from "@earmark/core";
import {
  Batcher,
  childController,
  EarmarkError,
  type Environment,
  hasCode,
  messageOf,
  within,
} from "@earmark/runtime";
import { inputTopics, type Layout } from "@earmark/topics";
import type { Follower } from "./follower.js";
import { notTheLog } from "./model/project.js";

/** How long a call waits for a read model that lags, before it fails. */
const PATIENCE_MS = 3000;
const MARKS_PER_LAG = 8;

/** Where the input topics and the log ended, at some instant after `atMs`. */
export interface Mark {
  readonly atMs: number;
  readonly store: string;
  readonly withdrawals: number;
  readonly settlements: number;
  readonly log: number;
}

/**
 * Measures the read model against the input topics, since a log that has stopped growing may have a
 * dead scheduler, or be a copy; and against the log, since time alone can halt a ledger. It does so
 * only while there are calls.
 */
export class Freshness {
  /** The read model holds all that was on the topics at this time of the monotonic clock. */
  private freshAtMs = Number.NEGATIVE_INFINITY;
  private markedAtMs = Number.NEGATIVE_INFINITY;
  /** Not yet reached, oldest first. Those older than the limit are of no use, which bounds them. */
  private marks: Mark[] = [];
  private marking: Promise<void> | null = null;
  private waiting: Promise<void> | null = null;
  private store: string | undefined;
  private readonly logEnds = new Batcher<void, void>(Number.POSITIVE_INFINITY, async () => {
    const end = await within(PATIENCE_MS, this.follower.journal.length());
    if (!this.follower.hasRead(end)) this.follower.wake();
    await this.until(() => this.follower.hasRead(end) || this.follower.problem !== null);
    return [];
  });

  constructor(
    private readonly environment: Environment,
    private readonly layout: Layout,
    private readonly follower: Follower,
    private readonly maxLagMs: number,
    private readonly signal: AbortSignal,
  ) {}

  /** Null if the read model can be trusted now. Otherwise resolves once it can, or says why not. */
  ensure(): Promise<void> | null {
    const nowMs = this.environment.clock.monotonic();
    if (nowMs - this.markedAtMs > this.maxLagMs / MARKS_PER_LAG) this.addMark().catch(() => {});
    if (this.isFresh(nowMs)) return null;
    this.waiting ??= this.wait().finally(() => {
      this.waiting = null;
    });
    return this.waiting;
  }

  /** Waits, within reason, for what is in the log by now to be in the read model. Never rejects. */
  reachLogEnd(): Promise<void> {
    return this.logEnds.add().catch(() => {});
  }

  /** As `reachLogEnd`, for what is on the topics by now. It rejects if they cannot be asked. */
  async reachTopicEnds(): Promise<void> {
    const mark = await within(PATIENCE_MS, this.mark());
    await this.until(() => this.hasReached(mark) || this.follower.problem !== null);
  }

  /** False from `forget` until a mark is reached. */
  get isKnown(): boolean {
    return Number.isFinite(this.freshAtMs);
  }

  forget(): void {
    this.freshAtMs = Number.NEGATIVE_INFINITY;
  }

  async mark(): Promise<Mark> {
    const { topics, names } = this.layout;
    const atMs = this.environment.clock.monotonic();
    this.store ??= await topics.identity();
    const { journal } = this.follower;
    const [log, ...ends] = await Promise.all([
      journal.length(),
      ...inputTopics(names).map((topic) => topics.offset(topic, journal.partition, "stable")),
    ]);
    if (!this.follower.hasRead(log)) this.follower.wake();
    // One topic for both kinds counts as the settlements topic.
    const withdrawals = ends.length > 1 ? present(ends[0]) : 0;
    return { atMs, store: this.store, withdrawals, settlements: present(ends.at(-1)), log };
  }

  hasReached({ store, withdrawals, settlements, log }: Mark): boolean {
    const { place } = this.follower;
    if (!place || !this.isFrom(store) || !this.follower.hasRead(log)) return false;
    return place.withdrawals.next >= withdrawals && place.settlements.next >= settlements;
  }

  private isFrom(store: string | undefined): boolean {
    const { place } = this.follower;
    const { names } = this.layout;
    return (
      place !== null &&
      place.store === store &&
      place.withdrawals.topic === names.withdrawals &&
      place.settlements.topic === names.settlements
    );
  }

  private isFresh(nowMs = this.environment.clock.monotonic()): boolean {
    while (this.marks[0] && this.hasReached(this.marks[0])) {
      this.freshAtMs = present(this.marks.shift()).atMs;
    }
    return nowMs - this.freshAtMs <= this.maxLagMs;
  }

  private addMark(): Promise<void> {
    this.markedAtMs = this.environment.clock.monotonic();
    this.marking ??= this.mark()
      .then((mark) => {
        this.marks = [...this.marks.filter(({ atMs }) => mark.atMs - atMs < this.maxLagMs), mark];
      })
      .finally(() => {
        this.marking = null;
      });
    return this.marking;
  }

  private async wait(): Promise<void> {
    const { follower } = this;
    await this.markInTime();
    const isHopeless = (): boolean =>
      hasCode(follower.problem, "bad_configuration", "corrupt", "unsupported_format");
    await this.until(() => this.isFresh() || isHopeless());
    // The wait itself may have outlasted the mark.
    if (!this.isFresh()) await this.markInTime();
    if (!this.isFresh()) throw this.explain();
  }

  /** Kafka's own deadline is far longer than a caller of precheck can wait. */
  private markInTime(): Promise<void> {
    return within(PATIENCE_MS, this.addMark()).catch((cause: unknown) => {
      if (cause instanceof EarmarkError) throw cause;
      const message = `precheck cannot tell where the topics and the log end: ${messageOf(cause)}`;
      throw new EarmarkError("unavailable", message, { cause });
    });
  }

  private async until(isDone: () => boolean): Promise<void> {
    if (isDone()) return;
    const stop = childController(this.signal);
    const late = this.environment.clock.sleep(PATIENCE_MS, stop.signal).then(() => stop.abort());
    while (!stop.signal.aborted && !isDone()) await Promise.race([this.follower.changed(), late]);
    stop.abort();
  }

  private explain(): unknown {
    const { problem, place, isAtEnd, journal, position } = this.follower;
    const unavailable = (cause: string): EarmarkError =>
      new EarmarkError("unavailable", `precheck has no recent balance to answer from: ${cause}`);
    if (problem) return problem;
    if (!isAtEnd) return unavailable(`the read model is catching up, and is at entry ${position}`);
    if (!place) return unavailable(`no scheduler has written ${journal.name}`);
    if (!this.isFrom(this.store)) {
      const sign = `it was written from ${place.withdrawals.topic} on ${place.store}`;
      return notTheLog(journal, this.layout, sign);
    }
    return unavailable(
      `the log is over ${this.maxLagMs} ms behind the topics; is the scheduler running, and is this its log?`,
    );
  }
}
