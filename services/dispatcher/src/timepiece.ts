import type { ClockSet } from "@earmark/dispatcher-core";
import type { PayoutKeeper } from "@earmark/dispatcher-journal";
import type { Clock, Logger } from "@earmark/runtime";
import { CLOCK_TOLERANCE_MS } from "@earmark/topic-store";

/** The wall clock is followed once it is further off than this. */
const WITHIN_MS = 1000;

/**
 * The time of a dispatcher's inputs. It passes by the monotonic clock. When the wall clock jumps it is
 * set to that, by an input which takes every age along, so nothing is early or late whichever was right.
 */
export class Timepiece {
  /** Our time less the monotonic clock's. */
  offset: number;
  /** Whether the journal has that offset. If not, we cannot tell how long no dispatcher ran, and count none of it. */
  private isRecorded: boolean;
  /** The scheduler's time at the last step that was read in this turn. */
  heard: number | null = null;
  /** The scheduler's time less the monotonic clock's. Too low after an old entry was read. */
  private logOffset = Number.NEGATIVE_INFINITY;
  private readonly boot: string;

  constructor(
    keeper: PayoutKeeper,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {
    const monotonic = clock.monotonic();
    const latest = keeper.dispatch.latestTime();
    this.boot = clock.boot();
    const offset = keeper.clock?.boot === this.boot ? keeper.clock.offset : Number.NaN;
    this.isRecorded = monotonic + offset >= (latest ?? 0) - WITHIN_MS;
    this.offset = this.isRecorded ? offset : (latest ?? clock.now()) - monotonic;
  }

  now(): number {
    return this.clock.monotonic() + this.offset;
  }

  /** An input that must be folded before any other, if one is due. */
  review(): ClockSet | null {
    const byMs = this.clock.now() - this.now();
    if (this.isRecorded && Math.abs(byMs) <= WITHIN_MS) return null;
    if (this.isRecorded && Math.abs(byMs) > CLOCK_TOLERANCE_MS)
      this.logger.warn({ byMs }, "the clock has jumped; no payout has grown older by it");
    this.isRecorded = true;
    this.offset += byMs;
    return { type: "ClockSet", byMs, boot: this.boot, offset: this.offset };
  }

  /** The scheduler's journal has come to this time. */
  hear(logTime: number): void {
    this.heard = logTime;
    this.logOffset = logTime - this.clock.monotonic();
  }

  /** By how much we are behind the scheduler, which has more clocks to go by; 0 unless that is clear. */
  get behindMs(): number {
    const behindMs = this.logOffset - this.offset;
    return behindMs > WITHIN_MS ? behindMs : 0;
  }
}
