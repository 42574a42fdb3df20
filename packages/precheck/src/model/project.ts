import type { Journal } from "@earmark/journal";
import { EarmarkError, misconfigured } from "@earmark/runtime";
import { decodeCheckpoint, type Layout } from "@earmark/topics";
import type { Place, Shard } from "./port.js";
import { Projection } from "./projection.js";

/** A write is closed at this much of the log, so that charges get their turn between two. */
const WRITE_BYTES = 512 * 1024;

export interface Advance {
  /** Where the shard stands now. */
  readonly place: Place | null;
  readonly changed: string[];
  readonly refused: readonly bigint[];
}

/**
 * Projects the next commits after `from`; null if none ends by `end`. Any number of processes may do
 * so at once, since the write takes effect only for the first.
 */
export async function projectNext(
  journal: Journal,
  shard: Shard,
  from: Place | null,
  end: number,
): Promise<Advance | null> {
  const projection = new Projection(from);
  for await (const commit of journal.commits(journal.chain(from ?? undefined), end)) {
    projection.add(commit);
    if (projection.bytes >= WRITE_BYTES) break;
  }
  if (projection.bytes === 0) return null;
  const applied = await shard.apply(from, projection.place, projection);
  return {
    place: applied ? projection.place : await placeIn(journal, shard),
    changed: [...new Set([...projection.accounts.keys(), ...(applied?.touched ?? [])])],
    refused: applied?.refused ?? [],
  };
}

/** The shard's place, once it is sure to be a place in this very log. */
export async function placeIn(journal: Journal, shard: Shard): Promise<Place | null> {
  const place = await shard.place();
  if (!place || (await journal.contains(place))) return place;
  misconfigured(
    `the read model holds entry ${place.revision - 1} of another log than this ${journal.name}; check --log and --log-name, or run "earmark precheck rebuild"`,
  );
}

export function notTheLog(journal: Journal, { names }: Layout, sign: string): EarmarkError {
  return new EarmarkError(
    "bad_configuration",
    `precheck needs the log behind ${names.withdrawals}, and ${journal.name} is not that: ${sign}; give it the scheduler's --log and --log-name`,
  );
}

/** Keeps a gateway with the wrong log from filling an empty read model that others share. */
export async function checkLogAgainstTopics(journal: Journal, layout: Layout): Promise<void> {
  const bytes = await layout.topics.checkpoint(layout.names.checkpoints, journal.partition);
  const checkpoint = decodeCheckpoint(bytes);
  if (checkpoint && !(await journal.contains(checkpoint))) {
    throw notTheLog(journal, layout, "the decisions on the topics came from another");
  }
}
