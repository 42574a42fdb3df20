import type { Journal, Journals } from "@earmark/journal";
import type { Format } from "@earmark/protocol";
import { type Environment, supervise } from "@earmark/runtime";
import type { ExclusiveWriter } from "@earmark/topic-store";
import { decodeCheckpoint, encodeCheckpoint, type Layout, OUTPUT_TOPICS } from "@earmark/topics";
import { type Assignment, runWorkers } from "@earmark/workers";
import { ProjectorMetrics } from "./metrics.js";
import { checkSameLog, digestOf, findPlace, NOTHING } from "./place.js";
import { Outbox, prepareFrames } from "./records.js";
import { keepViews } from "./viewing.js";

/** How much of the log one transaction takes when there is a backlog. A commit is never split. */
const TRANSACTION_BYTES = 2 * 2 ** 20;
const WAIT_MS = 5000;
/** At a stop, a transaction that a quota holds up for longer is left for the successor to abort. */
const GRACE_MS = 5000;

export interface ProjectorOptions {
  readonly format: Format;
  /** Copies the outputs even where they could be views. No input then skips its topic, or is trimmed. */
  readonly keepTopics?: boolean | undefined;
}

/**
 * Publishes the log's facts, each once. Its place is committed with them, in the topics, so new
 * topics are filled from the start of the log.
 */
export async function runProjector(
  environment: Environment,
  layout: Layout,
  journals: Journals,
  { format, keepTopics }: ProjectorOptions,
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
    const logger = environment.logger.child({ service: "projector", partition });
    let checkpoint = decodeCheckpoint(writer.checkpoint);
    if (checkpoint?.view) {
      // They are to be views no longer, so copying goes on from where it once stopped.
      await checkSameLog(layout, journal, checkpoint);
      checkpoint = checkpoint.view.copied ?? { ...journal.chain().head, last: NOTHING };
      await writer.commit([], encodeCheckpoint(checkpoint));
      await topics.declareViews?.(false);
    }
    const place = await findPlace(layout, journal, checkpoint, logger, signal);
    if (!place) return;
    const chain = journal.chain(place);
    const last = { ...place.last };
    let published = chain.head;
    let read = published;
    let unprepared = layout.framer;
    let outbox = new Outbox(layout, format);
    const publish = async (): Promise<void> => {
      for (const which of OUTPUT_TOPICS) {
        const record = outbox.records[which].at(-1);
        if (record) last[which] = digestOf(record.value);
      }
      await writer.commit(outbox.batches(), encodeCheckpoint({ ...read, last }));
      for (const which of OUTPUT_TOPICS) metrics.published(which, outbox.records[which].length);
      published = read;
      outbox = new Outbox(layout, format);
    };
    const isFull = (): boolean =>
      outbox.bytes >= TRANSACTION_BYTES ||
      outbox.recordBytes >= (writer.pace?.roomBytes ?? Number.POSITIVE_INFINITY);
    if (place.revision > (checkpoint?.revision ?? 0)) await publish();
    metrics.lags.set(partition, async () =>
      Math.max(0, (await journal.length()) - published.revision),
    );
    logger.info({ revision: published.revision }, "publishing");
    ready({
      // The entries of a commit that was never completed wait for nothing.
      done: () => [(read === published ? chain.head : published).revision],
      ends: async () => [await journal.length()],
      cause: async () => {
        if (unprepared) return unprepared.hindrance;
        if (writer.pace?.throttledMs) return "Kafka's produce quota holds the projector back";
        return read === published
          ? "the log does not give its entries"
          : "a transaction on the output topics does not complete";
      },
    });

    // Up to a fixed end: a busy scheduler could keep us reading, with decisions unpublished.
    const gather = async (): Promise<void> => {
      for await (const commit of journal.commits(chain, await journal.length())) {
        outbox.add(commit.payload);
        read = commit.head;
        if (isFull()) await publish();
        if (signal.aborted) return;
      }
    };

    await prepareFrames(layout, signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
    unprepared = undefined;
    while (!signal.aborted) {
      await gather();
      if (read !== published && writer.prepare) {
        // What is decided while the transaction opens goes into it, and not into the next.
        await writer.prepare(outbox.batches().map(({ topic }) => topic));
        await gather();
      }
      if (read !== published) await publish();
      await journal.waitFor(chain.head.revision, WAIT_MS, signal);
    }
  };

  const work = async (assignment: Assignment): Promise<void> => {
    const writer = await topics.exclusiveWriter(names.checkpoints, assignment.partition);
    const ended = new AbortController();
    const cutShort = async (): Promise<void> => {
      await environment.clock.sleep(GRACE_MS, ended.signal);
      if (!ended.signal.aborted) await writer.close();
    };
    assignment.signal.addEventListener("abort", cutShort, { signal: ended.signal });
    try {
      const journal = journals.journal("scheduler", assignment.partition);
      // A view has no framing.
      if (layout.door && !keepTopics && !layout.framer)
        await keepViews(environment, layout, journal, writer, metrics, assignment);
      else await project(journal, writer, assignment);
    } finally {
      ended.abort();
      metrics.lags.delete(assignment.partition);
      await writer.close();
    }
  };

  await runWorkers(
    environment,
    layout,
    { service: "projector", topics: [names.checkpoints], isWatched: true, work },
    signal,
  );
}
