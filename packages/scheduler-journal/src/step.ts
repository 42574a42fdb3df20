import type { Principal } from "@earmark/core";
import { avro, compile, MessageSet, Sink, Source } from "@earmark/protocol";

/** With one input topic for both kinds, every record counts as from `settlements`. */
export type InputOrigin = "withdrawals" | "settlements";

/**
 * One input as it was folded, and what came of it. A commit of the scheduler's journal is a run of
 * these in plain Avro.
 */
export interface Step {
  /** `clock`: time passed with no record. `start`: a scheduler took the partition over. */
  readonly origin: InputOrigin | "clock" | "start";
  /** On the input topic; otherwise 0. */
  readonly offset: number;
  readonly time: number;
  /**
   * An event, a `Start` or a note, in single-object encoding. Empty when time merely passed, for
   * an invalid record (its `Rejection` is then the last output), and for offsets that held no record.
   */
  readonly input: Buffer;
  /** The record as it came, where that differs from `input` and a rejection must repeat it. */
  readonly original: Buffer | null;
  /** Records for the output topics, in single-object encoding. */
  readonly outputs: readonly Buffer[];
  readonly sentBy?: Principal;
}

/** Steps have no versions, so a sender is stored in `original`, around what that would have held. */
interface SentBy extends Principal {
  readonly type: "SentBy";
  readonly original: Buffer | null;
}

export const STEP_SCHEMA = avro.record("Step", "One input as it was folded, and what came of it.", [
  avro.field(
    "origin",
    avro.enumeration("StepOrigin", ["withdrawals", "settlements", "clock", "start"]),
  ),
  avro.field("offset", "long"),
  avro.field("time", avro.timestamp),
  avro.field("input", "bytes"),
  avro.optional("original", "bytes"),
  avro.field("outputs", avro.list("bytes")),
]);

export const avroSenders = new MessageSet<SentBy>({
  SentBy: avro.record("SentBy", "The token that a record's headers named.", [
    avro.field("name", "string"),
    avro.field("ownOnly", "boolean"),
    avro.optional("original", "bytes"),
  ]) satisfies avro.SchemaOf<SentBy>,
});

const codec = compile<Step>(STEP_SCHEMA);

function stored(step: Step): Step {
  const { sentBy, original } = step;
  if (!sentBy) return step;
  const { name, ownOnly } = sentBy;
  return { ...step, original: avroSenders.encode({ type: "SentBy", name, ownOnly, original }) };
}

/** A record that was a valid event cannot have this fingerprint, and no other is kept as `original`. */
function loaded(step: Step): Step {
  if (!step.original || !avroSenders.knows(step.original)) return step;
  const { name, ownOnly, original } = avroSenders.decode(step.original);
  return { ...step, original, sentBy: { name, ownOnly } };
}

/** Gathers steps into a commit's payload. */
export class StepWriter {
  private readonly sink = new Sink();

  get bytes(): number {
    return this.sink.length;
  }

  add(step: Step): void {
    codec.write(this.sink, stored(step));
  }

  take(): Buffer {
    return this.sink.take();
  }
}

/** Their buffers are views of the payload. */
export function stepsIn(payload: Buffer): Step[] {
  const source = new Source(payload);
  const steps: Step[] = [];
  while (source.remaining > 0) steps.push(loaded(codec.read(source)));
  return steps;
}
