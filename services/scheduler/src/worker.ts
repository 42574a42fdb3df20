import type { Alarm } from "@earmark/core";
import { present } from "@earmark/core";
import type { IdIndex } from "@earmark/id-index";
import type { Head, Journal, Snapshotter, Turn } from "@earmark/journal";
import { hasCode, isTransient, type Logger } from "@earmark/runtime";
import {
  type Bookkeeper,
  type Folded,
  type InputOrigin,
  StepWriter,
} from "@earmark/scheduler-journal";
import type { TopicRecord } from "@earmark/topic-store";
import { type Assignment, type Backlog, REVOKED } from "@earmark/workers";
import { Desk } from "./desk.js";
import { noteEpoch } from "./epochs.js";
import type { SchemaIds } from "./framing/schema-ids.js";
import { Unframer } from "./framing/unframer.js";
import { Intake } from "./intake.js";
import { type Consumer, InputMerge } from "./merge.js";
import { type SchedulerMetrics, Tally } from "./metrics.js";
import { findResumption } from "./resume.js";
import { checkNotOvertaken, type TakeoverContext } from "./takeover.js";
import { LOOK_EVERY_MS, Timekeeper } from "./timekeeper.js";

/** A commit is closed at this size. Under light load it holds whatever came during the last append. */
const COMMIT_BYTES = 512 * 1024;
/** For the index of ids, in one commit. */
const MOST_WAITS = 64;
const REPORT_EVERY_MS = 1000;
/** While there are deadlines. A successor on another machine counts on from the log's last time. */
const TICK_EVERY_MS = 60_000;

export interface WorkerContext extends TakeoverContext {
  readonly metrics: SchedulerMetrics;
  readonly schemaIds: SchemaIds | null;
}

/**
 * One turn on one partition: folds a commit while the one before is being appended. State runs ahead
 * of the log by at most those two, and is thrown away with the worker if an append fails.
 */
export class Worker implements Consumer {
  /** Once it has ended with all that it folded durable: the place that its book is at. */
  restingHead: Head | null = null;
  private readonly keeper: Bookkeeper;
  private readonly inputs: InputMerge;
  private readonly desk: Desk;
  private readonly unframer: Unframer;
  private readonly intake: Intake;
  private readonly time: Timekeeper;
  private readonly snapshotter: Snapshotter;
  private readonly steps = new StepWriter();
  private tally = new Tally();
  private appended: Promise<Head>;
  /** The fold of a record that waits for the index of ids. */
  private deferred: Promise<void> | null = null;
  private hasFailed = false;
  private appendsUnderWay = 0;
  /** For each of the inputs' readers, the offset up to which the log has it. */
  private durable: number[];
  private hasWarnedOfTime = false;
  /** Durable offsets that lag monitors have not been told of. */
  private unreported: [topic: string, next: number][] = [];
  private reportedAt = Number.NEGATIVE_INFINITY;
  private lookedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly context: WorkerContext,
    private readonly journal: Journal,
    { keeper, head, snapshotter }: Turn<Bookkeeper>,
    private readonly ids: IdIndex | null,
    private readonly assignment: Assignment,
    private readonly logger: Logger,
  ) {
    const { layout, clock } = context;
    const { withdrawals, settlements } = present(keeper.start);
    this.keeper = keeper;
    this.appended = Promise.resolve(head);
    this.snapshotter = snapshotter;
    this.unframer = new Unframer(context.schemaIds, clock, logger, () => this.inputs.interrupt());
    this.intake = new Intake(keeper, ids, this.unframer, layout, logger, (folded) =>
      this.add(folded),
    );
    this.time = new Timekeeper(keeper, clock, (folded) => this.add(folded));
    this.inputs = new InputMerge(
      layout.topics,
      journal.partition,
      { origin: "settlements", ...settlements },
      withdrawals.topic === settlements.topic ? null : { origin: "withdrawals", ...withdrawals },
      clock,
    );
    this.desk = new Desk(layout, journal, this.inputs, clock);
    this.durable = this.inputs.readers.map(({ taken }) => taken);
  }

  async run(): Promise<void> {
    const { signal, partition } = this.assignment;
    const { watched } = this.context.metrics;
    const interrupt = (): void => this.inputs.interrupt();
    signal.addEventListener("abort", interrupt);
    watched.set(partition, {
      book: this.keeper.book,
      readers: this.inputs.readers,
      time: this.time,
      ids: this.ids,
    });
    this.assignment.ready(this.backlog());
    try {
      while (!signal.aborted && !this.hasFailed) await this.advance();
      const head = await this.appended;
      this.desk.close();
      this.report();
      this.restingHead = head;
      if (signal.reason === REVOKED) return;
      this.assignment.release();
      await this.snapshotter.finish(head);
    } catch (error) {
      // Finding the place again says what happened to the topic, and the cure.
      if (hasCode(error, "offset_out_of_range")) await this.explainLostPlace();
      if (isTransient(error) && this.steps.bytes === 0) {
        this.restingHead = await this.appended.catch(() => null);
      }
      throw error;
    } finally {
      this.unframer.close();
      watched.delete(partition);
      signal.removeEventListener("abort", interrupt);
      await this.appended.catch(() => {});
      this.desk.close();
      await Promise.allSettled([this.snapshotter.settled(), this.ids?.rest(), this.inputs.close()]);
    }
  }

  isReady(origin: InputOrigin, record: TopicRecord): boolean {
    return this.unframer.isReady(origin, record);
  }

  record(origin: InputOrigin, given: TopicRecord): boolean {
    const time = given.isProducerTime ? this.retime(origin, given) : this.time.timeOf(given.time);
    this.enterEpoch(origin, given.epoch);
    this.tally.oldest ??= time;
    this.deferred =
      this.intake.fold(origin, time === given.time ? given : { ...given, time }) ?? null;
    return !this.deferred && this.steps.bytes < COMMIT_BYTES;
  }

  skip(origin: InputOrigin, offset: number, epoch: number | undefined): void {
    this.enterEpoch(origin, epoch);
    this.add(this.keeper.skip(origin, offset));
  }

  isFromFuture({ time }: TopicRecord): boolean {
    return this.time.isFromFuture(time);
  }

  private enterEpoch(origin: InputOrigin, epoch: number | undefined): void {
    if (epoch === undefined || epoch === this.keeper.start?.[origin].epochs?.at(-1)?.epoch) return;
    this.add(noteEpoch(this.keeper, origin, epoch));
  }

  private retime(origin: InputOrigin, record: TopicRecord): number {
    if (!this.hasWarnedOfTime) {
      const where = { topic: this.context.layout.names[origin], offset: record.offset };
      this.logger.warn(where, "ignoring a producer's timestamp; the topic needs LogAppendTime");
    }
    this.hasWarnedOfTime = true;
    return this.time.timeBefore(this.inputs.readers.map(({ brokerTime }) => brokerTime));
  }

  private backlog(): Backlog {
    const { inputs } = this;
    return {
      done: () => this.durable,
      ends: () => Promise.all(inputs.readers.map((input) => input.askEnd())),
      cause: async () =>
        this.appendsUnderWay > 0
          ? "the log does not take its commits"
          : (this.unframer.hindrance ?? inputs.hindrance()),
      oldestAgeMs: () =>
        this.time.now() - Math.min(...inputs.readers.map(({ brokerTime }) => brokerTime)),
    };
  }

  private add({ step, outputs }: Folded): void {
    this.steps.add(step);
    this.tally.add(outputs);
  }

  private async advance(): Promise<void> {
    const { clock } = this.context;
    if (clock.monotonic() >= this.reportedAt + REPORT_EVERY_MS) this.report();
    await this.desk.open();
    const hasTaken = await this.take();
    this.time.review();
    if (hasTaken || this.steps.bytes > 0) return this.commit();

    const { book } = this.keeper;
    const askedAt = clock.monotonic();
    const now = this.time.now();
    const { nextDeadline } = book;
    const tickInMs =
      nextDeadline === null
        ? Number.POSITIVE_INFINITY
        : Math.min(nextDeadline, book.time + TICK_EVERY_MS) - now;
    if (tickInMs <= 0 || askedAt >= this.lookedAt + LOOK_EVERY_MS) {
      this.lookedAt = askedAt;
      // A commit that was acknowledged before the deadline must win, even if we have yet to read it.
      if (await this.inputs.isCaughtUp()) {
        this.time.caughtUp(askedAt);
        if (tickInMs > 0) return;
        this.add(this.keeper.tick(now));
        return this.commit();
      }
    }
    const reportAt =
      this.unreported.length > 0 ? this.reportedAt + REPORT_EVERY_MS : Number.POSITIVE_INFINITY;
    const wakeInMs = Math.min(reportAt, this.lookedAt + LOOK_EVERY_MS) - askedAt;
    await this.inputs.wait(Math.min(tickInMs <= 0 ? REPORT_EVERY_MS : tickInMs, wakeInMs));
  }

  /** A commit is not cut short for one read of the index, nor kept open for very many. */
  private async take(): Promise<boolean> {
    const hasTaken = await this.takeSome();
    for (let reads = 1; this.deferred; reads++) {
      await this.deferred;
      this.deferred = null;
      if (reads < MOST_WAITS && this.steps.bytes < COMMIT_BYTES) await this.takeSome();
    }
    return hasTaken;
  }

  /** The door's turn comes even when the topics fill every commit. */
  private async takeSome(): Promise<boolean> {
    const hasTaken = await this.inputs.take(this);
    return (!this.deferred && !this.desk.isEmpty && (await this.desk.take(this))) || hasTaken;
  }

  private async commit(): Promise<void> {
    const { clock, metrics } = this.context;
    const head = await this.appended;
    await this.intake.sendNotices();
    const { tally } = this;
    const payload = this.steps.take();
    const offsets = this.inputs.readers.map(({ topic, taken }): [string, number] => [topic, taken]);
    this.tally = new Tally();
    this.appended = this.journal.append(head, payload);
    this.appendsUnderWay++;
    this.appended.then(
      () => {
        this.appendsUnderWay--;
        this.desk.committed(payload);
        this.durable = offsets.map(([, next]) => next);
        metrics.committed(tally, this.time.now());
        this.logAlarms(tally);
        if (this.unreported.length === 0) this.inputs.interrupt();
        this.unreported = offsets;
      },
      () => {
        this.hasFailed = true;
        this.inputs.interrupt();
      },
    );
    this.snapshotter.appending(payload.length, this.appended);
    await this.ids?.appending(this.keeper.book.retired, this.appended);
    await clock.breathe();
  }

  private report(): void {
    if (this.unreported.length === 0) return;
    const { topics } = this.context.layout;
    for (const [topic, next] of this.unreported) {
      this.assignment.report(topic, next);
      // Beside a log elsewhere, input is kept for a restore. A failure only leaves it for the next time.
      if (this.desk.isOpen) topics.trim?.(topic, this.journal.partition, next).catch(() => {});
    }
    this.unreported = [];
    this.reportedAt = this.context.clock.monotonic();
  }

  /** One line for each code of a commit, however many it raised: the activity topic has them all. */
  private logAlarms({ others }: Tally): void {
    const byCode = new Map<string, { first: Alarm; alarms: number }>();
    for (const output of others) {
      if (output.type !== "Alarm") continue;
      const alike = byCode.get(output.code);
      if (alike) alike.alarms++;
      else byCode.set(output.code, { first: output, alarms: 1 });
    }
    for (const [code, { first, alarms }] of byCode) {
      const level = code === "doubt_ended" ? "info" : "warn";
      this.logger[level]({ ledger: first.ledger, code, alarms }, first.message);
    }
  }

  private async explainLostPlace(): Promise<void> {
    await checkNotOvertaken(this.journal, await this.appended);
    const options = { ...this.context.options, adoptTopics: false, acceptInputLoss: false };
    await findResumption(this.context.layout, this.keeper, options, false, this.logger);
  }
}
