// Batches between our own client and gateway, in Avro. All numbers are Avro longs.
//
//   request  = event*             each in single-object encoding; a batch counts as its withdrawals
//   response = (length frame*)*   a block of length 0 keeps the connection alive
//   frame    = index kind body    an output in single-object encoding, or a problem's JSON as a string

import type { LedgerEvent, WithdrawalWaiting } from "@earmark/core";
import { avroEvents, avroOutputs, type Output, outputAsOf, Sink, Source } from "@earmark/protocol";
import type { Answer } from "../answers.js";

export const WIRE_TYPE = "application/vnd.earmark.batch+avro";
export const WIRE_HEARTBEAT = "\0";

const KINDS = ["answer", "repeat", "waiting", "problem"] as const;
/** Well above the largest record. */
const LONGEST_BLOCK = 64 * 2 ** 20;

export interface ProblemJson {
  readonly code: string;
  readonly detail: string;
  readonly field?: string;
  readonly hold?: unknown;
}

/** Told what became of each of a request's questions. */
export interface Hearer {
  answer(index: number, answer: Answer): void;
  waiting(index: number, notice: WithdrawalWaiting): void;
  problem(index: number, problem: ProblemJson): void;
}

/** Not yet validated. Throws `InvalidEvent`. */
export function eventsIn(body: Buffer): LedgerEvent[] {
  const source = new Source(body);
  const events: LedgerEvent[] = [];
  while (source.remaining > 0) events.push(avroEvents.read(source));
  return events;
}

/** Gathers frames for a reader of `version`. */
export class FrameWriter {
  private readonly sink = new Sink(512);

  constructor(private readonly version: number) {}

  answer(index: number, answer: Answer): void {
    this.output(index, answer.type === "Decision" && answer.repeat ? "repeat" : "answer", answer);
  }

  waiting(index: number, notice: WithdrawalWaiting): void {
    this.output(index, "waiting", notice);
  }

  problem(index: number, problem: object): void {
    this.begin(index, "problem").writeString(JSON.stringify(problem));
  }

  /** Those since the last call, as one block. */
  take(): Buffer {
    const frames = this.sink.take();
    const block = new Sink(frames.length + 10);
    block.writeBytes(frames);
    return block.take();
  }

  private output(index: number, kind: (typeof KINDS)[number], output: Output): void {
    avroOutputs.write(this.begin(index, kind), outputAsOf(this.version, output) ?? output);
  }

  private begin(index: number, kind: (typeof KINDS)[number]): Sink {
    this.sink.writeLong(index);
    this.sink.writeIndex(KINDS.indexOf(kind));
    return this.sink;
  }
}

export async function readFrames(pieces: AsyncIterable<Uint8Array>, hearer: Hearer): Promise<void> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const piece of pieces) {
    const source = new Source(Buffer.concat([rest, piece]));
    for (let start = 0; ; start = source.position) {
      const length = source.hasLong() ? source.readLong() : null;
      if (length !== null && (length < 0 || length > LONGEST_BLOCK))
        throw new Error("it is not from a gateway");
      if (length === null || length > source.remaining) {
        rest = source.bytes.subarray(start);
        break;
      }
      const end = source.position + length;
      while (source.position < end) readFrame(source, hearer);
    }
  }
}

function readFrame(source: Source, hearer: Hearer): void {
  const index = source.readLong();
  const kind = KINDS[source.readIndex(KINDS.length)];
  if (kind === "problem") return hearer.problem(index, JSON.parse(source.readString()));
  const output = avroOutputs.read(source);
  if (kind === "waiting") return hearer.waiting(index, output as WithdrawalWaiting);
  if (output.type === "Decision") (output as { repeat?: boolean }).repeat = kind === "repeat";
  hearer.answer(index, output as Answer);
}
