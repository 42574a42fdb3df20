import { avroOutputs, decodeOutput, type Output } from "@earmark/protocol";
import {
  countIn,
  isAbridged,
  outputsOf,
  type Step,
  stepsIn,
  storedOutputs,
} from "@earmark/scheduler-journal";
import { type OutputTopic, topicOfOutput } from "@earmark/topics";

export type Counts = Record<OutputTopic, number>;

const topicOf = (avro: Buffer): OutputTopic => topicOfOutput(avroOutputs.typeOf(avro));

/** A commit's outputs, less the lists of balances, which are large and answer nobody. */
export function forEachAnswer(payload: Buffer, visit: (output: Output) => void): void {
  for (const step of stepsIn(payload)) {
    const stored = storedOutputs(step);
    const outputs = stored.some(isAbridged)
      ? outputsOf(step)
      : stored.filter((avro) => avroOutputs.typeOf(avro) !== "BalancesChanged").map(decodeOutput);
    for (const output of outputs) visit(output);
  }
}

/** Each output of a commit, in single-object encoding. */
export function forEachOutput(
  payload: Buffer,
  visit: (which: OutputTopic, avro: Buffer) => void,
): void {
  for (const { outputs } of stepsIn(payload))
    for (const avro of outputs) visit(topicOf(avro), avro);
}

/** Those for one topic. Approvals are spelled out only for theirs. */
export function outputsFor(which: OutputTopic, step: Step): Buffer[] {
  const all = which === "decisions" ? step.outputs : storedOutputs(step);
  return all.filter((avro) => !isAbridged(avro) && topicOf(avro) === which);
}

export function countedOn(before: Counts, steps: readonly Step[]): Counts {
  const counts = { ...before };
  for (const step of steps) {
    for (const stored of storedOutputs(step)) {
      if (isAbridged(stored)) counts.decisions += countIn(stored);
      else counts[topicOf(stored)]++;
    }
  }
  return counts;
}
