import { avro, compile, Sink, Source } from "@earmark/protocol";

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

const codec = compile<Step>(STEP_SCHEMA);

/** Gathers steps into a commit's payload. */
export class StepWriter {
  private readonly sink = new Sink();

  get bytes(): number {
    return this.sink.length;
  }

  add(step: Step): void {
    codec.write(this.sink, step);
  }

  take(): Buffer {
    return this.sink.take();
  }
}

/** Their buffers are views of the payload. */
export function stepsIn(payload: Buffer): Step[] {
  const source = new Source(payload);
  const steps: Step[] = [];
  while (source.remaining > 0) steps.push(codec.read(source));
  return steps;
}
