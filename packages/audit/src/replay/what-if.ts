import type { Decision, Settings, Withdrawal } from "@earmark/core";
import type { Journals } from "@earmark/journal";
import { decodeOutput, type Output } from "@earmark/protocol";
import { Bookkeeper, refoldCommit } from "@earmark/scheduler-journal";
import type { Progress } from "../progress.js";
import { requestsIn } from "../requests.js";
import { keyOf, Picker, type ReplayFilter } from "./filter.js";
import { journalsToReplay } from "./replay.js";

/** One request, answered in two ways. Null: still waiting at the end of the log, or rejected. */
export interface Difference {
  readonly ledger: string;
  readonly id: string;
  readonly recorded: Decision | null;
  readonly whatIf: Decision | null;
}

/** Folds the log's inputs under other settings, and yields where the outcome or the amounts differ. */
export async function* whatIf(
  log: Journals,
  overrides: Partial<Settings>,
  filter: ReplayFilter = {},
  progress?: Progress,
): AsyncGenerator<Difference[]> {
  for (const { journal, commits } of await journalsToReplay(log, filter, progress)) {
    const keeper = new Bookkeeper(journal.partition, overrides);
    const pairing = new Pairing(filter);
    for await (const commit of commits) {
      refoldCommit(keeper, journal.name, commit, ({ event, outputs }, recorded) => {
        pairing.add(requestsIn(event), recorded.outputs.map(decodeOutput), outputs);
      });
      yield pairing.take();
    }
    pairing.end();
    yield pairing.take();
  }
}

/** One request. It is kept only while a side has it waiting, so the limit on waiting bounds these. */
interface Pair {
  readonly decisions: [recorded: Decision | null, whatIf: Decision | null];
  open: number;
  isPicked: boolean;
  /** A side took it for a repeat, so it has no answer of its own there. */
  isRepeat: boolean;
}

/** Brings the two answers to each request together, however far apart they come. */
class Pairing {
  private readonly sides: readonly { picker: Picker; waiting: Map<string, Pair> }[];
  private differences: Difference[] = [];

  constructor(filter: ReplayFilter) {
    this.sides = [0, 1].map(() => ({ picker: new Picker(filter), waiting: new Map() }));
  }

  add(requests: readonly Withdrawal[], ...both: (readonly Output[])[]): void {
    const pairs = requests.map(
      (): Pair => ({ decisions: [null, null], open: 2, isPicked: false, isRepeat: false }),
    );
    for (const [side, { picker, waiting }] of this.sides.entries()) {
      const outputs = both[side] ?? [];
      const picked = new Set<Output>(picker.pick(outputs, requests));
      for (const [index, output] of outputs.entries()) {
        const item = index - (outputs.length - requests.length);
        let pair = item < 0 ? undefined : pairs[item];
        if (output.type === "Decision") {
          if (!pair) {
            pair = waiting.get(keyOf(output));
            waiting.delete(keyOf(output));
          }
          if (!pair) continue;
          pair.decisions[side] = output;
          pair.isPicked ||= picked.has(output);
        } else if (pair && output.type === "WithdrawalWaiting" && !output.repeat) {
          waiting.set(keyOf(output), pair);
          continue;
        }
        if (pair) this.close(pair, output);
      }
    }
  }

  end(): void {
    for (const { waiting } of this.sides) for (const pair of waiting.values()) this.close(pair);
  }

  take(): Difference[] {
    const { differences } = this;
    this.differences = [];
    return differences;
  }

  private close(pair: Pair, answer?: Output): void {
    const isRepeat =
      answer?.type === "WithdrawalWaiting" || (answer?.type === "Decision" && !!answer.original);
    // Sent again on both sides, it only echoes a first request, which is compared by itself.
    const isEcho = isRepeat && pair.isRepeat;
    pair.isRepeat = isRepeat;
    if (--pair.open > 0 || isEcho || !pair.isPicked) return;
    const [recorded, whatIf] = pair.decisions;
    const either = recorded ?? whatIf;
    if (either && gistOf(recorded) !== gistOf(whatIf)) {
      this.differences.push({ ledger: either.ledger, id: either.id, recorded, whatIf });
    }
  }
}

/** Sequences, times and the reasons for a refusal shift all the time, and move no money. */
function gistOf(decision: Decision | null): string {
  return `${decision?.outcome} ${decision?.reserved.map(({ amount }) => amount)}`;
}
