import { entriesReadIn } from "@earmark/dispatcher-journal";
import { BadEntry, type Journal, type Journals } from "@earmark/journal";
import { hasCode, messageOf, misconfigured } from "@earmark/runtime";
import { checkNoneBeyond, type LogReader, readerUpTo } from "./log-reader.js";

/** A journal of which not everything could be kept. */
export interface Cut {
  readonly journal: string;
  readonly kept: number;
  readonly cause: string;
}

/**
 * Reads a log that has lost history as a backup from before the loss would have it: each journal up to
 * its first fault, and a dispatcher's no further than it follows what is left of its scheduler's.
 */
export async function salvage(
  log: Journals,
  givenPartitions: number | undefined,
): Promise<{ reader: LogReader; cuts: Cut[] }> {
  const partitions = await partitionsIn(log, givenPartitions);
  await checkNoneBeyond(log, partitions);
  const lengths: number[] = [];
  const cuts: Cut[] = [];
  for (const journal of [...log.all(partitions), log.operators]) {
    const followed = journal.kind === "dispatcher" ? lengths.at(-1) : undefined;
    const { kept, cause } = await soundStart(journal, followed);
    lengths.push(kept);
    if (cause) cuts.push({ journal: journal.name, kept, cause });
  }
  return { reader: readerUpTo(log, partitions, lengths), cuts };
}

async function partitionsIn(log: Journals, given: number | undefined): Promise<number> {
  const last = await log.lastManifest().catch((error: unknown) => {
    if (!hasCode(error, "corrupt")) throw error;
  });
  if (last?.manifest?.importing !== undefined) await log.manifest();
  return (
    last?.manifest?.partitions ??
    given ??
    misconfigured(
      `the log "${log.name}" has no manifest; if it is the right log, give its count with --partitions`,
    )
  );
}

async function soundStart(
  journal: Journal,
  followed: number | undefined,
): Promise<{ kept: number; cause?: string }> {
  let kept = 0;
  try {
    for await (const { head, payload } of journal.commits(journal.chain())) {
      if (followed !== undefined && entriesReadIn(payload) > followed)
        return { kept, cause: `entry ${kept} follows decisions that are lost` };
      kept = head.revision;
    }
    await journal.check();
    return { kept };
  } catch (error) {
    if (!hasCode(error, "corrupt")) throw error;
    const isEntry = error instanceof BadEntry;
    return {
      kept,
      cause: isEntry ? `entry ${error.revision}: ${error.problem}` : messageOf(error),
    };
  }
}
