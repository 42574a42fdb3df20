import { type LedgerEvent, type Withdrawal, withdrawalsOf } from "@earmark/core";
import { avroEvents, type Output } from "@earmark/protocol";
import { answers } from "./abridged.js";
import type { Step } from "./step.js";

/** An output, with the withdrawal of its own step that it answers. A decision after a wait has none. */
export interface Paired {
  readonly output: Output;
  readonly request: Withdrawal | null;
}

/** A step's event, but for a settlement or a resync: those are large, and their outputs tell all that they did. */
export function eventIn({ origin, input }: Step): LedgerEvent | null {
  if (origin === "start" || origin === "clock" || input.length === 0) return null;
  const type = avroEvents.typeOf(input);
  return type === "settlement" || type === "resync" ? null : avroEvents.decode(input);
}

export function requestsIn(event: LedgerEvent | null): readonly Withdrawal[] {
  if (event?.type === "withdrawal") return [event];
  return event?.type === "batch" ? withdrawalsOf(event) : [];
}

/**
 * Each of a step's withdrawals has one answer, and they come in order. They are sought from the end,
 * because an expiry can decide a waiting withdrawal in the very step that repeats it.
 */
export function pairOutputs(requests: readonly Withdrawal[], outputs: readonly Output[]): Paired[] {
  const unanswered = [...requests];
  const paired = outputs.toReversed().map((output) => {
    const last = unanswered.at(-1);
    if (!last || !isAnswerTo(output, last)) return { output, request: null };
    unanswered.pop();
    return { output, request: last };
  });
  return paired.reverse();
}

function isAnswerTo(output: Output, { ledger, id }: Withdrawal): boolean {
  return answers(output) && output.id === id && output.ledger === ledger;
}
