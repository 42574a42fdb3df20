import type { Clock } from "@earmark/runtime";

/** How long work may wait. Fail-over takes longer, and is worth knowing of. */
export const PATIENCE_MS = 5000;
const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 500;

export interface Progress {
  /** Where the work ends now, in each of its sequences. */
  ends(): Promise<readonly number[]>;
  done(): Promise<readonly number[]>;
}

/**
 * Sees whether work that is there gets done in time. That needs no stamp on the work, and so no two
 * clocks that agree. What was found waiting is remembered, so a stall is waited out only once.
 */
export class Laggards {
  private readonly waiting = new Map<string, { ends: readonly number[]; since: number }>();

  constructor(private readonly clock: Clock) {}

  /** Null if it keeps up. */
  async lagOf(name: string, progress: Progress): Promise<{ left: number; ms: number } | null> {
    const { clock, waiting } = this;
    const ends = await progress.ends();
    const now = { ends, since: clock.monotonic() };
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const done = await progress.done();
      const leftOf = (some: readonly number[]): number =>
        some.reduce((sum, end, at) => sum + Math.max(0, end - (done[at] ?? 0)), 0);
      const earlier = waiting.get(name);
      const oldest = earlier && leftOf(earlier.ends) > 0 ? earlier : now;
      const [left, ms] = [leftOf(ends), clock.monotonic() - oldest.since];
      if (left === 0) waiting.delete(name);
      else waiting.set(name, oldest);
      if (left === 0) return null;
      if (ms >= PATIENCE_MS) return { left, ms };
      await clock.sleep(pauseMs);
    }
  }
}
