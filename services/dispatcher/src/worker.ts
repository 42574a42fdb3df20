import { setMaxListeners } from "node:events";
import {
  type Dispatch,
  type DispatchInput,
  needsOperator,
  type OwedEvent,
  UNCONDITIONAL,
} from "@earmark/dispatcher-core";
import {
  encodePayoutSteps,
  type PayoutKeeper,
  type PayoutStep,
  type Read,
} from "@earmark/dispatcher-journal";
import type { Head, Turn } from "@earmark/journal";
import type { Output } from "@earmark/protocol";
import { childController, EarmarkError, runTogether, whenAborted } from "@earmark/runtime";
import { REVOKED } from "@earmark/workers";
import type { WorkerContext } from "./context.js";
import { Follower, type Sink, type Source } from "./follower.js";
import { RailPoller } from "./rail-poller.js";
import { Resender } from "./resender.js";
import { RestoreCheck } from "./restore/check.js";
import { Timepiece } from "./timepiece.js";

const TICK_MS = 50;
const IDLE_MS = 1000;
const WATCH_MS = 5000;
/** With no payouts among them, our place is recorded once in this many of the scheduler's entries. */
const ENTRIES_PER_BOOKMARK = 1000;
const REMIND_EVERY_MS = 60_000;
const PATIENCE_MS = 10_000;

/**
 * One turn on one partition. Each round folds what has come, appends it, and only then acts on the
 * new state. If an append fails, the state is thrown away with the worker.
 */
export class Worker implements Sink {
  /** What is durable of this turn ends here. */
  head: Head;
  private readonly dispatch: Dispatch;
  private readonly follower: Follower;
  private readonly resender: Resender;
  private readonly poller: RailPoller;
  private readonly time: Timepiece;
  private readonly check: RestoreCheck;
  private readonly stop: AbortController;
  private waiting = new AbortController();
  private isAppending = false;
  private steps: PayoutStep[] = [];
  private tickAt = 0;
  private readonly remindAt = new Map<string, number>();

  constructor(
    private readonly context: WorkerContext,
    private readonly turn: Turn<PayoutKeeper>,
    private readonly signal: AbortSignal,
  ) {
    const { scheduler, options, publisher, metrics, clock, logger } = context;
    const wake = (): void => this.waiting.abort();
    this.dispatch = turn.keeper.dispatch;
    this.head = turn.head;
    this.stop = childController(signal);
    // Each open bundle has a call that listens.
    setMaxListeners(0, this.stop.signal);
    this.time = new Timepiece(turn.keeper, clock, logger);
    this.follower = new Follower(scheduler, turn.keeper.read, this);
    this.resender = new Resender(publisher, options.resendMs, clock, logger, wake);
    this.poller = new RailPoller({
      ...options,
      clock,
      time: this.time,
      logger,
      signal: this.stop.signal,
      wake,
      count: (call, result) => metrics.railCalls.inc({ call, result }),
    });
    const take = (input: DispatchInput): void => this.take(input);
    const checked = { dispatch: this.dispatch, asker: this.poller, take, wake };
    this.check = new RestoreCheck(context, checked, turn.keeper.read);
  }

  async run(): Promise<void> {
    const { own, metrics } = this.context;
    const { follower } = this;
    metrics.watched.set(own.partition, {
      dispatch: this.dispatch,
      isRailUp: () => this.poller.isUp,
      lag: () => Math.max(0, follower.seen - follower.taken),
    });
    try {
      await runTogether(this.signal, [(stop) => this.work(stop), (stop) => this.watch(stop)]);
      if (this.signal.reason !== REVOKED) await this.turn.snapshotter.finish(this.head);
    } finally {
      metrics.watched.delete(own.partition);
      this.stop.abort();
      await Promise.all([
        this.poller.settled(),
        this.check.settled(),
        this.resender.settled(),
        this.turn.snapshotter.settled(),
      ]);
    }
  }

  hasRoom(ledger: string, revision: number): boolean {
    return this.dispatch.hasRoom(ledger) || this.check.mustRead(revision);
  }

  take(given: DispatchInput, source?: Source): void {
    const input = source ? this.check.weigh(given, source) : given;
    const step = this.turn.keeper.fold(input, this.time.now());
    if (step.facts.length > 0 || UNCONDITIONAL.includes(input.type)) this.steps.push(step);
  }

  see(output: Output): void {
    this.check.see(output);
  }

  reach(place: Read, time: number | null): void {
    if (time !== null) this.time.hear(time);
    this.check.reach(place);
  }

  private async work(stop: AbortSignal): Promise<void> {
    const { scheduler, clock } = this.context;
    await Promise.race([this.check.begin(), whenAborted(stop)]);
    while (!stop.aborted) {
      this.waiting = childController(stop);
      if (!(await this.round())) {
        const waitMs = this.dispatch.isIdle ? IDLE_MS : TICK_MS;
        await scheduler.waitFor(this.follower.seen, waitMs, this.waiting.signal);
      }
      this.waiting.abort();
      await clock.breathe();
    }
  }

  /** Says whether there may be more to do at once. */
  private async round(): Promise<boolean> {
    const { clock, inputs } = this.context;
    const clockSet = this.time.review();
    if (clockSet) this.take(clockSet);
    this.check.prepare(this.follower.place);
    const isCaughtUp = await this.follower.readAnswers();
    const hasMore = await this.follower.readApprovals();
    // Topics that this log's scheduler does not read may well belong to another system.
    const { place, taken } = this.follower;
    const mayAct = isCaughtUp && place.inputs === inputs && (await this.check.review(place, taken));
    for (const signal of this.poller.takeSignals()) this.take(signal);
    const { tick } = this.poller;
    if (mayAct && tick && (this.steps.length > 0 || clock.monotonic() >= this.tickAt)) {
      this.take(tick);
      this.tickAt = this.steps.length > 0 ? 0 : clock.monotonic() + TICK_MS / 2;
    }
    const hasChanged = await this.commit();
    if (mayAct) {
      this.resender.send(this.owedEvents());
      this.poller.ask(this.dispatch);
    }
    if (isCaughtUp) this.remind();
    return hasChanged || hasMore || !isCaughtUp;
  }

  /**
   * A settlement that is rejected for its date would put its ledger in doubt. It needs one only where
   * ids are forgotten, and then takes the scheduler's own time, up to which it was not applied.
   */
  private *owedEvents(): Generator<OwedEvent> {
    for (const { name, event } of this.dispatch.owedEvents()) {
      if (event.type !== "settlement") yield { name, event };
      else {
        const createdAt = this.follower.place.keepsIds
          ? null
          : (this.time.heard ?? event.createdAt);
        yield { name, event: { ...event, createdAt } };
      }
    }
  }

  private async commit(): Promise<boolean> {
    const { own, metrics, logger } = this.context;
    const { place } = this.follower;
    const { read } = this.turn.keeper;
    const unrecorded = place.approvals.revision - read.approvals.revision;
    if (this.steps.length === 0 && unrecorded < ENTRIES_PER_BOOKMARK) return false;
    const steps = this.steps.splice(0);
    if (place !== read) steps.push(this.turn.keeper.fold(place, this.time.now()));
    const payload = encodePayoutSteps(steps);
    this.isAppending = true;
    const appended = own.append(this.head, payload);
    this.turn.snapshotter.appending(payload.length, appended);
    this.head = await appended;
    this.isAppending = false;
    for (const fact of steps.flatMap(({ facts }) => facts)) {
      metrics.count(fact);
      if (fact.type === "LedgerHalted") {
        const message = fact.halted ? "payouts wait while the ledger is in doubt" : "payouts go on";
        logger.warn({ ledger: fact.ledger }, message);
      }
      if (fact.type === "PauseEnded")
        logger.info({ ledger: fact.ledger, cause: fact.cause }, "the rail's pause has ended");
      if (fact.type !== "PayoutAlarm") continue;
      logger.error({ alarm: fact.code, ledger: fact.ledger, bundle: fact.key }, fact.message);
    }
    return true;
  }

  /** What needs a person is said again and again, since one line is easily missed. */
  private remind(): void {
    const { clock, logger, inputs } = this.context;
    const now = clock.monotonic();
    /** Says what has lasted for `afterMs`, and then each minute. */
    const remindOf = (name: string, isSo: boolean, afterMs: number, say: () => void): void => {
      if (!isSo) return void this.remindAt.delete(name);
      const at = this.remindAt.get(name) ?? now + afterMs;
      this.remindAt.set(name, now < at ? at : now + REMIND_EVERY_MS);
      if (now >= at) say();
    };
    const { dispatch, check } = this;
    const theirs = this.follower.place.inputs;
    const isAstray = theirs !== null && theirs !== inputs;
    remindOf("astray", isAstray, 0, () =>
      logger.warn({ ours: inputs, theirs }, "waiting for a scheduler on our topics"),
    );
    remindOf("unchecked", !isAstray && !dispatch.isChecked && !dispatch.isIdle, PATIENCE_MS, () => {
      const whom = check.isWaiting ? "the scheduler to read its topics" : "the rail to answer";
      logger.warn({}, `sending nothing new: waiting for ${whom}, in case this log was restored`);
    });
    const bundles = dispatch
      .openBundles()
      .filter(needsOperator)
      .map(({ key }) => key);
    remindOf("unknown", bundles.length > 0, 0, () => {
      const message = "funds are held for unknown bundles; see earmark bundles and earmark resolve";
      logger.error({ alarm: "bundle_unknown", bundles }, message);
    });
    remindOf("paused", dispatch.pauses.length > 0, REMIND_EVERY_MS, () =>
      logger.error({ alarm: "rail_paused", pauses: dispatch.pauses }, "payouts are still paused"),
    );
    remindOf("unsure", dispatch.unsure.size > 0, REMIND_EVERY_MS, () => {
      const payouts = dispatch.counts().unsure;
      const message = "payouts may have been paid before a restore; see earmark unsure";
      if (payouts > 0) logger.error({ alarm: "restored", payouts }, message);
    });
  }

  /** Another's entry, a successor's or an operator's, ends the turn even while we have none to add. */
  private async watch(stop: AbortSignal): Promise<void> {
    const { own, clock } = this.context;
    while (!stop.aborted) {
      await own.waitFor(this.head.revision, WATCH_MS, stop);
      const length = await own.length();
      if (length > this.head.revision && !this.isAppending)
        throw new EarmarkError("fenced", `someone else has written to ${own.name}`);
      await clock.sleep(TICK_MS, stop);
    }
  }
}
