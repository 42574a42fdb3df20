import type { Decision } from "@earmark/core";
import type { Commit, Journal, Journals } from "@earmark/journal";
import { Bookkeeper, refoldCommit } from "@earmark/scheduler-journal";
import { partitionFor } from "@earmark/topic-store";
import type { Progress } from "../progress.js";
import { requestsIn } from "../requests.js";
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
  const { partitions } = await log.existingManifest();
  const numbers =
    ledger === undefined ? [...Array(partitions).keys()] : [partitionFor(ledger, partitions)];
  const replayed: Replayed[] = [];
  let total = 0;
  for (const partition of numbers) {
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
        for (const decision of picker.pick(outputs, requestsIn(event))) decisions.push(decision);
      });
      yield decisions;
    }
  }
}
