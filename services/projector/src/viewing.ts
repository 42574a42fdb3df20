import type { Journal } from "@earmark/journal";
import type { Environment } from "@earmark/runtime";
import type { ExclusiveWriter } from "@earmark/topic-store";
import {
  decodeCheckpoint,
  encodeCheckpoint,
  type Layout,
  OUTPUT_TOPICS,
  type OutputTopic,
} from "@earmark/topics";
import { Marks } from "@earmark/views";
import type { Assignment } from "@earmark/workers";
import type { ProjectorMetrics } from "./metrics.js";
import { checkSameLog } from "./place.js";

/** No reader waits for this work, so it is done seldom, and keeps out of the way of a lone call. */
const PAUSE_MS = 1000;
/** A reader finds its place by reading on from a mark, so these bound what that costs. */
const MARK_EVERY = { bytes: 512 * 1024, commits: 1000 };

/**
 * Where the topics and the log share a directory, nothing is copied. The projector declares the output
 * topics to be views, keeps the marks that readers find their place by, and witnesses the log's length.
 */
export async function keepViews(
  { clock, logger }: Environment,
  layout: Layout,
  journal: Journal,
  writer: ExclusiveWriter,
  metrics: ProjectorMetrics,
  { partition, signal, ready }: Assignment,
): Promise<void> {
  const { topics, names } = layout;
  const found = decodeCheckpoint(writer.checkpoint);
  await checkSameLog(layout, journal, found);
  const view = { log: journal.logName, copied: found?.view ? found.view.copied : found };
  const marks = new Marks(journal);
  let place = await marks.newest();
  if (found && !found.view && found.revision > place.revision) {
    // The copies have counted all up to here, so a long log need not be read again.
    const endOf = (which: OutputTopic) => topics.offset(names[which], partition, "end");
    const [decisions = 0, activity = 0, rejected = 0] = await Promise.all(OUTPUT_TOPICS.map(endOf));
    place = {
      revision: found.revision,
      hash: found.hash,
      counts: { decisions, activity, rejected },
    };
    await marks.add(place);
  }
  let witnessed = -1;
  const witness = async (): Promise<void> => {
    const head = await journal.latest();
    if (head.revision > witnessed) await writer.commit([], encodeCheckpoint({ ...head, view }));
    witnessed = head.revision;
  };
  await topics.declareViews?.(true);
  await witness();
  metrics.lags.set(partition, async () => 0);
  logger.child({ service: "projector", partition }).info({ revision: witnessed }, "publishing");
  // Without a backlog it would pass for one that is still recovering, and so for stalled.
  ready({ done: () => [], ends: async () => [], cause: async () => "nothing waits for it" });

  let unmarked = { bytes: 0, commits: 0 };
  const countOn = async (): Promise<void> => {
    for await (const { before, after, bytes } of marks.after(place)) {
      place = after;
      for (const which of after.revision > (found?.revision ?? 0) ? OUTPUT_TOPICS : [])
        metrics.published(which, after.counts[which] - before.counts[which]);
      unmarked = { bytes: unmarked.bytes + bytes, commits: unmarked.commits + 1 };
      if (unmarked.bytes < MARK_EVERY.bytes && unmarked.commits < MARK_EVERY.commits) continue;
      await marks.add(place);
      unmarked = { bytes: 0, commits: 0 };
      if (signal.aborted) return;
    }
  };
  while (!signal.aborted) {
    await clock.sleep(PAUSE_MS, signal);
    await witness();
    await countOn();
  }
  if (unmarked.commits > 0) await marks.add(place);
}
