import { type Holder, isFromFuture, type Principal } from "@earmark/core";
import type { Journal } from "@earmark/journal";
import { quote } from "@earmark/protocol";
import { Batcher, EarmarkError, within } from "@earmark/runtime";
import type { Publisher } from "@earmark/topics";
import { chargeAnswer, checkAnswer } from "./answers.js";
import type { Asked, Cache } from "./cache/port.js";
import { type ChargeStore, Charges } from "./charges.js";
import { availableIn, Estimates } from "./estimates.js";
import { Follower, type FollowerContext, rebuilding } from "./follower.js";
import { Freshness } from "./freshness.js";
import { digestOf, keyOf, ledgerKey, tokenKey } from "./keys.js";
import { Lapses } from "./lapses.js";
import {
  type Charge,
  type ChargeAnswer,
  type Check,
  type CheckAnswer,
  withdrawalOf,
} from "./messages.js";
import type { PrecheckMetrics } from "./metrics.js";
import { mayBeForgotten } from "./model/forgetting.js";
import type { Figures, Untimely } from "./model/port.js";
import type { PrecheckSettings } from "./settings.js";

const CHECKS_PER_READ = 1000;
/** The log's time is asked for if it seems this far behind, and no more often than this. */
const STALE_TIME_MS = 2000;

export interface PartitionContext extends FollowerContext {
  readonly settings: PrecheckSettings;
  readonly cache: Cache;
  readonly publisher: Pick<Publisher, "publish">;
  readonly metrics: PrecheckMetrics;
  readonly signal: AbortSignal;
}

/** The answers for the ledgers of one partition. */
export class Partition {
  readonly stopped: Promise<void>;
  private readonly follower: Follower;
  private readonly freshness: Freshness;
  private readonly estimates: Estimates;
  private readonly charges: Charges;
  private readonly multiple: bigint;
  private readonly lapses: Lapses;
  private readonly exact = new Batcher<Asked, Figures>(
    CHECKS_PER_READ,
    (all) =>
      this.read(
        all.map(({ account }) => account),
        this.leastPosition(),
      ),
    ({ holder }) => holder,
  );
  private isInUse = false;
  private timeAsked = { atMs: Number.NEGATIVE_INFINITY, done: Promise.resolve() };

  constructor(
    private readonly context: PartitionContext,
    journal: Journal,
  ) {
    const { environment, layout, settings, cache, metrics, signal } = context;
    this.multiple = BigInt(settings.safetyMultiple);
    this.follower = new Follower(context, journal, {
      advanced: ({ place, changed, refused }) => {
        for (const amount of refused) metrics.schedulerRefused(amount);
        const { hasCaughtUp, place: before } = this.follower;
        // While catching up, it would put old figures over those of a process that has not noticed.
        const canMove =
          hasCaughtUp &&
          place?.hasQueues === before?.hasQueues &&
          place?.defaults === before?.defaults;
        return canMove ? this.estimates.move(changed) : cache.clear();
      },
      wentBack: () => {
        this.freshness.forget();
        this.lapses.forget();
        return cache.clear();
      },
    });
    this.freshness = new Freshness(environment, layout, this.follower, settings.maxLagMs, signal);
    this.estimates = new Estimates(cache, (accounts) => this.read(accounts), metrics);
    this.charges = new Charges(this.chargeStore(), cache, context.publisher, environment.clock);
    this.lapses = new Lapses(environment.clock, this.freshness);
    this.stopped = this.follower.run(signal);
  }

  check(check: Check, holder: Holder): Promise<CheckAnswer> {
    return this.answer(check, () => this.checkOnce(check, holder));
  }

  charge(charge: Charge, holder: Holder, sentBy: Principal | null): Promise<ChargeAnswer> {
    return this.answer(charge, () => this.chargeOnce(charge, holder, sentBy));
  }

  /** Does nothing, and says so, for a partition that nobody has asked about since the last time. */
  async reconcile(): Promise<boolean> {
    if (!this.isInUse || !this.freshness.isKnown) return false;
    this.isInUse = false;
    await this.estimates.reconcile();
    await this.estimates.move(await this.lapses.review(this.follower.shard));
    return true;
  }

  /** `ask` gives null while the ledger is halted. */
  private async answer<Answer extends CheckAnswer>(
    check: Check,
    ask: () => Promise<Answer | null>,
  ): Promise<Answer> {
    this.isInUse = true;
    const lagging = this.freshness.ensure();
    if (lagging) await lagging;
    const { position } = this.follower;
    let answer = await ask();
    if (answer?.allowed) return answer;
    if (answer?.reason === "cap_exceeded") await this.learnTime(check);
    // Whoever has just been told that a deposit or a resync is in must not hear no.
    await this.freshness.reachLogEnd();
    if (this.follower.position !== position) {
      await this.freshness.ensure();
      answer = await ask();
    }
    if (answer) return answer;
    const message = `the feed of the ledger ${quote(check.ledger)} is in doubt, so precheck has no balance to answer from; ask again once the doubt has ended`;
    throw new EarmarkError("unavailable", message);
  }

  /**
   * A log that was idle before we began to follow it does not show how much time has passed, and a cap
   * may long be free. The wall clock can only suggest so: an inquiry has the scheduler write its own.
   */
  private learnTime({ ledger, account }: Check): Promise<void> {
    const { environment, publisher } = this.context;
    const atMs = environment.clock.monotonic();
    const seemsStale = environment.clock.now() - this.follower.logTime > STALE_TIME_MS;
    if (seemsStale && atMs - this.timeAsked.atMs > STALE_TIME_MS) {
      const asked = publisher.publish([{ type: "inquiry", ledger, account, correlationId: null }]);
      // Without it, the no stands.
      const done = within(STALE_TIME_MS, asked)
        .then(() => this.freshness.reachTopicEnds())
        .catch(() => {});
      this.timeAsked = { atMs, done };
    }
    return this.timeAsked.done;
  }

  private async checkOnce(check: Check, holder: Holder): Promise<CheckAnswer | null> {
    // A halt moves no estimate.
    if (this.isHalted(check)) return null;
    const asked = { account: keyOf(check.ledger, check.account), holder };
    const estimate = await this.estimate(check, asked);
    if (estimate && (this.isAmple(estimate, check) || availableIn(estimate) <= 0n))
      return checkAnswer(check, "estimated", estimate, 0);
    const figures = await this.exact.add(asked);
    return checkAnswer(check, "exact", figures, this.follower.steadyTime);
  }

  /** Even an empty account's goes to the read model: it may be a repeat of the charge that emptied it. */
  private async chargeOnce(
    charge: Charge,
    holder: Holder,
    sentBy: Principal | null,
  ): Promise<ChargeAnswer | null> {
    const { ledger, amount } = charge;
    const id = keyOf(ledger, charge.id);
    const account = keyOf(ledger, charge.account);
    const estimate = this.isHalted(charge)
      ? null
      : await this.estimate(charge, { account, holder });
    const isEstimated = estimate !== null && this.isAmple(estimate, charge);
    const { createdAt, untimely } = this.dated(charge);
    const withdrawal = withdrawalOf(charge, createdAt);
    const result = await this.charges.make({
      id,
      ownId: sentBy && tokenKey(sentBy.name, id),
      account,
      amount,
      digest: digestOf(withdrawal),
      untimely,
      withdrawal,
      isEstimated,
      sentBy,
      holder,
    });
    return chargeAnswer(charge, isEstimated, result);
  }

  /**
   * The scheduler goes by the log's time, of which we know only how late it is at least. Where our wall
   * clock alone vouches for a time, the charge goes without it, and so cannot be rejected for it.
   */
  private dated({ createdAt }: Charge): { createdAt: number | null; untimely: Untimely | null } {
    const { place, logTime } = this.follower;
    const now = this.context.environment.clock.now();
    const time = createdAt ?? now;
    if (isFromFuture(time, logTime))
      return { createdAt: null, untimely: isFromFuture(time, now) ? "created_in_future" : null };
    if (place && mayBeForgotten(place.ids, time))
      return { createdAt, untimely: createdAt === null ? null : "too_old" };
    return { createdAt: time, untimely: null };
  }

  private isHalted({ ledger }: Check): boolean {
    const { halted } = this.follower;
    return halted.size > 0 && halted.has(ledgerKey(ledger));
  }

  private estimate({ sizeBytes }: Check, asked: Asked): Promise<Figures | null> | null {
    return sizeBytes >= this.context.settings.exactSizeBytes ? null : this.estimates.get(asked);
  }

  private isAmple(estimate: Figures, { amount }: Check): boolean {
    return estimate.block === null && availableIn(estimate) > amount * this.multiple;
  }

  /** Figures of a shard that has gone back must not get into the cache, where others would trust them. */
  private async read(
    accounts: readonly string[],
    position = this.follower.position,
  ): Promise<Figures[]> {
    const figures = await this.follower.shard.figures(accounts);
    if (figures.some((each) => each.position < position)) throw this.wentBack();
    return figures;
  }

  private chargeStore(): ChargeStore {
    return {
      record: async (charges, flush) => {
        const { shard, steadyTime } = this.follower;
        const recorded = await shard.record(charges, this.leastPosition(), flush, steadyTime);
        if (!recorded) throw this.wentBack();
        return recorded;
      },
      abandon: async (ids) => this.estimates.move(await this.follower.shard.abandon(ids)),
    };
  }

  /** Where the shard must stand for the call that is about to use it. */
  private leastPosition(): number {
    if (!this.freshness.isKnown) throw rebuilding();
    return this.follower.position;
  }

  private wentBack(): EarmarkError {
    this.freshness.forget();
    this.follower.lookAgain();
    return rebuilding();
  }
}
