import type { Registry } from "prom-client";
import type { Clock } from "./clock.js";
import { hasCode, isTransient } from "./errors.js";
import type { Health } from "./health.js";
import type { Logger } from "./logger.js";
import { backoffMs } from "./pauses.js";

/** What every service is given to run in. */
export interface Environment {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly metrics: Registry;
  readonly health: Health;
  /** Failures in a row before a part gives up. A service never does; a command that must end does. */
  readonly attempts: number;
}

/** Long enough for a former owner to hear that it is one, before it fences its successor. */
const AFTER_FENCED_MS = 3000;
/** Work that lasted this long was healthy, and its failure starts a new count. */
const HEALTHY_MS = 30_000;

/**
 * Runs `work`, and starts it over after each transient failure. The part is not ready until the work
 * calls `ready`. Resolves with its result, or with undefined if `signal` aborts first.
 */
export async function supervise<T>(
  { clock, logger, health, attempts }: Environment,
  part: string,
  signal: AbortSignal,
  work: (ready: () => void) => Promise<T>,
): Promise<T | undefined> {
  health.report(part, "starting");
  try {
    for (let failures = 0; !signal.aborted; ) {
      const began = clock.monotonic();
      try {
        return await work(() => health.report(part, null));
      } catch (error) {
        failures =
          clock.monotonic() - began > HEALTHY_MS && attempts === Number.POSITIVE_INFINITY
            ? 1
            : failures + 1;
        if (!isTransient(error) || failures >= attempts) throw error;
        health.report(part, error.message);
        // A stop cuts short whatever was under way, and nothing starts over after it.
        if (!signal.aborted)
          logger.warn({ part, code: error.code, cause: error.message }, "starting over");
        await clock.sleep(hasCode(error, "fenced") ? AFTER_FENCED_MS : backoffMs(failures), signal);
      }
    }
    return undefined;
  } finally {
    health.report(part, null);
  }
}

/** A controller that also aborts with `parent`. Abort it when done, which lets go of the parent. */
export function childController(parent: AbortSignal | undefined): AbortController {
  const child = new AbortController();
  if (parent?.aborted) child.abort(parent.reason);
  else
    parent?.addEventListener("abort", () => child.abort(parent.reason), { signal: child.signal });
  return child;
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) =>
    signal.addEventListener("abort", () => resolve(), { once: true }),
  );
}

/** Runs tasks until `signal` aborts. The first to fail stops the others, and its error is thrown. */
export async function runTogether(
  signal: AbortSignal,
  tasks: readonly ((signal: AbortSignal) => Promise<unknown>)[],
): Promise<void> {
  const stop = childController(signal);
  const errors: unknown[] = [];
  const runs = tasks.map((task) =>
    task(stop.signal).catch((error: unknown) => {
      errors.push(error);
      stop.abort();
    }),
  );
  await Promise.all(runs);
  stop.abort();
  if (errors.length > 0) throw errors[0];
}
