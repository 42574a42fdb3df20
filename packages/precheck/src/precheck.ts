import { setMaxListeners } from "node:events";
import { type Holder, type Principal, Shares } from "@earmark/core";
import type { Journals } from "@earmark/journal";
import type { Format } from "@earmark/protocol";
import { backoffMs, EarmarkError, type Environment, messageOf } from "@earmark/runtime";
import { partitionFor } from "@earmark/topic-store";
import { type Layout, Publisher } from "@earmark/topics";
import type { Charge, ChargeAnswer, Check, CheckAnswer } from "./messages.js";
import { PrecheckMetrics } from "./metrics.js";
import { Partition, type PartitionContext } from "./partition.js";
import { type GivenSettings, type PrecheckSettings, settingsFrom } from "./settings.js";
import { checkStores, openStores, type PrecheckStores } from "./stores.js";

/** Calls under way. Past its ledger's share of this, a call fails at once as `unavailable`. */
const MAX_CALLS = 50_000;
/** An estimate that no write or reconciliation has touched for this many periods expires. */
const ENTRY_LIFE_PERIODS = 3;

export interface PrecheckOptions extends PrecheckStores, GivenSettings {
  readonly environment: Environment;
  readonly format: Format;
  /** Called on first use, and again after a failure. The caller closes what it gives. */
  open(): Promise<{ layout: Layout; journals: Journals }>;
}

function holderOf({ ledger }: Check, sentBy: Principal | null): Holder {
  return { ledger, token: sentBy?.name ?? null };
}

/** Answers checks and charges. It opens nothing, and follows no log, until it is used or started. */
export class Precheck {
  private readonly settings: PrecheckSettings;
  private readonly metrics: PrecheckMetrics;
  private readonly stop = new AbortController();
  private readonly partitions = new Map<number, Partition>();
  private readonly tasks: Promise<unknown>[] = [];
  private opening: Promise<PartitionContext> | null = null;
  private running: PartitionContext | null = null;
  private closing: Promise<void> | null = null;
  private readonly calls = new Shares();
  private whenIdle: (() => void) | null = null;

  constructor(private readonly options: PrecheckOptions) {
    checkStores(options);
    this.settings = settingsFrom(options);
    this.metrics = new PrecheckMetrics(options.environment.metrics);
  }

  /** Follows every partition from now on, so that no call has to wait for the read model. */
  start(): void {
    const { clock, logger } = this.options.environment;
    const { signal } = this.stop;
    const work = async (): Promise<void> => {
      for (let attempt = 0; !signal.aborted; attempt++) {
        try {
          const running = await this.open();
          for (let index = 0; index < running.layout.partitions; index++)
            this.partition(running, index);
          return;
        } catch (error) {
          // A scheduler that starts beside us needs a moment to create the log.
          if (attempt === 3) logger.warn({ cause: messageOf(error) }, "precheck cannot start yet");
          await clock.sleep(backoffMs(attempt, 250, 5000), signal);
        }
      }
    };
    this.tasks.push(work());
  }

  /** Whether the amount fits now. It counts nothing. */
  check(check: Check, sentBy: Principal | null = null): Promise<CheckAnswer> {
    const holder = holderOf(check, sentBy);
    return this.call("check", holder, (partition) => partition.check(check, holder));
  }

  /** On yes, the withdrawal has been published, and counts until it is decided. Safe to repeat. */
  charge(charge: Charge, sentBy: Principal | null = null): Promise<ChargeAnswer> {
    const holder = holderOf(charge, sentBy);
    return this.call("charge", holder, (partition) => partition.charge(charge, holder, sentBy));
  }

  /** Reconciles now, as is done every `reconcileMs`. */
  async reconcile(): Promise<void> {
    const done = await Promise.all([...this.partitions.values()].map((each) => each.reconcile()));
    if (done.includes(true)) this.metrics.reconciliations.inc();
  }

  /** Lets the calls under way finish. */
  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  private async call<Answer extends CheckAnswer>(
    kind: "check" | "charge",
    holder: Holder,
    ask: (partition: Partition) => Promise<Answer>,
  ): Promise<Answer> {
    const { calls } = this;
    const isAdmitted = calls.admits(holder, MAX_CALLS);
    calls.add(holder);
    try {
      if (this.closing) throw new EarmarkError("unavailable", "precheck is closed");
      if (!isAdmitted) {
        const message = `this ledger has its share of the ${MAX_CALLS} prechecks that may be under way; slow down`;
        throw new EarmarkError("unavailable", message);
      }
      const running = this.running ?? (await this.open());
      if (running.cache.refusal) throw running.cache.refusal;
      const index = partitionFor(holder.ledger, running.layout.partitions);
      const answer = await ask(this.partition(running, index));
      this.metrics.answered(kind, answer);
      return answer;
    } catch (error) {
      this.metrics.failures.inc();
      throw error;
    } finally {
      calls.add(holder, -1);
      if (calls.total === 0) this.whenIdle?.();
    }
  }

  private partition(running: PartitionContext, index: number): Partition {
    let partition = this.partitions.get(index);
    if (!partition) {
      partition = new Partition(running, running.journals.journal("scheduler", index));
      this.partitions.set(index, partition);
    }
    return partition;
  }

  private open(): Promise<PartitionContext> {
    this.opening ??= this.openOnce().catch((error: unknown) => {
      this.opening = null;
      throw error;
    });
    return this.opening;
  }

  private async openOnce(): Promise<PartitionContext> {
    const { options, settings, metrics } = this;
    const { environment } = options;
    const { layout, journals } = await options.open();
    const lifeMs = ENTRY_LIFE_PERIODS * settings.reconcileMs;
    const system = [await layout.topics.identity(), layout.names.withdrawals, journals.name];
    const stores = await openStores(options, system, lifeMs, environment.logger);
    // Every partition waits on it.
    setMaxListeners(0, this.stop.signal);
    this.running = {
      ...stores,
      environment,
      layout,
      journals,
      settings,
      metrics,
      publisher: new Publisher(layout, options.format),
      signal: this.stop.signal,
    };
    this.tasks.push(this.keepReconciling());
    return this.running;
  }

  private async keepReconciling(): Promise<void> {
    const { clock, logger } = this.options.environment;
    const { signal } = this.stop;
    for (;;) {
      await clock.sleep(this.settings.reconcileMs, signal);
      if (signal.aborted) return;
      await this.reconcile().catch((error: unknown) => {
        if (!signal.aborted)
          logger.warn({ cause: messageOf(error) }, "precheck could not reconcile");
      });
    }
  }

  private async shutDown(): Promise<void> {
    if (this.calls.total > 0) {
      await new Promise<void>((resolve) => {
        this.whenIdle = resolve;
      });
    }
    this.stop.abort();
    const running = await this.opening?.catch(() => null);
    await Promise.all([running?.model.close(), running?.cache.close()]);
    await Promise.all([
      ...this.tasks,
      ...[...this.partitions.values()].map((each) => each.stopped),
    ]);
  }
}
