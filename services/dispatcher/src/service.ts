import { type InputOffsets, payoutStepsIn, recoverPayouts } from "@earmark/dispatcher-journal";
import type { Head, Journal, Journals } from "@earmark/journal";
import { type Environment, hasCode, supervise } from "@earmark/runtime";
import { type Layout, Publisher } from "@earmark/topics";
import { type Assignment, runWorkers } from "@earmark/workers";
import type { WorkerContext } from "./context.js";
import { describeInputs } from "./follower.js";
import { DispatcherMetrics } from "./metrics.js";
import type { DispatcherOptions } from "./options.js";
import { takeOver } from "./takeover.js";
import { Worker } from "./worker.js";

/** Pays out for the partitions that its group gives it, until `signal` aborts or it cannot go on. */
export async function runDispatcher(
  environment: Environment,
  layout: Layout,
  journals: Journals,
  options: DispatcherOptions,
  signal: AbortSignal,
): Promise<void> {
  const { topics, names } = layout;
  const opened = await supervise(environment, "dispatcher log", signal, async () => ({
    manifest: await journals.open(layout.partitions),
    inputs: describeInputs(await topics.identity(), names.withdrawals, names.settlements),
  }));
  if (!opened) return;
  const metrics = new DispatcherMetrics(environment.metrics);

  const work = async ({ partition, signal, ready }: Assignment): Promise<void> => {
    const logger = environment.logger.child({ service: "dispatcher", partition });
    const context: WorkerContext = {
      own: journals.journal("dispatcher", partition),
      scheduler: journals.journal("scheduler", partition),
      publisher: new Publisher(layout, options.format),
      clock: environment.clock,
      logger,
      options,
      inputs: opened.inputs,
      ends: () => endsOf(layout, partition),
      importedLength: opened.manifest.importedLengths?.[partition],
      metrics,
    };
    while (!signal.aborted) {
      const recovery = await recoverPayouts(context.own, logger);
      const turn = await takeOver(context, recovery, signal);
      if (!turn) return;
      logger.info({ revision: turn.head.revision, rail: options.rail.name }, "dispatching");
      ready();
      const worker = new Worker(context, turn, signal);
      await worker.run().catch(async (error: unknown) => {
        // An operator is no rival, so there is no need to stand back.
        if (!hasCode(error, "fenced") || !(await isResolution(context.own, worker.head)))
          throw error;
      });
    }
  };

  const group = { service: "dispatcher", topics: [names.settlements], work };
  await runWorkers(environment, layout, group, signal);
}

/** With one topic for both inputs, the scheduler counts every record as the settlements'. */
async function endsOf({ topics, names }: Layout, partition: number): Promise<InputOffsets> {
  const endOf = (topic: string): Promise<number> => topics.offset(topic, partition, "stable");
  const withdrawals = names.withdrawals === names.settlements ? 0 : await endOf(names.withdrawals);
  return { withdrawals, settlements: await endOf(names.settlements) };
}

async function isResolution(journal: Journal, after: Head): Promise<boolean> {
  for await (const { payload } of journal.commits(journal.chain(after))) {
    const type = payoutStepsIn(payload)[0]?.input.type;
    return type === "Resolved" || type === "Reconciled" || type === "NonceReset";
  }
  return false;
}
