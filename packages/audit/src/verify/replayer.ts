import { PayoutKeeper } from "@earmark/dispatcher-journal";
import { BadEntry, type Commit } from "@earmark/journal";
import { Bookkeeper, replayCommit } from "@earmark/scheduler-journal";
import { acknowledgedIn } from "../acknowledgements.js";
import type { JournalPart } from "../log-reader.js";

export interface Replayer {
  /** For a scheduler's journal. */
  readonly keeper: Bookkeeper | null;
  /** Throws unless the commit's inputs give what it records. Counts its decisions. */
  replay(commit: Commit): number;
}

/** `journals` are all of the log's. */
export function replayerOf(
  { kind, partition, name }: JournalPart,
  journals: readonly JournalPart[],
): Replayer {
  if (kind === "operators") {
    const replay = (commit: Commit): number => {
      acknowledgedIn(name, commit);
      return 0;
    };
    return { keeper: null, replay };
  }
  if (kind === "dispatcher") {
    const payouts = new PayoutKeeper(partition);
    const followed = journals.find((each) => each.partition === partition);
    const replay = (commit: Commit): number => {
      payouts.replay(name, commit);
      const read = payouts.read.answers.revision;
      if (!followed || read <= followed.length) return 0;
      const problem = `it is missing: the dispatcher has read ${read} entries of this journal`;
      throw new BadEntry(followed.name, followed.length, problem);
    };
    return { keeper: null, replay };
  }
  const keeper = new Bookkeeper(partition);
  const replay = (commit: Commit): number => {
    let decisions = 0;
    replayCommit(keeper, name, commit, ({ outputs }) => {
      for (const output of outputs) if (output.type === "Decision") decisions++;
    });
    return decisions;
  };
  return { keeper, replay };
}
