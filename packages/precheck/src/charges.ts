import {
  type Holder,
  inBatches,
  type LedgerEvent,
  type Principal,
  present,
  type Withdrawal,
} from "@earmark/core";
import { Batcher, type Clock, EarmarkError, hasCode } from "@earmark/runtime";
import type { Publisher } from "@earmark/topics";
import { type Cache, forCache } from "./cache/port.js";
import type { Figures, PendingCharge, Recorded, Verdict } from "./model/port.js";

const CHARGES_PER_WRITE = 1000;

/**
 * A charge that is not on the topic this long after it was counted is taken never to have been
 * published. No yes is given after half of it, so such a charge was never accepted.
 */
export const LAPSE_MS = 60_000;

export interface Attempt extends PendingCharge {
  readonly withdrawal: Withdrawal;
  readonly isEstimated: boolean;
  readonly sentBy: Principal | null;
  readonly holder: Holder;
}

export interface ChargeResult {
  /** After all of the write. */
  readonly figures: Figures;
  readonly verdict: Verdict;
  readonly available: bigint;
}

export interface ChargeStore {
  record(charges: readonly PendingCharge[], flush: boolean): Promise<Recorded>;
  abandon(ids: readonly string[]): Promise<void>;
}

// The first attempt at a pending charge may have died unpublished, and the scheduler ignores a repeat.
const needsPublishing = ({ verdict }: Pick<ChargeResult, "verdict">): boolean =>
  verdict === "counted" || verdict === "pending";

/** Events and their senders. A run of one sender's charges on one ledger is one event. */
function batched(due: readonly Attempt[]): [LedgerEvent[], (Principal | null)[]] {
  const runs: { sentBy: Principal | null; withdrawals: Withdrawal[] }[] = [];
  for (const { sentBy, withdrawal } of due) {
    const run = runs.at(-1);
    if (run && run.sentBy?.name === sentBy?.name && run.sentBy?.ownOnly === sentBy?.ownOnly)
      run.withdrawals.push(withdrawal);
    else runs.push({ sentBy, withdrawals: [withdrawal] });
  }
  const sent = runs.flatMap(({ sentBy, withdrawals }) =>
    inBatches(withdrawals).map((event) => ({ event, sentBy })),
  );
  return [sent.map(({ event }) => event), sent.map(({ sentBy }) => sentBy)];
}

/** Counts one partition's charges in the read model, then in the cache, and publishes them. */
export class Charges {
  private readonly writes = new Batcher<Attempt, ChargeResult & { delivered: Promise<void> }>(
    CHARGES_PER_WRITE,
    (attempts) => this.write(attempts),
    ({ holder }) => holder,
  );

  constructor(
    private readonly store: ChargeStore,
    private readonly cache: Cache,
    private readonly publisher: Pick<Publisher, "publish">,
    private readonly clock: Clock,
  ) {}

  async make(attempt: Attempt): Promise<ChargeResult> {
    const result = await this.writes.add(attempt);
    if (needsPublishing(result)) await result.delivered;
    return result;
  }

  /** The next write does not wait for this one's charges to be published. */
  private async write(
    attempts: Attempt[],
  ): Promise<(ChargeResult & { delivered: Promise<void> })[]> {
    const beganMs = this.clock.monotonic();
    const sorted = attempts.toSorted((a, b) => +(a.account > b.account) - +(a.account < b.account));
    const flush = attempts.some(({ isEstimated }) => !isEstimated);
    const recorded = await this.store.record(sorted, flush);
    const verdicts = new Map(
      sorted.map((each, index) => [each, present(recorded.verdicts[index])]),
    );
    const due = attempts.filter((attempt) => needsPublishing(present(verdicts.get(attempt))));
    const delivered = due.length > 0 ? this.deliver(due, recorded, beganMs) : Promise.resolve();
    delivered.catch(() => {});
    const figures = new Map(recorded.figures.map((each) => [each.account, each]));
    return attempts.map((attempt) => {
      const { verdict, available } = present(verdicts.get(attempt));
      return { verdict, available, figures: present(figures.get(attempt.account)), delivered };
    });
  }

  /** Each attempt is published, so that as many rejections end the charge. */
  private async deliver(due: Attempt[], { figures }: Recorded, beganMs: number): Promise<void> {
    try {
      await Promise.all([
        this.cache.put(forCache(figures)),
        this.publisher.publish(...batched(due)),
      ]);
    } catch (error) {
      // After an unknown outcome they count until they are decided or lapse, as they do if this fails.
      if (!hasCode(error, "outcome_unknown")) {
        await this.store.abandon(due.map(({ id }) => id)).catch(() => {});
      }
      throw error;
    }
    if (this.clock.monotonic() - beganMs < LAPSE_MS / 2) return;
    const message =
      "the charge was published too late to be sure of; send it again with the same id";
    throw new EarmarkError("outcome_unknown", message);
  }
}
