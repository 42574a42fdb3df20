import { LostStream } from "@earmark/log-store";
import { EarmarkError, isTransient } from "@earmark/runtime";
import { BadEntry } from "./entry.js";

const RESTORE =
  "restore the whole log from a backup, into an empty store or under a new --log-name. With no backup, earmark salvage makes one of what is left";

/** Something that the store still knows shows that a stream was longer. */
export class LostHistory extends BadEntry {
  constructor(stream: string, revision: number, problem: string, undo?: string) {
    super(stream, revision, problem);
    const cure = undo ? `${undo}. Otherwise` : "To go on,";
    this.message += `. History is lost, so the log is not used. ${cure} ${RESTORE}`;
  }
}

/** The store's own word that a stream is lost, as lost history. Any other error stays as it is. */
export function asLostHistory(error: unknown): never {
  if (!(error instanceof LostStream)) throw error;
  const problem = `it is missing, as the stream ${error.fate}`;
  throw new LostHistory(error.stream, 0, problem, error.cure);
}

/** For an entry at the end of a journal, which a replica may simply not have yet. */
export function possibleLag(
  replica: string,
  journal: string,
  revision: number,
  sign: string,
): EarmarkError {
  return new EarmarkError(
    "unavailable",
    `the replica at ${replica} lacks entry ${revision} of ${journal} (${sign}). That may be lag, and no damage: ask the leader or the primary`,
  );
}

/** As `possibleLag` if a replica was read, and otherwise as damage. */
export function endsEarly(
  replica: string | null | undefined,
  journal: string,
  revision: number,
  sign: string,
): EarmarkError {
  if (replica) return possibleLag(replica, journal, revision, sign);
  return new BadEntry(journal, revision, `it is missing: ${sign}`);
}

/** That a journal once had at least this many entries. */
export interface Testimony {
  readonly length: number;
  /** Follows "it is missing". */
  readonly sign: string;
}

/** A witness that is damaged, or may not be read, says nothing. */
export function hear<Word>(word: Promise<Word>): Promise<Word | null> {
  return word.catch((error: unknown) => {
    if (isTransient(error)) throw error;
    return null;
  });
}
