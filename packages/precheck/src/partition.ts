import { isFromFuture } from "@earmark/core";
import type { Journal } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";
import type { Publisher } from "@earmark/topics";
import type { Cache } from "./cache/port.js";
import { type ChargeStore, Charges, LAPSE_MS } from "./charges.js";
import { availableIn, Estimates } from "./estimates.js";
import { Follower, type FollowerContext } from "./follower.js";
import { Freshness, type Mark } from "./freshness.js";
import { digestOf, keyOf } from "./keys.js";
import {
  type Charge,
  type ChargeAnswer,
  type Check,
  type CheckAnswer,
  type PrecheckReason,
  RejectedCharge,
  withdrawalOf,
} from "./messages.js";
import type { PrecheckMetrics } from "./metrics.js";
import type { Figures } from "./model/port.js";
import { mayBeForgotten } from "./model/projection.js";
import type { PrecheckSettings } from "./settings.js";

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
  private isInUse = false;
  /** Once the mark is reached, what is still pending from before `beforeMs` was never published. */
  private lapsing: { readonly beforeMs: number; readonly mark: Mark } | null = null;

  constructor(
    private readonly context: PartitionContext,
    journal: Journal,
  ) {
    const { environment, layout, settings, cache, metrics, signal } = context;
    this.multiple = BigInt(settings.safetyMultiple);
    this.follower = new Follower(context, journal, {
      advanced: ({ changed, refused }) => {
        for (const amount of refused) metrics.schedulerRefused(amount);
        // While catching up, it would put old figures over those of a process that has not noticed.
        return this.follower.hasCaughtUp ? this.estimates.move(changed) : cache.clear();
      },
      wentBack: () => {
        this.freshness.forget();
        return cache.clear();
      },
    });
    this.freshness = new Freshness(environment, layout, this.follower, settings.maxLagMs, signal);
    this.estimates = new Estimates(cache, (accounts) => this.read(accounts), metrics);
    this.charges = new Charges(this.chargeStore(), cache, context.publisher);
    this.stopped = this.follower.run(signal);
  }

  check(check: Check): Promise<CheckAnswer> {
    return this.answer(() => this.checkOnce(check));
  }

  charge(charge: Charge): Promise<ChargeAnswer> {
    return this.answer(() => this.chargeOnce(charge));
  }

  /** Does nothing, and says so, for a partition that nobody has asked about since the last time. */
  async reconcile(): Promise<boolean> {
    if (!this.isInUse || !this.freshness.isKnown) return false;
    this.isInUse = false;
    const { shard } = this.follower;
    await this.estimates.reconcile();
    // The clock is read first, so a charge that was acknowledged by then lies before the mark.
    this.lapsing ??= {
      beforeMs: (await shard.now()) - LAPSE_MS,
      mark: await this.freshness.mark(),
    };
    const { beforeMs, mark } = this.lapsing;
    if (this.freshness.hasReached(mark)) {
      this.lapsing = null;
      await this.estimates.move(await shard.lapse(beforeMs));
    }
    return true;
  }

  private async answer<Answer extends CheckAnswer>(ask: () => Promise<Answer>): Promise<Answer> {
    this.isInUse = true;
    const lagging = this.freshness.ensure();
    if (lagging) await lagging;
    const { position } = this.follower;
    const answer = await ask();
    if (answer.allowed) return answer;
    // Whoever has just been told that a deposit is in must not hear no.
    await this.freshness.reachLogEnd();
    if (this.follower.position === position) return answer;
    await this.freshness.ensure();
    return ask();
  }

  private async checkOnce(check: Check): Promise<CheckAnswer> {
    const account = keyOf(check.ledger, check.account);
    const estimate = await this.estimate(check, account);
    if (estimate && this.isAmple(estimate, check))
      return answerOf(check, "estimated", estimate, null);
    if (estimate && availableIn(estimate) <= 0n) {
      return answerOf(check, "estimated", estimate, "insufficient_funds");
    }
    const least = this.leastPosition();
    const exact = await this.follower.shard.check(account, check.amount);
    if (exact.position < least) throw this.wentBack();
    return answerOf(check, "exact", exact, exact.fits ? exact.block : "insufficient_funds");
  }

  /** Even an empty account's goes to the read model: it may be a repeat of the charge that emptied it. */
  private async chargeOnce(charge: Charge): Promise<ChargeAnswer> {
    const { ledger, account, id, amount } = charge;
    const now = this.context.environment.clock.now();
    const createdAt = charge.createdAt ?? now;
    if (isFromFuture(createdAt, now)) throw new RejectedCharge("created_in_future");
    const key = keyOf(ledger, account);
    const estimate = await this.estimate(charge, key);
    const isEstimated = estimate !== null && this.isAmple(estimate, charge);
    const withdrawal = withdrawalOf({ ...charge, createdAt });
    const { place } = this.follower;
    const { verdict, available, position } = await this.charges.make({
      id: keyOf(ledger, id),
      account: key,
      amount,
      digest: digestOf(withdrawal),
      isOld: place !== null && mayBeForgotten(place, createdAt),
      withdrawal,
      isEstimated,
    });
    if (verdict === "id_conflict" || verdict === "too_old") throw new RejectedCharge(verdict);
    const allowed = verdict === "counted" || verdict === "pending" || verdict === "approved";
    return {
      ledger,
      id,
      account,
      allowed,
      reason: allowed ? null : verdict,
      basis: isEstimated && verdict === "counted" ? "estimated" : "exact",
      repeat: allowed ? verdict !== "counted" : verdict === "already_refused",
      available,
      position,
    };
  }

  private estimate({ sizeBytes }: Check, account: string): Promise<Figures | null> | null {
    return sizeBytes >= this.context.settings.exactSizeBytes ? null : this.estimates.get(account);
  }

  private isAmple(estimate: Figures, { amount }: Check): boolean {
    return estimate.block === null && availableIn(estimate) > amount * this.multiple;
  }

  /** Figures of a shard that has gone back must not get into the cache, where others would trust them. */
  private async read(accounts: readonly string[]): Promise<Figures[]> {
    const { position, shard } = this.follower;
    const figures = await shard.figures(accounts);
    if (figures.some((each) => each.position < position)) throw this.wentBack();
    return figures;
  }

  private chargeStore(): ChargeStore {
    return {
      record: async (charges, flush) => {
        const recorded = await this.follower.shard.record(charges, this.leastPosition(), flush);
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
    this.follower.doubt();
    return rebuilding();
  }
}

function rebuilding(): EarmarkError {
  return new EarmarkError("unavailable", "the read model is being rebuilt from the log");
}

function answerOf(
  { ledger, account }: Check,
  basis: CheckAnswer["basis"],
  figures: Figures,
  reason: PrecheckReason | null,
): CheckAnswer {
  const available = availableIn(figures);
  const { position } = figures;
  return { ledger, account, allowed: reason === null, reason, basis, available, position };
}
