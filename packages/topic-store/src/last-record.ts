import { EarmarkError } from "@earmark/runtime";
import type { TopicRecord, Topics } from "./port.js";

/** A record and its commit marker, twice over. */
const FIRST_WINDOW = 4;
const WAIT_MS = 500;
/** Below the stable offset no fetch should be empty, unless a new leader has yet to catch up. */
const MOST_EMPTY_FETCHES = 60;

/** The last committed record below `stable`, sought backwards in growing windows. */
export async function lastRecord(
  topics: Pick<Topics, "offset" | "reader">,
  topic: string,
  partition: number,
  stable: number,
): Promise<TopicRecord | null> {
  if (stable === 0) return null;
  const first = await topics.offset(topic, partition, "first");
  const reader = topics.reader(topic, partition);
  let emptyFetches = 0;
  try {
    for (let window = FIRST_WINDOW, to = stable; to > first; window *= 16) {
      const from = Math.max(first, stable - window);
      let last: TopicRecord | undefined;
      for (let next = from; next < to; ) {
        const chunk = await reader.fetch(next, WAIT_MS);
        if (chunk.next === next && ++emptyFetches > MOST_EMPTY_FETCHES) {
          throw new EarmarkError("unavailable", `Reading the end of ${topic} took too long.`);
        }
        last = chunk.records.findLast(({ value, unreadable }) => value || unreadable) ?? last;
        next = chunk.next;
      }
      if (last) return last;
      to = from;
    }
    return null;
  } finally {
    await reader.close();
  }
}
