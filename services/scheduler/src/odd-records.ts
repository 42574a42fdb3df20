// What a broker accepts from a producer, and the fold cannot take as it comes.

import type { Book } from "@earmark/core";
import type { Bookkeeper, Folded, InputOrigin } from "@earmark/scheduler-journal";
import type { TopicRecord } from "@earmark/topic-store";
import type { ReadAhead } from "./read-ahead.js";

const NOBODY = { ledger: null, id: null, correlationId: null };

/** One rejection for all of a batch that cannot be read. Nothing is known of whose records it held. */
export function rejectBatch(
  keeper: Bookkeeper,
  origin: InputOrigin,
  record: TopicRecord,
  { first, cause }: NonNullable<TopicRecord["unreadable"]>,
): Folded {
  const message = `the batch at offsets ${first} to ${record.offset} cannot be read: ${cause}`;
  return keeper.invalid(origin, record, NOBODY, "malformed", message, Buffer.alloc(0));
}

/**
 * Puts a time of ours in place of a producer's. The record was stored before now, and before any that
 * follows it. But we cannot tell how long before, so it is not let past the next deadline.
 */
export function withSafeTime(
  record: TopicRecord,
  book: Book,
  inputs: readonly ReadAhead[],
  now: number,
): TopicRecord {
  const beforeDeadline = (book.nextDeadline ?? Number.POSITIVE_INFINITY) - 1;
  const latest = Math.min(now, beforeDeadline, ...inputs.map(({ brokerTime }) => brokerTime));
  return { ...record, time: Math.max(book.time, latest) };
}
