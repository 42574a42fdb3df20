import {
  type ClockSet,
  Dispatch,
  type DispatchFact,
  type DispatchPiece,
} from "@earmark/dispatcher-core";
import { BadEntry, type Commit, genesis, type Journal, Recovery } from "@earmark/journal";
import { JsonForm } from "@earmark/protocol";
import { EarmarkError, hasCode, type Logger, messageOf } from "@earmark/runtime";
import {
  avroPayoutFacts,
  type PayoutInput,
  type Read,
  type StoredFact,
  toStored,
} from "./schemas.js";
import { type PayoutStep, payoutStepsIn } from "./steps.js";

/** Raised by a release that would fold an old input differently. It must still fold the old way. */
export const PAYOUT_RULES_VERSION = 3;
const LONGEST_DESCRIPTION = 600;

export type PayoutPiece =
  | DispatchPiece
  | { readonly kind: "read"; readonly read: Read }
  | { readonly kind: "clock"; readonly clock: ClockSet | null };

const factForm = new JsonForm<StoredFact>(avroPayoutFacts.schemas, "omit");

/** One partition's dispatcher state: for live work, recovery and replay alike. */
export class PayoutKeeper {
  readonly dispatch = new Dispatch();
  read: Read;
  clock: ClockSet | null = null;

  constructor(partition: number) {
    const start = genesis("scheduler", partition);
    this.read = { type: "Read", approvals: start, answers: start, inputs: null };
  }

  fold(input: PayoutInput, time: number): PayoutStep {
    if (input.type === "Read") {
      this.read = input;
      return { time, input, facts: [] };
    }
    if (input.type === "Started") checkRules(input.rules);
    if (input.type === "ClockSet") this.clock = input;
    return { time, input, facts: this.dispatch.fold(input, time) };
  }

  /** Folds a commit's inputs anew. Throws `BadEntry` unless they give what was recorded. */
  replay(journal: string, commit: Commit): void {
    try {
      for (const { input, time, facts: recorded } of payoutStepsIn(commit.payload)) {
        const { facts } = this.fold(input, time);
        for (let index = 0; index < Math.max(facts.length, recorded.length); index++) {
          const [ours, theirs] = [meaningOf(facts[index]), meaningOf(recorded[index])];
          if (ours !== theirs)
            throw new Error(`it records ${shorten(theirs)}, but its input gives ${shorten(ours)}`);
        }
      }
    } catch (error) {
      if (hasCode(error, "unsupported_format")) throw error;
      throw new BadEntry(journal, commit.revision, messageOf(error));
    }
  }

  save(): PayoutPiece[] {
    return [
      ...this.dispatch.save(),
      { kind: "read", read: this.read },
      { kind: "clock", clock: this.clock },
    ];
  }

  load(piece: PayoutPiece): void {
    if (piece.kind === "read") this.read = piece.read;
    else if (piece.kind === "clock") this.clock = piece.clock;
    else this.dispatch.load(piece);
    checkRules(this.dispatch.started?.rules ?? 0);
  }
}

/** Begins the recovery of a dispatcher's journal. */
export function recoverPayouts(journal: Journal, logger: Logger): Promise<Recovery<PayoutKeeper>> {
  return Recovery.begin(journal, logger, {
    create: () => new PayoutKeeper(journal.partition),
    replay: (keeper, commit) => keeper.replay(journal.name, commit),
  });
}

function checkRules(rules: number): void {
  if (rules <= PAYOUT_RULES_VERSION) return;
  const message = `payouts were dispatched under rules version ${rules}, by a later release; upgrade Earmark`;
  throw new EarmarkError("unsupported_format", message);
}

/** A release may reword a message without changing what happened. */
function meaningOf(fact: DispatchFact | undefined): string {
  return fact ? JSON.stringify({ ...factForm.to(toStored(fact)), message: undefined }) : "nothing";
}

function shorten(text: string): string {
  return text.length > LONGEST_DESCRIPTION ? `${text.slice(0, LONGEST_DESCRIPTION)}…` : text;
}
