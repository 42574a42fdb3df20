import type { DispatchFact } from "@earmark/dispatch";
import { avro, parseSchema, Sink, Source } from "@earmark/protocol";
import { avroPayoutFacts, avroPayoutInputs, type PayoutInput } from "./schemas.js";

/** One input and what came of it. A commit of the dispatcher's journal is a run of these. */
export interface PayoutStep {
  readonly time: number;
  readonly input: PayoutInput;
  readonly facts: readonly DispatchFact[];
}

interface StoredStep {
  readonly time: number;
  readonly input: Buffer;
  readonly facts: readonly Buffer[];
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

const stepType = parseSchema(avro.toAvsc(PAYOUT_STEP_SCHEMA));

export function encodePayoutSteps(steps: readonly PayoutStep[]): Buffer {
  const sink = new Sink();
  for (const { time, input, facts } of steps) {
    const stored: StoredStep = {
      time,
      input: avroPayoutInputs.encode(input),
      facts: facts.map((fact) => avroPayoutFacts.encode(fact)),
    };
    stepType._write(sink, stored);
  }
  return sink.take();
}

export function payoutStepsIn(payload: Buffer): PayoutStep[] {
  const source = new Source(payload);
  const steps: PayoutStep[] = [];
  while (source.remaining > 0) {
    const { time, input, facts } = stepType._read(source) as StoredStep;
    steps.push({
      time,
      input: avroPayoutInputs.decode(input),
      facts: facts.map((fact) => avroPayoutFacts.decode(fact)),
    });
  }
  return steps;
}
