import { BadEntry, endsEarly, genesis, type Head } from "@earmark/journal";
import { EarmarkError, hasCode } from "@earmark/runtime";
import { type JournalPart, journalParts, type LogReader } from "../log-reader.js";
import { RememberingBook } from "../replay/remembering-book.js";
import { headHash, type NotedHead } from "./head.js";
import { type Replayer, replayerOf } from "./replayer.js";
import { SideBySide, type SideBySideOptions } from "./side-by-side.js";
import { type EntryVisitor, type Shortcut, type Summary, type WalkOptions, walk } from "./walk.js";

export interface VerifyOptions extends WalkOptions {
  /** A head hash from earlier, which this history must have passed through. */
  readonly noted?: NotedHead | undefined;
  /** Derive the `Recall` steps too, instead of believing them. */
  readonly ids?: boolean | undefined;
  /** For a reader of a store. It changes no result. */
  readonly sideBySide?: SideBySideOptions | undefined;
}

export interface Verified extends Summary {
  readonly decisions: number;
}

/** Checks every chain, and that each recorded input gives what was recorded. Throws at the first fault. */
export async function verifyLog(reader: LogReader, options: VerifyOptions = {}): Promise<Verified> {
  const { noted } = options;
  const passed: Head[] = [];
  let decisions = 0;
  let replayer: Replayer;
  let remembering: RememberingBook | undefined;

  const visitorOf = async (journal: JournalPart, index: number): Promise<EntryVisitor> => {
    replayer = replayerOf(journal, reader.journals);
    await remembering?.close();
    remembering =
      options.ids && journal.kind === "scheduler" ? new RememberingBook(journal) : undefined;
    passed[index] = genesis(journal.kind, journal.partition);
    return (_bytes, after, commit) => {
      if (commit) decisions += replayer.replay(commit);
      if (after.revision === noted?.lengths[index]) passed[index] = after;
      return commit ? remembering?.checkRecalls(commit) : undefined;
    };
  };
  // No snapshot has the ids of all the history before it.
  const others =
    options.sideBySide && !options.ids
      ? await SideBySide.begin(options.sideBySide, reader.journals, noted?.lengths)
      : null;
  const shortcut: Shortcut = async (journal, head) => {
    const proofs = (await others?.proofsFrom(journal, head, replayer.keeper)) ?? [];
    for (const proof of proofs) {
      decisions += proof.decisions;
      if (proof.noted) passed[reader.journals.indexOf(journal)] = proof.noted;
    }
    return proofs.at(-1)?.head;
  };
  const progress = others?.counting(options.progress) ?? options.progress;
  let summary: Summary;
  try {
    summary = await walk(
      reader,
      "Verifying",
      { ...options, progress },
      visitorOf,
      others ? shortcut : undefined,
    );
  } finally {
    await Promise.all([others?.close(), remembering?.close()]);
  }
  if (noted) checkNoted(reader, noted, passed);
  return { ...summary, decisions };
}

function checkNoted(
  { journals: present, logName, partitions, replica }: LogReader,
  noted: NotedHead,
  passed: readonly Head[],
): void {
  // With the operators' journal only if that had begun by then.
  const journals = journalParts(logName, partitions, noted.lengths);
  if (noted.lengths.length !== journals.length) {
    const message = `the head hash given is of another log, which had ${noted.lengths.length} journals where this has ${present.length}`;
    throw new EarmarkError("corrupt", message);
  }
  for (const [index, { name, length: had }] of journals.entries()) {
    const length = present[index]?.length ?? 0;
    if (had <= length) continue;
    const sign = `the journal had ${had} entries when the head hash was noted`;
    throw endsEarly(replica, name, length, sign);
  }
  if (headHash(passed.slice(0, journals.length)) === noted.hash) return;
  const places = journals.flatMap(({ name }, index) => {
    const had = noted.lengths[index] ?? 0;
    return had > 0 ? [`entry ${had - 1} of ${name}`] : [];
  });
  const named = places.length > 4 ? [...places.slice(0, 4), "others"] : places;
  const message = `the history up to ${named.join(", ") || "its start"} is not the one whose head hash was noted: it was rewritten, or is another log's`;
  throw new EarmarkError("corrupt", message);
}

/** Where and why a history is not sound. */
export interface Finding {
  /** Null when the fault lies in no one entry. */
  readonly journal: string | null;
  readonly entry: number | null;
  readonly cause: string;
}

/** Null for an error that says nothing about the log, such as a store that is down. */
export function findingOf(error: unknown): Finding | null {
  if (error instanceof BadEntry) {
    return { journal: error.journal, entry: error.revision, cause: error.problem };
  }
  return hasCode(error, "corrupt") ? { journal: null, entry: null, cause: error.message } : null;
}
