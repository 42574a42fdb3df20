import { EarmarkError, hasCode, type Logger } from "@earmark/runtime";
import type { Bookkeeper, InputTopic, Position } from "@earmark/scheduler-journal";
import type { Layout } from "@earmark/topics";
import { heldUpTo } from "./epochs.js";
import type { SchedulerOptions } from "./options.js";

export interface Resumption {
  readonly store: string;
  readonly withdrawals: InputTopic;
  readonly settlements: InputTopic;
}

export function inputLost(
  topic: string,
  partition: number,
  next: number,
  first: number,
): EarmarkError {
  return new EarmarkError(
    "offset_out_of_range",
    `offsets ${next} to ${first - 1} of ${topic}, partition ${partition}, were deleted by retention before they were read; find out what they held, then start once with --accept-input-loss and publish it again`,
  );
}

function inputReplaced(topic: string, partition: number, next: number): EarmarkError {
  return new EarmarkError(
    "offset_out_of_range",
    `${topic}, partition ${partition}, no longer holds the record that the log folded at offset ${next - 1}: the topic was made anew or lost data; start once with --adopt-topics to read it from its start`,
  );
}

function inputTruncated(
  topic: string,
  partition: number,
  from: number,
  next: number,
): EarmarkError {
  return new EarmarkError(
    "offset_out_of_range",
    `${topic}, partition ${partition}, was truncated, as by an unclean leader election: by their leader epochs, offsets ${from} to ${next - 1} no longer hold the records that the log folded; publish again whatever else was lost, and start once with --accept-input-loss to read on from offset ${from}, or with --adopt-topics if the topic was made anew`,
  );
}

/** Where to read on from, by the log alone, once it is sure that these are the topics it was reading. */
export async function findResumption(
  layout: Layout,
  keeper: Bookkeeper,
  options: SchedulerOptions,
  isFreshImport: boolean,
  logger: Logger,
): Promise<Resumption> {
  const { topics, names } = layout;
  const { partition, start } = keeper;
  const store = await topics.identity();
  const isSame =
    start?.store === store &&
    start.withdrawals.topic === names.withdrawals &&
    start.settlements.topic === names.settlements;
  // Embedded topics are only a way in: a log elsewhere may be fed from any --data.
  const isEmbeddedAgain = [start?.store, store].every((each) => each?.startsWith("embedded:"));
  // A slip in --kafka or --topic-prefix must not fold another system's settlements into this book.
  if (start && !isSame && !options.adoptTopics && !isFreshImport && !isEmbeddedAgain) {
    throw new EarmarkError(
      "bad_configuration",
      `the log was written from ${start.withdrawals.topic} and ${start.settlements.topic} on ${start.store}, not from ${names.withdrawals} and ${names.settlements} on ${store}; give this system its own --log-name, or start once with --adopt-topics to move the log here`,
    );
  }

  const resume = async (topic: string): Promise<InputTopic> => {
    const position = keeper.position(store, topic) ?? { next: 0, time: null };
    const recorded = start?.store === store ? [start.withdrawals, start.settlements] : [];
    const epochs = recorded.find((input) => input.topic === topic)?.epochs ?? [];
    const first = await topics.offset(topic, partition, "first");
    const next = await heldUpTo(topics, topic, partition, epochs, position.next);
    const isTruncated = next < position.next;
    if (isTruncated && options.acceptInputLoss && !options.adoptTopics) {
      const lost = { topic, from: next, to: position.next - 1 };
      logger.warn(lost, "reading again offsets whose records a broker lost");
    } else if (
      isTruncated ||
      (next > first && (await wasReplaced(layout, topic, partition, position)))
    ) {
      if (options.adoptTopics) return { topic, next: first };
      throw isTruncated
        ? inputTruncated(topic, partition, next, position.next)
        : inputReplaced(topic, partition, next);
    }
    const left = epochs.filter((epoch) => epoch.first < next);
    if (next >= first) return { topic, next, ...(left.length > 0 && { epochs: left }) };
    if (!options.acceptInputLoss) throw inputLost(topic, partition, next, first);
    logger.warn(
      { topic, from: next, to: first - 1 },
      "going on past input that was deleted unread",
    );
    return { topic, next: first };
  };
  return {
    store,
    withdrawals: await resume(names.withdrawals),
    settlements: await resume(names.settlements),
  };
}

/** A new topic of the same name may already have grown past our offset, so the time is compared too. */
async function wasReplaced(
  { topics }: Layout,
  topic: string,
  partition: number,
  { next, time }: Position,
): Promise<boolean> {
  if (next > (await topics.offset(topic, partition, "end"))) return true;
  if (time === null) return false;
  const reader = topics.reader(topic, partition);
  try {
    const [last] = (await reader.fetch(next - 1, 0)).records;
    if (last === undefined) return false;
    return last.offset !== next - 1 || (last.time !== time && !last.isProducerTime);
  } catch (error) {
    // Retention has just removed a record that we had folded. If it took more, reading on will tell.
    if (hasCode(error, "offset_out_of_range")) return false;
    throw error;
  } finally {
    await reader.close();
  }
}
