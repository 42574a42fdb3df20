import type { Journals } from "@earmark/journal";
import { type Environment, runTogether, supervise } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import { checkPartitionCounts, inputTopics, type Layout } from "@earmark/topics";
import { type Assignment, runWorkers } from "@earmark/workers";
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
  const manifest = await supervise(environment, "scheduler log", signal, () =>
    journals.open(layout.partitions),
  );
  if (!manifest) return;
  const context = {
    layout,
    manifest,
    options,
    clock,
    metrics: new SchedulerMetrics(environment.metrics, layout.partitions),
  };
  const topics = inputTopics(layout.names);

  const work = async (assignment: Assignment): Promise<void> => {
    const { partition } = assignment;
    const logger = environment.logger.child({ service: "scheduler", partition });
    const journal = journals.journal("scheduler", partition);
    const began = clock.now();
    const recovery = await recoverBook(journal, logger);
    const turn = await takeOver(context, recovery, logger, assignment.signal);
    if (!turn) return;
    logger.info({ revision: turn.head.revision, recoveryMs: clock.now() - began }, "deciding");
    assignment.ready();
    await new Worker(context, journal, turn, assignment, logger).run();
  };

  const watchTopics = (stop: AbortSignal): Promise<void> =>
    supervise(environment, "scheduler topics", stop, async (ready) => {
      while (!stop.aborted) {
        await checkPartitionCounts(layout, topics);
        ready();
        await clock.sleep(CHECK_TOPICS_EVERY_MS, stop);
      }
    });

  await runTogether(signal, [
    (stop) => runWorkers(environment, layout, { service: "scheduler", topics, work }, stop),
    watchTopics,
  ]);
}
