import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Head, Journal } from "@earmark/journal";
import { hasSameBody, recordOfOutput, schemaIdOf } from "@earmark/protocol";
import { EarmarkError, type Logger, misconfigured } from "@earmark/runtime";
import { Forbidden, lastRecord } from "@earmark/topic-store";
import { type Checkpoint, type Layout, OUTPUT_TOPICS, type OutputTopic } from "@earmark/topics";
import { forEachOutput } from "@earmark/views";

const OPENING_BRACE = 0x7b;
export const NOTHING: Checkpoint["last"] = { decisions: null, activity: null, rejected: null };

/** How an output topic ends. */
interface Tail {
  readonly which: OutputTopic;
  /** Its last committed record; null if it has none. */
  readonly value: Buffer | null;
  /** Whether records have been deleted from its start. */
  readonly isTrimmed: boolean;
}

export function digestOf(value: Buffer): string {
  return createHash("sha256").update(value).digest("base64url").slice(0, 22);
}

export async function checkSameLog(
  { names }: Layout,
  journal: Journal,
  checkpoint: Checkpoint | undefined,
): Promise<void> {
  if (!checkpoint || (await journal.contains(checkpoint))) return;
  misconfigured(
    `${names.decisions} was written from another log, or from entries up to ${checkpoint.revision - 1} that ${journal.name} no longer has; check --data, --log and --log-name, or publish this log under a new --topic-prefix`,
  );
}

/**
 * Where in the log the output topics end. The checkpoint says so, unless its topic was deleted, lost
 * records or was left behind in a move. So it counts only if the topics' own last records agree.
 * Those are compared by content, since a move changes offsets.
 */
export async function findPlace(
  layout: Layout,
  journal: Journal,
  checkpoint: Checkpoint | undefined,
  logger: Logger,
  signal: AbortSignal,
): Promise<Checkpoint | null> {
  const { names } = layout;
  await checkSameLog(layout, journal, checkpoint);
  const from = checkpoint ?? journal.chain().head;
  const refuse = (why: string): never =>
    misconfigured(
      `${checkpoint ? "the checkpoint does not match the output topics" : `${names.checkpoints} has no checkpoint`} on partition ${journal.partition}, and ${why}, so records might be published twice or left out; bring back the topics that belong together, or publish this log under a new --topic-prefix`,
    );

  const readTails = async (): Promise<Tail[]> => {
    const reads = OUTPUT_TOPICS.map((which) => tailOf(layout, journal, which));
    // One that fails must not leave the others' readers open behind us.
    await Promise.allSettled(reads);
    return Promise.all(reads);
  };
  let tails: Tail[];
  try {
    tails = await readTails();
  } catch (error) {
    if (!(error instanceof Forbidden)) throw error;
    if (!checkpoint) refuse("the projector may not read the output topics to find its place");
    // The first release's ACLs gave it no right to read them.
    logger.warn({ cause: error.message }, "the checkpoint cannot be checked against the outputs");
    return from;
  }
  const isBare = tails.every(({ value }) => !value);
  const isTelling = (tail: Tail): boolean => isBare || tail.which === "decisions";
  if (!checkpoint && tails.filter(isTelling).some(isEmptied)) {
    refuse("the records that would show the place have been deleted");
  }

  const head = await findTails(
    journal,
    from,
    checkpoint ? checkpoint.last : NOTHING,
    tails,
    signal,
  );
  if (signal.aborted) return null;
  if (!head) {
    // The topics are read one by one, so their ends agree only if nobody wrote meanwhile.
    if (!isDeepStrictEqual(await readTails(), tails))
      throw new EarmarkError("fenced", `another projector has written to ${names.decisions}`);
    return refuse("the topics' last records mark no one place in the log");
  }
  if (head.revision > from.revision) {
    logger.warn(
      { from: from.revision, to: head.revision },
      "the outputs are ahead of the checkpoint",
    );
  }
  const last = Object.fromEntries(
    tails.map(({ which, value }) => [which, value && digestOf(value)]),
  );
  return { revision: head.revision, hash: head.hash, last };
}

function isEmptied({ value, isTrimmed }: Tail): boolean {
  return !value && isTrimmed;
}

async function tailOf({ topics, names }: Layout, { partition }: Journal, which: OutputTopic) {
  const topic = names[which];
  const stable = await topics.offset(topic, partition, "stable");
  const last = await lastRecord(topics, topic, partition, stable);
  if (last) return { which, value: last.value ?? Buffer.alloc(0), isTrimmed: false };
  const isTrimmed = stable > 0 && (await topics.offset(topic, partition, "first")) > 0;
  return { which, value: null, isTrimmed };
}

/** The first place from `from` on at which each topic would end as it does. Null if there is none. */
async function findTails(
  journal: Journal,
  from: Head,
  expected: Checkpoint["last"],
  tails: readonly Tail[],
  signal: AbortSignal,
): Promise<Head | null> {
  // The first release's checkpoints expect nothing. They hold unless the log has a tail after them.
  const agrees = ({ which, value }: Tail): boolean =>
    !value || expected?.[which] === undefined || expected[which] === digestOf(value);
  const behind = new Set(tails.filter((tail) => !agrees(tail)));
  const isPlausible = behind.size === 0;
  const isKnown = tails.every(({ which, value }) => !value || expected?.[which] !== undefined);
  if (isPlausible && isKnown) return from;

  let hasMet = false;
  for await (const { payload, head } of journal.commits(
    journal.chain(from),
    await journal.length(),
  )) {
    const lasts: Partial<Record<OutputTopic, Buffer>> = {};
    forEachOutput(payload, (which, avro) => {
      lasts[which] = avro;
    });
    for (const tail of tails) {
      const avro = lasts[tail.which];
      if (!avro || isEmptied(tail)) continue;
      if (tail.value && isRecordOf(avro, tail.value)) {
        behind.delete(tail);
        hasMet = true;
      } else behind.add(tail);
    }
    if (hasMet && behind.size === 0) return head;
    if (signal.aborted) return null;
  }
  return isPlausible && !hasMet ? from : null;
}

function isRecordOf(avro: Buffer, value: Buffer): boolean {
  const expected = recordOfOutput(avro, value[0] === OPENING_BRACE ? "json" : "avro").value;
  return schemaIdOf(value) === null ? expected.equals(value) : hasSameBody(value, expected);
}
