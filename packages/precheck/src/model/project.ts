import type { Journal } from "@earmark/journal";
import { EarmarkError, misconfigured } from "@earmark/runtime";
import { decodeCheckpoint, type Layout } from "@earmark/topics";
import { lacksIds } from "./forgetting.js";
import { type EndedCharge, type KnownId, type Place, type Shard, stored } from "./port.js";
import { Projection, type ReadCommit, readCommit } from "./projection.js";

/** A write is closed at this much of the log, so that charges get their turn between two. */
const WRITE_BYTES = 512 * 1024;

export interface Advance {
  /** Where the shard stands now. */
  readonly place: Place | null;
  readonly changed: string[];
  /** How many charges are no longer pending. */
  readonly ended: number;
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
  const wanted = { notes: new Set<string>(), ids: new Set<string>() };
  const commits: ReadCommit[] = [];
  let bytes = 0;
  let isAtEnd = true;
  for await (const commit of journal.commits(journal.chain(from ?? undefined), end)) {
    commits.push(readCommit(commit, wanted, from));
    bytes += commit.payload.length;
    isAtEnd = bytes < WRITE_BYTES || commit.head.revision >= end;
    if (!isAtEnd) break;
  }
  if (commits.length === 0) return null;
  const recalled =
    wanted.notes.size + wanted.ids.size > 0
      ? await shard.recall(wanted)
      : { place: stored(from), notes: new Map(), ids: new Map() };
  const projection = new Projection(from, recalled);
  for (const commit of commits) projection.add(commit);
  projection.finish();
  if (isAtEnd) projection.reachedEnd();

  let ended: EndedCharge[] | null = null;
  if (from && lacksIds(projection.place.ids)) await shard.reset(from);
  else if (recalled.place === stored(from))
    ended = await shard.apply(from, projection.place, projection);
  const accounts = (ended ?? []).map(({ account }) => account);
  return {
    place: ended ? projection.place : await placeIn(journal, shard),
    changed: [...new Set([...projection.accounts.keys(), ...accounts])],
    ended: accounts.length,
    refused: (ended ?? [])
      .filter((charge) => wasRefused(charge, projection.ids.get(charge.id)))
      .map(({ amount }) => amount),
  };
}

/** One that was covered is paid, which is no refusal. */
function wasRefused(charge: EndedCharge, known: KnownId | undefined): boolean {
  if (!known || (known.digest ?? charge.digest) !== charge.digest) return true;
  return known.verdict === "already_refused" || known.verdict === "released";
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
