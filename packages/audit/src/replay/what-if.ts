import {
  type Decision,
  type Limit,
  RULES_VERSION,
  type Settings,
  type Withdrawal,
} from "@earmark/core";
import type { Journals } from "@earmark/journal";
import { outputsOf, requestsIn } from "@earmark/scheduler-journal";
import type { Progress } from "../progress.js";
import { type Answer, Picker, type ReplayFilter } from "./filter.js";
import { Proposals } from "./proposals.js";
import { RememberingBook } from "./remembering-book.js";
import { journalsToReplay } from "./replay.js";

/** One request, answered in two ways. Null: still waiting at the end of the log, or rejected. */
export interface Difference {
  readonly ledger: string;
  readonly id: string;
  readonly recorded: Decision | null;
  readonly whatIf: Decision | null;
}

export interface Supposition extends Partial<Settings> {
  readonly limits?: readonly Limit[];
}

/** Folds the log's inputs under other settings or limits, and yields where the outcome or the amounts differ. */
export async function* whatIf(
  log: Journals,
  { limits = [], ...overrides }: Supposition,
  filter: ReplayFilter = {},
  progress?: Progress,
): AsyncGenerator<Difference[]> {
  // The first rules know none of these, so a log that they decided is supposed under today's.
  const { failClosed, maxGapMs, maxSilenceMs, maxWaitMs } = overrides;
  const rules = failClosed || maxGapMs || maxSilenceMs || maxWaitMs ? { rules: RULES_VERSION } : {};
  for (const { journal, commits } of await journalsToReplay(log, filter, progress)) {
    const book = new RememberingBook(journal, { ...overrides, ...rules });
    const [recorded, supposed] = [new Picker(filter), new Picker(filter)];
    const proposals = new Proposals(limits);
    const pairing = new Pairing();
    try {
      for await (const commit of commits) {
        await book.suppose(commit, proposals, ({ event, outputs }, step) => {
          const requests = requestsIn(event);
          pairing.add("recorded", recorded.answersIn(requests, outputsOf(step)));
          pairing.add("whatIf", supposed.answersIn(requests, outputs));
        });
        yield pairing.differences.splice(0);
      }
    } finally {
      await book.close();
    }
    pairing.add("recorded", recorded.stillWaiting());
    pairing.add("whatIf", supposed.stillWaiting());
    yield pairing.differences;
  }
}

/** Brings the two answers to each request together, however far apart they come. */
class Pairing {
  readonly differences: Difference[] = [];
  /** Kept only while the other side has the request waiting, so the limit on waiting bounds these. */
  private readonly firsts = new Map<Withdrawal, Answer>();

  add(side: "recorded" | "whatIf", answers: Iterable<Answer>): void {
    for (const answer of answers) {
      const first = this.firsts.get(answer.request);
      if (!first) this.firsts.set(answer.request, answer);
      else if (side === "whatIf") this.compare(first, answer);
      else this.compare(answer, first);
    }
  }

  private compare(recorded: Answer, whatIf: Answer): void {
    this.firsts.delete(recorded.request);
    // Sent again on both sides, it only echoes a first request, which is compared by itself.
    if (recorded.isRepeat && whatIf.isRepeat) return;
    if (!recorded.isPicked && !whatIf.isPicked) return;
    if (gistOf(recorded.decision) === gistOf(whatIf.decision)) return;
    const { ledger, id } = recorded.request;
    this.differences.push({ ledger, id, recorded: recorded.decision, whatIf: whatIf.decision });
  }
}

/** Sequences, times and the reasons for a refusal shift all the time, and move no money. */
function gistOf(decision: Decision | null): string {
  return `${decision?.outcome} ${decision?.reserved.map(({ amount }) => amount)}`;
}
