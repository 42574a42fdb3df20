import type { DispatchFact } from "@earmark/dispatcher-core";
import { avro, compile, Sink, Source } from "@earmark/protocol";
import {
  avroPayoutFacts,
  avroPayoutInputs,
  fromStored,
  type PayoutInput,
  toStored,
} from "./schemas.js";

/** One input and what came of it. A commit of the dispatcher's journal is a run of these. */
export interface PayoutStep {
  readonly time: number;
  readonly input: PayoutInput;
  readonly facts: readonly DispatchFact[];
}

/** Inputs and facts are single objects, so that each names its own schema. */
export const PAYOUT_STEP_SCHEMA = avro.record(
  "PayoutStep",
  "One input of the dispatcher, and what came of it.",
  [
    avro.field("time", avro.timestamp),
    avro.field("input", "bytes"),
    avro.field("facts", avro.list("bytes")),
  ],
);

const codec = compile<{ time: number; input: Buffer; facts: Buffer[] }>(PAYOUT_STEP_SCHEMA);

export function encodePayoutSteps(steps: readonly PayoutStep[]): Buffer {
  const sink = new Sink();
  for (const { time, input, facts } of steps) {
    codec.write(sink, {
      time,
      input: avroPayoutInputs.encode(input),
      facts: facts.map((fact) => avroPayoutFacts.encode(toStored(fact))),
    });
  }
  return sink.take();
}

export function payoutStepsIn(payload: Buffer): PayoutStep[] {
  const source = new Source(payload);
  const steps: PayoutStep[] = [];
  while (source.remaining > 0) {
    const { time, input, facts } = codec.read(source);
    steps.push({
      time,
      input: avroPayoutInputs.decode(input),
      facts: facts.map((fact) => fromStored(avroPayoutFacts.decode(fact))),
    });
  }
  return steps;
}

/** How many entries of the scheduler's journal a commit says were read; 0 if it does not say. */
export function entriesReadIn(payload: Buffer): number {
  const last = payoutStepsIn(payload).findLast(({ input }) => input.type === "Read")?.input;
  return last?.type === "Read" ? last.answers.revision : 0;
}
