import { present, type WithdrawalWaiting } from "@earmark/core";
import { eventToJson, type JsonObject, outputFrom } from "@earmark/protocol";
import { SendQueue } from "@earmark/runtime";
import type { OutputTopic } from "@earmark/topics";
import { answerFrom } from "../answers.js";
import { LONGEST_TIMEOUT_MS } from "../caller.js";
import { ClientError, outcomeUnknown } from "../errors.js";
import type { Call, StreamItem, StreamOptions, Transport } from "../transport.js";
import { errorFromProblem, type GatewayLink, type ProblemJson } from "./link.js";
import { readStream } from "./stream.js";

export const MOST_IN_A_BATCH = 1000;
/** Every gateway takes a body of this size. A larger event goes alone, and so fails alone. */
export const BATCH_BYTES = 262_144;
const ENVELOPE_BYTES = '{"events":[]}'.length;
/** Lets our own deadline come first, so that a timeout reads the same on every transport. */
const DEADLINE_MARGIN_MS = 1000;

/** One line of the answer to POST /v1/batch. */
export interface BatchLine {
  readonly index: number;
  readonly answer?: JsonObject;
  readonly waiting?: JsonObject;
  readonly problem?: ProblemJson;
}

interface OpenBatch {
  /** Those whose last line has not come. */
  readonly open: Set<Call>;
  readonly stop: AbortController;
  /** The gateway still waits for a call that has given up here, so it will not end the response. */
  hasAbandoned: boolean;
}

/** Sends concurrent calls as one request, whose answers stream back as each is ready. */
export class HttpTransport implements Transport {
  private readonly queue = new SendQueue<Call>(
    () => this.sendNext(),
    (call) => call,
  );
  private readonly unsent = new Map<Call, string>();
  private readonly batchOf = new Map<Call, OpenBatch>();

  constructor(private readonly link: GatewayLink) {}

  send(call: Call): void {
    const { event } = call;
    const json = eventToJson(event);
    if (event.type === "settlement") json.previous = event.previous;
    this.unsent.set(call, JSON.stringify(json));
    this.queue.add(call);
  }

  forget(call: Call): void {
    this.queue.delete(call);
    this.unsent.delete(call);
    const batch = this.batchOf.get(call);
    this.batchOf.delete(call);
    if (!batch) return;
    if (batch.open.delete(call)) batch.hasAbandoned = true;
    if (batch.hasAbandoned && batch.open.size === 0) batch.stop.abort();
  }

  stream(topic: OutputTopic, options: StreamOptions): AsyncIterable<StreamItem> {
    return readStream(this.link, topic, options);
  }

  /** Each request ends with its calls. */
  async close(): Promise<void> {}

  /** The gateway's headers say that a batch is published; waiting for them keeps the calls in order. */
  private async sendNext(): Promise<void> {
    const textOf = (call: Call): string => present(this.unsent.get(call));
    let bytes = ENVELOPE_BYTES;
    const calls = this.queue.take(MOST_IN_A_BATCH, (call) => {
      bytes += Buffer.byteLength(textOf(call)) + 1;
      return bytes <= BATCH_BYTES;
    });
    if (calls.length === 0) return;
    const body = `{"events":[${calls.map(textOf).join(",")}]}`;
    for (const call of calls) this.unsent.delete(call);
    await new Promise<void>((published) => void this.post(calls, body, published).then(published));
  }

  private async post(calls: readonly Call[], body: string, published: () => void): Promise<void> {
    const batch = { open: new Set(calls), stop: new AbortController(), hasAbandoned: false };
    for (const call of calls) this.batchOf.set(call, batch);
    const leftMs = Math.max(0, ...calls.map(({ deadline }) => deadline - performance.now()));
    const timeoutMs = Math.min(LONGEST_TIMEOUT_MS, Math.ceil(leftMs) + DEADLINE_MARGIN_MS);
    const request = { body, signal: batch.stop.signal };
    let failure = outcomeUnknown("the gateway ended its response early");
    try {
      const path = `/v1/batch?timeoutMs=${timeoutMs}`;
      for await (const text of this.link.lines("POST", path, request, published)) {
        if (text === "") continue;
        const { index, answer, waiting, problem } = JSON.parse(text) as BatchLine;
        const call = calls[index];
        if (!call) continue;
        if (waiting) call.waiting(outputFrom(waiting) as WithdrawalWaiting);
        const result = answer ? answerFrom(answer) : problem && errorFromProblem(problem);
        if (!result) continue;
        batch.open.delete(call);
        if (result instanceof ClientError) call.fail(result);
        else call.answer(result);
      }
    } catch (error) {
      failure =
        error instanceof ClientError ? error : outcomeUnknown("the answer is unreadable", error);
    }
    for (const call of batch.open) call.fail(failure);
  }
}
