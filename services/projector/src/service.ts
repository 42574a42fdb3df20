import type { Head, Journal, Journals } from "@earmark/journal";
import type { Format } from "@earmark/protocol";
import { EarmarkError, type Environment, supervise } from "@earmark/runtime";
import type { ExclusiveWriter } from "@earmark/topic-store";
import { decodeCheckpoint, encodeCheckpoint, type Layout } from "@earmark/topics";
import { type Assignment, runWorkers } from "@earmark/workers";
import { ProjectorMetrics } from "./metrics.js";
import { Outbox } from "./records.js";

/** How much of the log one transaction takes when there is a backlog. A commit is never split. */
const TRANSACTION_BYTES = 2 * 2 ** 20;
const WAIT_MS = 5000;

export interface ProjectorOptions {
  readonly format: Format;
}

/**
 * Publishes the log's facts, each once. Its place is committed with them, in the topics, so new
 * topics are filled from the start of the log.
 */
export async function runProjector(
  environment: Environment,
  layout: Layout,
  journals: Journals,
  { format }: ProjectorOptions,
  signal: AbortSignal,
): Promise<void> {
  if (
    !(await supervise(environment, "projector log", signal, () => journals.open(layout.partitions)))
  )
    return;
  const { topics, names } = layout;
  const metrics = new ProjectorMetrics(environment.metrics);

  const project = async (
    journal: Journal,
    writer: ExclusiveWriter,
    { partition, signal, ready }: Assignment,
  ): Promise<void> => {
    const chain = journal.chain(await resumeFrom(journal, writer, layout));
    let published = chain.head;
    let read = published;
    let outbox = new Outbox(format);
    const publish = async (): Promise<void> => {
      await writer.commit(outbox.batches(names), encodeCheckpoint(read));
      metrics.published(outbox);
      published = read;
      outbox = new Outbox(format);
    };
    metrics.lags.set(partition, async () =>
      Math.max(0, (await journal.length()) - published.revision),
    );
    environment.logger.info(
      { service: "projector", partition, revision: published.revision },
      "publishing",
    );
    ready();

    // Up to a fixed end: a busy scheduler could keep us reading, with decisions unpublished.
    const gather = async (): Promise<void> => {
      for await (const commit of journal.commits(chain, await journal.length())) {
        outbox.add(commit.payload);
        read = commit.head;
        if (outbox.bytes >= TRANSACTION_BYTES) await publish();
        if (signal.aborted) return;
      }
    };

    while (!signal.aborted) {
      await gather();
      if (read !== published && writer.prepare) {
        // What is decided while the transaction opens goes into it, and not into the next.
        await writer.prepare(outbox.batches(names).map(({ topic }) => topic));
        await gather();
      }
      if (read !== published) await publish();
      await journal.waitFor(chain.head.revision, WAIT_MS, signal);
    }
  };

  const work = async (assignment: Assignment): Promise<void> => {
    const writer = await topics.exclusiveWriter(names.checkpoints, assignment.partition);
    try {
      await project(journals.journal("scheduler", assignment.partition), writer, assignment);
    } finally {
      metrics.lags.delete(assignment.partition);
      await writer.close();
    }
  };

  await runWorkers(
    environment,
    layout,
    { service: "projector", topics: [names.checkpoints], work },
    signal,
  );
}

async function resumeFrom(
  journal: Journal,
  writer: ExclusiveWriter,
  { names }: Layout,
): Promise<Head | undefined> {
  const checkpoint = decodeCheckpoint(writer.checkpoint);
  if (!checkpoint || (await journal.contains(checkpoint))) return checkpoint;
  throw new EarmarkError(
    "bad_configuration",
    `${names.decisions} was written from another log, or from entries up to ${checkpoint.revision - 1} that ${journal.name} no longer has; check --data, --log and --log-name, or publish this log under a new --topic-prefix`,
  );
}
