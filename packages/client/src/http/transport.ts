import { present } from "@earmark/core";
import { SendQueue } from "@earmark/runtime";
import type { OutputTopic } from "@earmark/topics";
import { LONGEST_TIMEOUT_MS } from "../caller.js";
import { ClientError, outcomeUnknown } from "../errors.js";
import type { Call, StreamItem, StreamOptions, Transport } from "../transport.js";
import { AVRO, type Dialect, JSON_LINES } from "./dialects.js";
import { errorFromProblem, type GatewayLink } from "./link.js";
import { MOST_IN_A_BATCH, type Request, requestsFor, type Slot, shelveIn } from "./requests.js";
import { readStream } from "./stream.js";

/** Lets our own deadline come first, so that a timeout reads the same on every transport. */
const DEADLINE_MARGIN_MS = 1000;
/** A gateway that knew no Avro may have been upgraded since. */
const JSON_FOR_MS = 60_000;
/** Each refuses a request whole, for a form that the gateway does not know. */
const NOT_UNDERSTOOD: readonly string[] = ["unsupported_media_type", "unknown_schema"];

interface Open {
  /** How many questions of each call the gateway has yet to end. */
  readonly left: Map<Call, number>;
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
  private readonly openFor = new Map<Call, Open[]>();
  private jsonUntil = Number.NEGATIVE_INFINITY;

  constructor(private readonly link: GatewayLink) {}

  send(call: Call): void {
    this.queue.add(call);
  }

  forget(call: Call): void {
    this.queue.delete(call);
    for (const open of this.openFor.get(call) ?? []) {
      if (open.left.get(call)) open.hasAbandoned = true;
      open.left.delete(call);
      if (open.hasAbandoned && open.left.size === 0) open.stop.abort();
    }
    this.openFor.delete(call);
  }

  stream(topic: OutputTopic, options: StreamOptions): AsyncIterable<StreamItem> {
    return readStream(this.link, topic, options);
  }

  /** Each request ends with its calls. */
  async close(): Promise<void> {}

  private async sendNext(): Promise<void> {
    let questions = 0;
    const calls = this.queue.take(MOST_IN_A_BATCH, ({ count }) => {
      questions += count;
      return questions <= MOST_IN_A_BATCH;
    });
    const slots: Slot[] = [];
    for (const call of calls) {
      for (let index = 0; index < call.count; index++) slots.push({ call, index });
    }
    await this.sendAll(slots, performance.now() < this.jsonUntil ? JSON_LINES : AVRO);
  }

  /** The gateway's headers say that a request is published; waiting for them keeps the calls in order. */
  private async sendAll(slots: readonly Slot[], dialect: Dialect): Promise<void> {
    for (const request of requestsFor(slots, dialect)) {
      if (dialect === AVRO) shelveIn(request);
      const isUnderstood = await new Promise<boolean>((sent) => {
        void this.post(request, dialect, () => sent(true)).then(sent);
      });
      if (isUnderstood) continue;
      this.jsonUntil = performance.now() + JSON_FOR_MS;
      await this.sendAll(request.slots, JSON_LINES);
    }
  }

  /** False if the gateway took none of it because it does not know the dialect. */
  private async post(
    { slots, body }: Request,
    dialect: Dialect,
    published: () => void,
  ): Promise<boolean> {
    const open: Open = { left: new Map(), stop: new AbortController(), hasAbandoned: false };
    const { left } = open;
    for (const { call } of slots) left.set(call, (left.get(call) ?? 0) + 1);
    let deadline = 0;
    for (const call of left.keys()) {
      this.openFor.set(call, [...(this.openFor.get(call) ?? []), open]);
      deadline = Math.max(deadline, call.deadline);
    }
    const leftMs = Math.max(0, Math.ceil(deadline - performance.now()));
    const path = `/v1/batch?timeoutMs=${Math.min(LONGEST_TIMEOUT_MS, leftMs + DEADLINE_MARGIN_MS)}`;
    const unheard: (Slot | undefined)[] = slots.slice();
    const end = (at: number): Slot | undefined => {
      const slot = unheard[at];
      const count = slot && left.get(slot.call);
      if (!slot || !count) return undefined;
      unheard[at] = undefined;
      if (count > 1) left.set(slot.call, count - 1);
      else left.delete(slot.call);
      if (open.hasAbandoned && left.size === 0) open.stop.abort();
      return slot;
    };
    let failure: ClientError | undefined;
    try {
      const options = { body, type: dialect.type, signal: open.stop.signal };
      await dialect.read(this.link.pieces("POST", path, options, published), {
        answer(at, answer) {
          const slot = end(at);
          // Of a settlement that we cut, only the whole is an answer.
          if (slot?.part && "status" in answer && answer.status === "partial") return;
          slot?.call.answer(slot.index, answer);
        },
        waiting: (at, notice) => unheard[at]?.call.waiting(present(slots[at]).index, notice),
        problem(at, problem) {
          const slot = end(at);
          slot?.call.fail(errorFromProblem(problem), slot.index);
        },
      });
    } catch (error) {
      failure =
        error instanceof ClientError ? error : outcomeUnknown("the answer is unreadable", error);
    }
    if (failure && dialect !== JSON_LINES && NOT_UNDERSTOOD.includes(failure.code)) return false;
    for (const slot of unheard)
      slot?.call.fail(
        failure ?? outcomeUnknown("the gateway ended its response early"),
        slot.index,
      );
    return true;
  }
}
