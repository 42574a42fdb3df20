/** Services take their time from here, so that a simulation can supply its own. */
export interface Clock {
  now(): number;
  /** Resolves after `ms`, or as soon as `signal` aborts. Never rejects. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
  /** Lets heartbeats, signals and sockets have a turn during long work that never really waits. */
  breathe(): Promise<void>;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  breathe: () => new Promise((resolve) => setImmediate(resolve)),
  sleep: (ms, signal) =>
    new Promise((resolve) => {
      if (signal?.aborted) return resolve();
      const done = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", done);
        resolve();
      };
      const timer = setTimeout(done, Math.min(ms, LONGEST_TIMER_MS));
      signal?.addEventListener("abort", done);
    }),
};

/** The pause before retry number `attempt`, counted from 0. */
export function backoffMs(attempt: number, firstMs = 50, longestMs = 2000): number {
  return Math.min(longestMs, firstMs * 2 ** attempt);
}
