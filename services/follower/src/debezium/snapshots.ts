import { misconfigured } from "@earmark/runtime";
import type { Topics } from "@earmark/topic-store";
import { BrokenFeed } from "../feed.js";
import { Bell, Lane } from "./lane.js";
import { type Mark, markOf } from "./marks.js";

/** Debezium's notice, in the transaction topic, that a snapshot begins. */
export interface Snapshot {
  readonly offset: number;
  /** By Debezium's clock. */
  readonly at: number;
}

export interface Survey {
  readonly newest: Snapshot | null;
  /** Whether Debezium started without a snapshot, before the newest if there is one. */
  readonly hasResumed: boolean;
  readonly end: number;
}

/** The `stable` offset of the transaction topic, or 0 if Debezium has yet to make it. */
export async function endOf(topics: Topics, topic: string): Promise<number> {
  const partitions = await topics.partitionCount(topic);
  if (partitions > 1)
    misconfigured(
      `${topic} has ${partitions} partitions, which lose the order of transactions; make it anew with one, and have Debezium take a new snapshot`,
    );
  return partitions === 0 ? 0 : topics.offset(topic, 0, "stable");
}

/** Looks through what the transaction topic has now, from an offset on. */
export async function survey(
  topics: Topics,
  topic: string,
  from: number,
  signal: AbortSignal,
): Promise<Survey> {
  const end = await endOf(topics, topic);
  const found = { newest: null as Snapshot | null, hasResumed: false, end };
  if (end <= from) return found;
  const start = Math.max(from, await topics.offset(topic, 0, "first"));
  const bell = new Bell();
  const lane = new Lane<Mark>(topics, topic, 0, start, Number.POSITIVE_INFINITY, markOf, bell.ring);
  try {
    for (let hasResumed = false; lane.offset < end; ) {
      signal.throwIfAborted();
      const mark = lane.head();
      hasResumed ||= mark?.kind === "resumed";
      if (mark?.kind === "snapshot") found.newest = { offset: lane.offset, at: mark.at };
      if (mark?.kind === "snapshot" || !found.newest) found.hasResumed = hasResumed;
      if (mark) lane.take();
      else if (lane.offset < end) await bell.wait();
    }
    return found;
  } finally {
    await lane.close();
  }
}

/** A later snapshot stands in for all that came before it. */
export class Superseded extends BrokenFeed {
  /** `hasResumed`: since the snapshot before, so that Debezium had its offsets, and no need of this one. */
  constructor(readonly hasResumed: boolean) {
    super("Debezium has taken a snapshot that no restart explains");
  }
}
