// A new leader may lack records that we folded, and give their offsets to others. Offsets cannot show
// that, but leader epochs can, so the log records those of its input.

import { present } from "@earmark/core";
import {
  type Bookkeeper,
  type EpochStart,
  type Folded,
  type InputOrigin,
  type InputTopic,
  startStep,
} from "@earmark/scheduler-journal";
import type { Topics } from "@earmark/topic-store";

/** A partition that has lost all of these is read from its start. */
const KEPT_EPOCHS = 16;

/** Says in the log, by repeating the turn's `Start`, that what follows on a topic has a new epoch. */
export function noteEpoch(keeper: Bookkeeper, origin: InputOrigin, epoch: number): Folded {
  const start = present(keeper.start);
  const asOfNow = (input: InputTopic): InputTopic => {
    const { next } = present(keeper.position(start.store, input.topic));
    if (input.topic !== start[origin].topic) return { ...input, next };
    const epochs = [...(input.epochs ?? []), { epoch, first: next }].slice(-KEPT_EPOCHS);
    return { ...input, next, epochs };
  };
  const inputs = {
    withdrawals: asOfNow(start.withdrawals),
    settlements: asOfNow(start.settlements),
  };
  return keeper.refold(startStep({ ...start, ...inputs }, keeper.book.time));
}

/** The offset up to which the partition still holds what was folded below `next`. */
export async function heldUpTo(
  topics: Topics,
  topic: string,
  partition: number,
  epochs: readonly EpochStart[],
  next: number,
): Promise<number> {
  if (!topics.epochEnd || epochs.length === 0) return next;
  let ourEnd = next;
  for (const { epoch, first } of epochs.toReversed()) {
    const theirEnd = await topics.epochEnd(topic, partition, epoch);
    // A leader that never had an epoch may say that it ended where its own records begin.
    if (theirEnd !== null && theirEnd > first) return Math.min(ourEnd, theirEnd);
    ourEnd = Math.min(first, theirEnd ?? first);
  }
  return 0;
}
