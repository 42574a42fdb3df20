// The console runs this too, so it must use nothing of Node's.

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", done);
      resolve();
    };
    const timer = setTimeout(done, Math.min(ms, LONGEST_TIMER_MS));
    signal?.addEventListener("abort", done);
  });
}

/** The pause before retry number `attempt`, counted from 0. */
export function backoffMs(attempt: number, firstMs = 50, longestMs = 2000): number {
  return Math.min(longestMs, firstMs * 2 ** attempt);
}

/** What a `Retry-After` header asks for, in seconds or as a date, up to ten minutes. */
export function pauseAskedMs(header: string | null, nowMs: number): number | null {
  const text = header ?? "";
  const pauseMs = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - nowMs;
  return pauseMs > 0 ? Math.min(pauseMs, 600_000) : null;
}
