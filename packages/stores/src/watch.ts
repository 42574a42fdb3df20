import { type Environment, isTransient, whenAborted } from "@earmark/runtime";
import { Gauge } from "prom-client";
import type { Stores } from "./stores.js";

const EVERY_MS = 15_000;
/** A log of many partitions is looked over less often. */
const REST_PER_WORK = 20;

/**
 * Looks the log over until `signal` aborts, once this process has it open for writing. Fails if history
 * is lost. Retention only warns, since stopping would save nothing.
 */
export async function watchLog(
  { clock, logger, metrics }: Environment,
  stores: Stores,
  signal: AbortSignal,
): Promise<void> {
  const gauge = (name: string, help: string, labelNames: string[]): Gauge =>
    new Gauge({ name: `earmark_${name}`, help, labelNames, registers: [metrics], collect });
  const retention = gauge("log_retention", "1 for each setting that drops a journal's entries", [
    "stream",
    "setting",
  ]);
  const startMissing = gauge("log_start_missing", "1 for each journal that has lost its start", [
    "stream",
  ]);
  function collect(): void {
    retention.reset();
    startMissing.reset();
    for (const { stream, setting } of stores.warnings) {
      if (setting) retention.set({ stream, setting }, 1);
      else startMissing.set({ stream }, 1);
    }
  }

  const stopped = whenAborted(signal);
  for (let restMs = EVERY_MS; ; ) {
    await clock.sleep(restMs, signal);
    if (signal.aborted) return;
    const began = clock.monotonic();
    try {
      // A stop does not wait for a store that is silent.
      await Promise.race([stores.inspectLog(), stopped]);
      restMs = Math.max(EVERY_MS, (clock.monotonic() - began) * REST_PER_WORK);
    } catch (error) {
      if (!isTransient(error)) throw error;
      logger.debug({ cause: error.message }, "cannot look the log over");
    }
  }
}
