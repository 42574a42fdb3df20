import { isDeepStrictEqual } from "node:util";
import { BadEntry, type Commit } from "@earmark/journal";
import { decodeOutput, InvalidEvent, outputToJson } from "@earmark/protocol";
import { EarmarkError, messageOf } from "@earmark/runtime";
import type { Bookkeeper, Folded } from "./bookkeeper.js";
import { type Step, stepsIn, storedOutputs } from "./step.js";

/** Called with each step as folded anew, and as it was recorded. */
export type StepVisitor = (folded: Folded, recorded: Step) => void;

/** Folds a commit's inputs anew. Whatever cannot be folded is a `BadEntry` of `journal`. */
export function refoldCommit(
  keeper: Bookkeeper,
  journal: string,
  commit: Commit,
  visit: StepVisitor,
): void {
  try {
    for (const recorded of stepsIn(commit.payload)) visit(keeper.refold(recorded), recorded);
  } catch (error) {
    throw faultIn(journal, commit, error);
  }
}

/** What to throw when a commit cannot be folded. */
export function faultIn(journal: string, { revision }: Commit, error: unknown): EarmarkError {
  // Its hash holds, so it is as it was written.
  if (error instanceof InvalidEvent && error.code === "unknown_schema") {
    const message = `entry ${revision} of ${journal} has a schema from a later release; upgrade Earmark`;
    return new EarmarkError("unsupported_format", message);
  }
  return error instanceof EarmarkError ? error : new BadEntry(journal, revision, messageOf(error));
}

/** As `refoldCommit`, and stops at the first step that does not give what was recorded. */
export function replayCommit(
  keeper: Bookkeeper,
  journal: string,
  commit: Commit,
  visit?: StepVisitor,
): void {
  refoldCommit(keeper, journal, commit, (folded, recorded) => {
    if (!areEqual(storedOutputs(folded.step), storedOutputs(recorded)))
      compare(folded.step.outputs, recorded.outputs);
    visit?.(folded, recorded);
  });
}

function areEqual(ours: readonly Buffer[], theirs: readonly Buffer[]): boolean {
  return ours.length === theirs.length && ours.every((bytes, at) => theirs[at]?.equals(bytes));
}

function compare(derived: readonly Buffer[], recorded: readonly Buffer[]): void {
  for (let index = 0; index < Math.max(derived.length, recorded.length); index++) {
    const [ours, theirs] = [derived[index], recorded[index]];
    if (ours && theirs && (ours.equals(theirs) || meanTheSame(ours, theirs))) continue;
    throw new Error(`it records ${describe(theirs)}, but its input gives ${describe(ours)}`);
  }
}

/** A release may reword a message without changing what happened. */
function meanTheSame(ours: Buffer, theirs: Buffer): boolean {
  const meaning = (bytes: Buffer): object => ({
    ...outputToJson(decodeOutput(bytes)),
    message: null,
  });
  return isDeepStrictEqual(meaning(ours), meaning(theirs));
}

const LONGEST_DESCRIPTION = 600;

function describe(bytes: Buffer | undefined): string {
  if (!bytes) return "nothing";
  const json = JSON.stringify(outputToJson(decodeOutput(bytes)), (_, value) => value ?? undefined);
  return json.length > LONGEST_DESCRIPTION ? `${json.slice(0, LONGEST_DESCRIPTION)}…` : json;
}
