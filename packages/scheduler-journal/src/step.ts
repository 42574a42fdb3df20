import type { LedgerEvent, Principal } from "@earmark/core";
import {
  avro,
  avroEvents,
  avroOutputs,
  compile,
  decodeOutput,
  MessageSet,
  type Output,
  Sink,
  Source,
} from "@earmark/protocol";
import { isAbridged, spellOut } from "./abridged.js";

/** With one input topic for both kinds, every record counts as from `settlements`. */
export type InputOrigin = "withdrawals" | "settlements";

/** As a step's offset: its input was handed to the scheduler directly, and is on no topic. */
export const NO_OFFSET = -1;

/**
 * One input as it was folded, and what came of it. A commit of the scheduler's journal is a run of
 * these in plain Avro.
 */
export interface Step {
  /** `clock`: time passed with no record. `start`: a scheduler took the partition over. */
  readonly origin: InputOrigin | "clock" | "start";
  /** On the input topic, or `NO_OFFSET`. 0 for the other origins. */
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

/** One whose approvals are stored abridged, and spelled out only for who asks. */
class AbridgedStep implements Step {
  declare readonly origin: Step["origin"];
  declare readonly offset: number;
  declare readonly time: number;
  declare readonly input: Buffer;
  declare readonly original: Buffer | null;
  declare readonly sentBy?: Principal;
  readonly #stored: readonly Buffer[];
  #outputs: readonly Buffer[] | undefined;

  constructor({ origin, offset, time, input, original, outputs, sentBy }: Step) {
    this.origin = origin;
    this.offset = offset;
    this.time = time;
    this.input = input;
    this.original = original;
    if (sentBy) this.sentBy = sentBy;
    this.#stored = outputs;
  }

  get stored(): readonly Buffer[] {
    return this.#stored;
  }

  get outputs(): readonly Buffer[] {
    this.#outputs ??= spellOut(
      avroEvents.decode(this.input),
      this.#stored,
      (bytes) => bytes,
      (output) => avroOutputs.encode(output),
    );
    return this.#outputs;
  }
}

/** The step for one whose `outputs` are as they are stored. */
export function fromStored(step: Step): Step {
  return step.outputs.some(isAbridged) ? new AbridgedStep(step) : step;
}

export function storedOutputs(step: Step): readonly Buffer[] {
  return step instanceof AbridgedStep ? step.stored : step.outputs;
}

/** Quicker than decoding its `outputs`, the more so for one who has decoded its event. */
export function outputsOf(step: Step, event?: LedgerEvent | null): Output[] {
  if (!(step instanceof AbridgedStep)) return step.outputs.map(decodeOutput);
  return spellOut(
    event ?? avroEvents.decode(step.input),
    step.stored,
    decodeOutput,
    (made) => made,
  );
}

function stored(step: Step): Step {
  const { origin, offset, time, input, sentBy } = step;
  const original = sentBy
    ? avroSenders.encode({ type: "SentBy", ...sentBy, original: step.original })
    : step.original;
  return { origin, offset, time, input, original, outputs: storedOutputs(step) };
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
  while (source.remaining > 0) steps.push(fromStored(loaded(codec.read(source))));
  return steps;
}
