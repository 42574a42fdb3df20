import { backoffMs, EarmarkError, systemClock } from "@earmark/runtime";
import type { Cluster } from "./cluster.js";
import { KafkaReader } from "./reader.js";

const SETTLE_MS = 2000;
const SCAN_DEADLINE_MS = 60_000;
/** A checkpoint and its commit marker, twice over. */
const FIRST_WINDOW = 4;

/**
 * The stable offset, once it covers all that was written before this call: a commit is acknowledged
 * before its markers land. `settled` is false if a transaction stays open.
 */
export async function settledOffset(cluster: Cluster, topic: string, partition: number) {
  const end = await cluster.offset(topic, partition, "end");
  const deadline = performance.now() + SETTLE_MS;
  for (let attempt = 0; ; attempt++) {
    const late = performance.now() > deadline;
    const stable = await cluster.offset(topic, partition, "stable");
    if (stable >= end || late) return { stable, settled: stable >= end };
    await systemClock.sleep(backoffMs(attempt, 1, 100), cluster.signal);
  }
}

/** The last committed value, sought from `stable` backwards in growing windows. */
export async function lastValue(
  cluster: Cluster,
  topic: string,
  partition: number,
  stable: number,
): Promise<Buffer | null> {
  const first = await cluster.offset(topic, partition, "first");
  const reader = new KafkaReader(cluster, topic, partition);
  const deadline = performance.now() + SCAN_DEADLINE_MS;
  try {
    for (let window = FIRST_WINDOW, from = stable; from > first; window *= 16) {
      from = Math.max(first, stable - window);
      let value: Buffer | null = null;
      for (let next = from; next < stable; ) {
        if (performance.now() > deadline) {
          throw new EarmarkError(
            "unavailable",
            `Reading the checkpoint in ${topic} took too long.`,
          );
        }
        const chunk = await reader.fetch(next, 100);
        value = chunk.records.findLast((record) => record.value)?.value ?? value;
        next = chunk.next;
      }
      if (value) return Buffer.from(value);
    }
    return null;
  } finally {
    await reader.close();
  }
}
