import type { Decision } from "@earmark/core";
import type { Commit, Journal, Journals } from "@earmark/journal";
import { Bookkeeper, refoldCommit, requestsIn } from "@earmark/scheduler-journal";
import { partitionsOf } from "../log-reader.js";
import type { Progress } from "../progress.js";
import { Picker, type ReplayFilter } from "./filter.js";

export interface Replayed {
  readonly journal: Journal;
  readonly commits: AsyncIterable<Commit>;
}

/** The scheduler's journals that can hold what the filter asks for, each as far as it goes now. */
export async function journalsToReplay(
  log: Journals,
  { ledger }: ReplayFilter,
  progress?: Progress,
): Promise<Replayed[]> {
  const replayed: Replayed[] = [];
  let total = 0;
  for (const partition of await partitionsOf(log, ledger ?? null)) {
    const journal = log.journal("scheduler", partition);
    const [before, length] = [total, await journal.length()];
    total += length;
    const commits = async function* (): AsyncGenerator<Commit> {
      for await (const commit of journal.commits(journal.chain(), length)) {
        yield commit;
        progress?.("Replaying", before + commit.head.revision, total);
      }
    };
    replayed.push({ journal, commits: commits() });
  }
  return replayed;
}

/** Folds the log's inputs anew, and yields the decisions that they give, a commit's at a time. */
export async function* replay(
  log: Journals,
  filter: ReplayFilter = {},
  progress?: Progress,
): AsyncGenerator<Decision[]> {
  for (const { journal, commits } of await journalsToReplay(log, filter, progress)) {
    const keeper = new Bookkeeper(journal.partition);
    const picker = new Picker(filter);
    for await (const commit of commits) {
      const decisions: Decision[] = [];
      refoldCommit(keeper, journal.name, commit, ({ event, outputs }) => {
        for (const { decision, isPicked } of picker.answersIn(requestsIn(event), outputs)) {
          if (decision && isPicked) decisions.push(decision);
        }
      });
      yield decisions;
    }
  }
}
