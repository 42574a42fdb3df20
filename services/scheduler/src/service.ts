import type { Journals } from "@earmark/journal";
import { type Environment, isTransient, runTogether, supervise } from "@earmark/runtime";
import { checkPartitionCounts, inputTopics, type Layout } from "@earmark/topics";
import { type Assignment, runWorkers } from "@earmark/workers";
import { Books } from "./books.js";
import { Pins } from "./framing/pins.js";
import { SchemaIds } from "./framing/schema-ids.js";
import { SchedulerMetrics } from "./metrics.js";
import type { SchedulerOptions } from "./options.js";
import { takeOver } from "./takeover.js";
import { Worker } from "./worker.js";

const CHECK_TOPICS_EVERY_MS = 10_000;

/** Folds the partitions that its group gives it into the log, until `signal` aborts or it cannot go on. */
export async function runScheduler(
  environment: Environment,
  layout: Layout,
  journals: Journals,
  options: SchedulerOptions,
  signal: AbortSignal,
): Promise<void> {
  const { clock } = environment;
  if (!options.settings.failClosed)
    environment.logger.info(
      { service: "scheduler" },
      "without --fail-closed, a ledger whose feed is in doubt goes on approving",
    );
  const manifest = await supervise(environment, "scheduler log", signal, () =>
    journals.open(layout.partitions),
  );
  if (!manifest) return;
  const schemaIds = layout.registry
    ? new SchemaIds(
        layout.registry,
        new Pins(journals.journal("scheduler", 0).beside("schemas")),
        clock,
        options.adoptSchemaRegistry ?? false,
      )
    : null;
  const context = {
    layout,
    manifest,
    options,
    clock,
    schemaIds,
    metrics: new SchedulerMetrics(environment.metrics, layout.partitions),
  };
  const topics = inputTopics(layout.names);
  const books = new Books(environment, journals, options.settings.forgetIds ?? false);

  const work = async (assignment: Assignment): Promise<void> => {
    const { partition } = assignment;
    const logger = environment.logger.child({ service: "scheduler", partition });
    const began = clock.monotonic();
    const wasWarm = books.warm().includes(partition);
    const recovered = await books.take(partition, assignment.signal);
    const { recovery, ids } = recovered;
    const turn = await takeOver(context, recovery, logger, assignment.signal).catch(
      (error: unknown) => {
        if (isTransient(error)) books.keep(recovered, false);
        throw error;
      },
    );
    if (!turn) return books.keep(recovered, false);
    const recoveryMs = clock.monotonic() - began;
    logger.info({ revision: turn.head.revision, recoveryMs, wasWarm }, "deciding");
    const worker = new Worker(context, recovery.journal, turn, ids, assignment, logger);
    try {
      await worker.run();
    } finally {
      // So that neither a revocation nor an outage of the topics costs a recovery.
      if (worker.restingHead) {
        recovery.resume(turn, worker.restingHead);
        books.keep(recovered, true);
      }
    }
  };
  const standby = options.coldStandby ? undefined : books;
  const forget = (partition: number): void => books.forget(partition);
  const group = { service: "scheduler", topics, isWatched: true, standby, forget, work };

  const watchTopics = (stop: AbortSignal): Promise<void> =>
    supervise(environment, "scheduler topics", stop, async (ready) => {
      while (!stop.aborted) {
        await checkPartitionCounts(layout, topics);
        ready();
        await clock.sleep(CHECK_TOPICS_EVERY_MS, stop);
      }
    });

  await runTogether(signal, [(stop) => runWorkers(environment, layout, group, stop), watchTopics]);
}
