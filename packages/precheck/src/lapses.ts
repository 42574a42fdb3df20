import type { Clock } from "@earmark/runtime";
import { LAPSE_MS } from "./charges.js";
import type { Freshness, Mark } from "./freshness.js";
import type { Shard } from "./model/port.js";

/** Drops the pending charges that were never published. It asks no wall clock how old they are. */
export class Lapses {
  /** The shard's stamp at some times of the monotonic clock, oldest first. */
  private stamps: { readonly stamp: number; readonly atMs: number }[] = [];
  /** Once the mark is reached, what is still pending from that stamp or before was never published. */
  private due: { readonly stamp: number; readonly mark: Mark } | null = null;

  constructor(
    private readonly clock: Clock,
    private readonly freshness: Freshness,
  ) {}

  /** Gives the accounts of the charges that it dropped. */
  async review(shard: Shard): Promise<string[]> {
    const stamp = await shard.stamp();
    const atMs = this.clock.monotonic();
    const old = this.stamps.findLast((each) => atMs - each.atMs >= LAPSE_MS);
    this.stamps = [...this.stamps.filter((each) => !old || each.atMs >= old.atMs), { stamp, atMs }];
    // The clock is read first, so a charge that was acknowledged by then lies before the mark.
    if (old) this.due ??= { stamp: old.stamp, mark: await this.freshness.mark() };
    const { due } = this;
    if (!due || !this.freshness.hasReached(due.mark)) return [];
    this.due = null;
    return shard.lapse(due.stamp);
  }

  /** A shard that has gone back may use its stamps again. */
  forget(): void {
    this.stamps = [];
    this.due = null;
  }
}
