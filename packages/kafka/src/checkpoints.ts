import { backoffMs, EarmarkError, systemClock } from "@earmark/runtime";
import { lastRecord } from "@earmark/topic-store";
import type { Cluster } from "./cluster.js";
import { KafkaReader } from "./reader.js";

const SETTLE_MS = 2000;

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

/** The last checkpoint committed below `stable`. */
export async function lastCheckpoint(
  cluster: Cluster,
  topic: string,
  partition: number,
  stable: number,
): Promise<Buffer | null> {
  const offset = cluster.offset.bind(cluster);
  const reader = () => new KafkaReader(cluster, topic, partition);
  const last = await lastRecord({ offset, reader }, topic, partition, stable);
  if (last?.unreadable) {
    const message = `The last batch of ${topic}, partition ${partition}, cannot be read: ${last.unreadable.cause}.`;
    throw new EarmarkError("corrupt", message);
  }
  return last?.value ? Buffer.from(last.value) : null;
}
