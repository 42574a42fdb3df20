import { setMaxListeners } from "node:events";
import {
  childController,
  EarmarkError,
  type Environment,
  supervise,
  whenAborted,
} from "@earmark/runtime";
import type { Membership } from "@earmark/topic-store";
import type { Layout } from "@earmark/topics";

/** The reason on a worker's signal when its partition went to another member, and the process goes on. */
export const REVOKED = "revoked";

export interface Assignment {
  readonly partition: number;
  /** Aborts when the partition is revoked or the service stops. */
  readonly signal: AbortSignal;
  /** To call once recovered and at work. */
  ready(): void;
  /** Tells lag monitors how far a topic has been read. */
  report(topic: string, next: number): void;
}

export interface WorkerGroup {
  /** The service's name, which with the topic prefix names its consumer group. */
  readonly service: string;
  readonly topics: readonly string[];
  /** Runs until its signal aborts. After a transient failure it is called again. */
  work(assignment: Assignment): Promise<void>;
}

/** Joins the service's group and runs a worker for each partition owned, until `signal` aborts or one fails for good. */
export async function runWorkers(
  environment: Environment,
  layout: Layout,
  group: WorkerGroup,
  signal: AbortSignal,
): Promise<void> {
  const { service } = group;
  const stop = childController(signal);
  // Each partition's worker listens, and past ten Node would warn of a leak.
  setMaxListeners(0, stop.signal);
  const owned = new Map<number, AbortController>();
  const running = new Map<number, Promise<void>>();
  const errors: unknown[] = [];
  let membership: Membership | undefined;

  const failed = (error: unknown): void => {
    errors.push(error);
    stop.abort();
  };

  const startWorker = (partition: number): void => {
    const worker = childController(stop.signal);
    const report = (topic: string, next: number): void =>
      void membership?.commit(topic, partition, next);
    const work = (ready: () => void): Promise<void> =>
      group.work({ partition, signal: worker.signal, ready, report });
    // A partition that comes back waits for its earlier worker, so that we never rival ourselves.
    const earlier = running.get(partition);
    const run = (): Promise<void> =>
      supervise(environment, `${service} ${partition}`, worker.signal, work);
    owned.set(partition, worker);
    running.set(partition, (earlier ? earlier.then(run) : run()).catch(failed));
  };

  const assigned = (partitions: readonly number[]): void => {
    if (stop.signal.aborted) return;
    if (partitions.some((partition) => partition >= layout.partitions)) {
      const message = `the partition count has changed from ${layout.partitions}, so ledgers would get a second book; move to new topics with that count`;
      return failed(new EarmarkError("bad_configuration", message));
    }
    environment.logger.info(
      { service, partitions },
      partitions.length > 0 ? "owning partitions" : "standing by",
    );
    environment.health.report(service, null);
    for (const [partition, worker] of owned) {
      if (partitions.includes(partition)) continue;
      worker.abort(REVOKED);
      owned.delete(partition);
    }
    for (const partition of partitions) if (!owned.has(partition)) startWorker(partition);
  };

  environment.health.report(service, "joining its group");
  try {
    membership = await supervise(environment, `${service} group`, stop.signal, () =>
      layout.topics.join(`${layout.names.prefix}.${service}`, group.topics, { assigned, failed }),
    );
    await whenAborted(stop.signal);
  } finally {
    stop.abort();
    environment.health.report(service, "stopping");
    await Promise.all(running.values());
    await membership?.leave();
  }
  if (errors.length > 0) throw errors[0];
}
