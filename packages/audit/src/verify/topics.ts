import { isDeepStrictEqual } from "node:util";
import type { Decision } from "@earmark/core";
import { BadEntry, endsEarly, type Journal, type Journals, possibleLag } from "@earmark/journal";
import { avroOutputs, decodeOutput, type Output, outputToJson, quote } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import { avroStarts, stepsIn } from "@earmark/scheduler-journal";
import { type Checkpoint, decodeCheckpoint, type Layout, readOutputs } from "@earmark/topics";
import type { Progress } from "../progress.js";

export interface TopicComparison {
  /** Decisions that the topic and the log both have, alike. */
  readonly compared: number;
  /** In the log, and deleted from the topic by retention. */
  readonly expired: number;
  /** In the log, and not yet published by the projector. */
  readonly unpublished: number;
}

interface Published {
  readonly offset: number;
  readonly output: Output;
}

const CHECK_FLAGS = "check --data, --log, --log-name, --kafka and --topic-prefix";

/** Checks that the decisions topic is the log's decisions, each once and in order. */
export async function compareWithTopics(
  log: Journals,
  layout: Layout,
  progress?: Progress,
): Promise<TopicComparison> {
  const { partitions } = await log.existingManifest();
  if (partitions !== layout.partitions) {
    const message = `the log has ${partitions} partitions, and ${layout.names.decisions} has ${layout.partitions}`;
    misconfigured(`${message}, so they are not one system's; ${CHECK_FLAGS}`);
  }
  const counts = { compared: 0, expired: 0, unpublished: 0 };
  for (let partition = 0; partition < partitions; partition++) {
    const journal = log.journal("scheduler", partition);
    try {
      await comparePartition(journal, layout, counts, progress);
    } catch (error) {
      if (!(error instanceof BadEntry)) throw error;
      if (counts.compared === 0 && (await areStrangers(journal, layout))) {
        misconfigured(
          `the log "${log.name}" never read from these topics, and ${layout.names.decisions} was written from another; ${CHECK_FLAGS}`,
        );
      }
      if (error.revision >= (await journal.length()))
        error.message +=
          ". An older copy of the log looks the same, so first check --data and --log";
      throw error;
    }
  }
  return counts;
}

/** Whether nothing in the journal or the checkpoint ties the two together. */
async function areStrangers(journal: Journal, { topics, names }: Layout): Promise<boolean> {
  const checkpoint = decodeCheckpoint(
    await topics.checkpoint(names.checkpoints, journal.partition),
  );
  if (checkpoint && (await journal.contains(checkpoint))) return false;
  const store = await topics.identity();
  for await (const { payload } of journal.commits(journal.chain())) {
    for (const { origin, input } of stepsIn(payload)) {
      const start = origin === "start" ? avroStarts.decode(input) : undefined;
      if (start?.store === store && start.withdrawals.topic === names.withdrawals) return false;
    }
  }
  return true;
}

async function comparePartition(
  journal: Journal,
  layout: Layout,
  counts: Record<keyof TopicComparison, number>,
  progress?: Progress,
): Promise<void> {
  const { topics, names } = layout;
  const { partition, name } = journal;
  // In this order each covers the one before, however the services move on meanwhile.
  const checkpoint = decodeCheckpoint(await topics.checkpoint(names.checkpoints, partition));
  // A view of a log that lacks its checkpoint cannot be read at all.
  if (checkpoint?.view) await checkReached(journal, checkpoint);
  const first = await topics.offset(names.decisions, partition, "first");
  const end = await topics.offset(names.decisions, partition, "end");
  const length = await journal.length();
  const { replica } = journal;
  const topic = `${names.decisions}, partition ${partition}`;

  const records = publishedBetween(layout, partition, first, end);
  try {
    let next = (await records.next()).value;
    let isAligned = first === 0;
    for await (const { revision, payload } of journal.commits(journal.chain(), length)) {
      progress?.("Comparing", revision, length);
      const isPublished = revision < (checkpoint?.revision ?? 0);
      for (const bytes of decisionsIn(payload)) {
        if (next && isSame(bytes, next.output)) {
          counts.compared++;
          isAligned = true;
          next = (await records.next()).value;
        } else if (!next && !isPublished) counts.unpublished++;
        else if (!isAligned && !isSameSequence(bytes, next?.output)) counts.expired++;
        else throw new BadEntry(name, revision, mismatch(decodeOutput(bytes), next, topic));
      }
    }
    if (next) {
      const problem = `the log ends here, but offset ${next.offset} of ${topic}, has ${describe(next.output)}`;
      throw replica
        ? possibleLag(replica, name, length, problem)
        : new BadEntry(name, length, problem);
    }
  } finally {
    await records.return(undefined);
  }
  // A checkpoint also knows of entries without decisions, such as a last settlement.
  if (checkpoint) await checkReached(journal, checkpoint);
}

async function checkReached(journal: Journal, checkpoint: Checkpoint): Promise<void> {
  const { revision } = checkpoint;
  const length = await journal.length();
  const { name, replica } = journal;
  if (revision > length)
    throw endsEarly(replica, name, length, `the projector has published ${revision} entries`);
  if (await journal.contains(checkpoint)) return;
  const problem = "the history up to it is not the one that the projector published";
  throw new BadEntry(name, revision - 1, problem);
}

async function* publishedBetween(
  layout: Layout,
  partition: number,
  from: number,
  end: number,
): AsyncGenerator<Published, undefined> {
  for await (const { outputs, next } of readOutputs(layout, "decisions", partition, { from })) {
    yield* outputs.filter(({ offset }) => offset < end);
    if (next >= end) return;
  }
}

function decisionsIn(payload: Buffer): Buffer[] {
  return stepsIn(payload)
    .flatMap(({ outputs }) => outputs)
    .filter((bytes) => avroOutputs.typeOf(bytes) === "Decision");
}

function isSame(recorded: Buffer, published: Output): boolean {
  return (
    avroOutputs.encode(published).equals(recorded) ||
    isDeepStrictEqual(outputToJson(decodeOutput(recorded)), outputToJson(published))
  );
}

function isSameSequence(recorded: Buffer, published: Output | undefined): boolean {
  if (published?.type !== "Decision") return false;
  const { ledger, sequence } = avroOutputs.decode(recorded) as Decision;
  return ledger === published.ledger && sequence === published.sequence;
}

function describe(output: Output): string {
  if (output.type !== "Decision") return `a ${output.type}`;
  return `decision ${output.sequence} of ${quote(output.ledger)} (${quote(output.id)}, ${output.outcome})`;
}

function mismatch(recorded: Output, published: Published | undefined, topic: string): string {
  if (!published) return `it records ${describe(recorded)}, which ${topic}, lacks`;
  const [ours, theirs] = [outputToJson(recorded), outputToJson(published.output)];
  const fields = Object.keys(ours).filter((key) => !isDeepStrictEqual(ours[key], theirs[key]));
  return `it records ${describe(recorded)}, but offset ${published.offset} of ${topic}, has ${describe(published.output)}; they differ in ${fields.join(", ")}`;
}
