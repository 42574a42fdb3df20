import { Heap, type Holder, present, Shares } from "@earmark/core";
import { systemClock } from "@earmark/runtime";
import type { AnswerTo, Question } from "./answers.js";
import { ClientError, clientErrorOf, outcomeUnknown } from "./errors.js";
import { checkWhole } from "./options.js";
import { type AskOptions, type Listener, NO_OPTIONS, Pending } from "./pending.js";
import type { Call, Transport } from "./transport.js";

export const DEFAULT_TIMEOUT_MS = 30_000;
export const LONGEST_TIMEOUT_MS = 3_600_000;
export const DEFAULT_MAX_PENDING = 50_000;
/** Of `maxPending`: the further room for events that end a wait. They never wait, so little will do. */
const RELIEF_SHARE = 0.1;
/** How long `close` lets calls under way finish. */
const CLOSE_GRACE_MS = 3000;

/** Withdrawals that are asked for within this time, and before the first is sent, are kept as one call. */
const JOIN_MS = 2;

export const CALL_OPTIONS = ["timeoutMs", "signal"];

export interface CallerOptions {
  /** For calls that name none. 30,000 when absent. */
  readonly timeoutMs?: number | undefined;
  /** One ledger's calls under way at once; one more fails with `too_many_pending`. 50,000 when absent. */
  readonly maxPending?: number | undefined;
}

/** Settles a promise for each question of a call. */
class Promises implements Listener {
  readonly resolvers: (((answer: unknown) => void) | undefined)[] = [];

  answer(index: number, answer: unknown): void {
    this.resolvers[index]?.(answer);
    this.resolvers[index] = undefined;
  }

  fail(index: number, error: unknown): void {
    this.answer(index, Promise.reject(error));
  }
}

function mayJoin({ type }: Question, options: AskOptions): boolean {
  const { sentBy, traceparent, onPublished, onWaiting } = options;
  return type === "withdrawal" && !sentBy && !traceparent && !onPublished && !onWaiting;
}

/** Gives each question its deadline and its place among a bounded number, on any transport. */
export class Caller {
  readonly timeoutMs: number;
  readonly maxPending: number;
  private readonly calls = new Heap<Pending>((a, b) => a.deadline < b.deadline);
  /** One for all calls. It is not set again for each, and so may find that none is due. */
  private alarm: { readonly at: number; readonly timer: NodeJS.Timeout } | undefined;
  private readonly room = new Shares();
  private readonly relief = new Shares();
  /** One listener for each signal, however many calls share it. */
  private readonly bySignal = new Map<AbortSignal, { calls: Set<Call>; abort(): void }>();
  /** Each ledger's newest call, if withdrawals may join it. */
  private readonly newest = new Map<string, { call: Pending; promises: Promises }>();
  private readonly stopped = new AbortController();
  private onIdle: (() => void) | undefined;

  constructor(
    readonly transport: Transport,
    { timeoutMs = DEFAULT_TIMEOUT_MS, maxPending = DEFAULT_MAX_PENDING }: CallerOptions = {},
    /** What is known to be wrong, for the message of a timeout. */
    private readonly troubles: () => readonly string[] = () => [],
  ) {
    this.timeoutMs = checkWhole("timeoutMs", timeoutMs, 1, LONGEST_TIMEOUT_MS);
    this.maxPending = checkWhole("maxPending", maxPending, 1, 10_000_000);
  }

  get pending(): number {
    return this.room.total + this.relief.total;
  }

  /** Aborts, with the error that later calls get, on `close` or `halt`. */
  get signal(): AbortSignal {
    return this.stopped.signal;
  }

  ask<Asked extends Question>(event: Asked, options = NO_OPTIONS): Promise<AnswerTo<Asked>> {
    return new Promise((resolve) => {
      const isPlain = mayJoin(event, options) && !this.signal.aborted;
      const newest = isPlain ? this.newest.get(event.ledger) : undefined;
      const { signal, timeoutMs = this.timeoutMs } = options;
      const joins = newest?.call.join(event, signal, timeoutMs, this.maxPending);
      const promises = newest && joins ? newest.promises : new Promises();
      promises.resolvers.push(resolve as (answer: unknown) => void);
      if (joins) return;
      const call = this.begin([event], options, promises, isPlain ? JOIN_MS : 0);
      if (isPlain && call && !call.isOver) this.newest.set(event.ledger, { call, promises });
    });
  }

  /** Sends one question, or withdrawals for one ledger. It throws only for a bad option. */
  open(events: readonly Question[], options: AskOptions, listener: Listener): void {
    this.begin(events, options, listener, 0);
  }

  private begin(
    events: readonly Question[],
    options: AskOptions,
    listener: Listener,
    joinMs: number,
  ): Pending | undefined {
    const { signal, timeoutMs = this.timeoutMs, sentBy } = options;
    checkWhole("timeoutMs", timeoutMs, 1, LONGEST_TIMEOUT_MS);
    const { type, ledger } = present(events[0]);
    this.newest.delete(ledger);
    const holder = { ledger, token: sentBy?.name ?? null };
    const [room, taken] = this.roomFor(type, holder, events.length);
    for (let index = taken; index < events.length; index++)
      listener.fail(index, this.signal.reason ?? this.tooMany(holder, taken));
    if (taken === 0) return void listener.done?.();
    const asked = taken < events.length ? events.slice(0, taken) : events;
    const call = new Pending(asked, options, timeoutMs, room, listener, this.end, joinMs);
    this.calls.add(call);
    this.setAlarm(call.deadline);
    if (signal?.aborted) return void call.fail(aborted(signal));
    if (signal) this.watch(signal, call);
    this.transport.send(call);
    return call;
  }

  /** Nothing can be answered any more: calls under way are in doubt, and later ones get `cause`. */
  halt(cause: unknown): void {
    this.stopped.abort(clientErrorOf(cause));
    for (const call of [...this.calls.values()])
      call.fail(outcomeUnknown("no answer can come", cause));
    clearTimeout(this.alarm?.timer);
  }

  async close(): Promise<void> {
    const closed = new ClientError("closed", "the client is closed");
    this.stopped.abort(closed);
    if (this.pending > 0) {
      const idle = new AbortController();
      this.onIdle = () => idle.abort();
      await systemClock.sleep(CLOSE_GRACE_MS, idle.signal);
    }
    this.halt(closed);
    await this.transport.close();
  }

  /** With how many of the questions it has room for. */
  private roomFor(type: Question["type"], holder: Holder, count: number): [Shares, number] {
    const { room, relief, maxPending } = this;
    let taken = this.signal.aborted ? 0 : count;
    while (taken > 0 && !room.admits(holder, maxPending, taken)) taken--;
    const mayEndWait = type !== "withdrawal" && type !== "inquiry" && !this.signal.aborted;
    if (taken > 0 || !mayEndWait) return [room, taken];
    return [relief, relief.admits(holder, Math.ceil(maxPending * RELIEF_SHARE)) ? 1 : 0];
  }

  private tooMany(holder: Holder, taken: number): ClientError {
    const message = `${this.room.ofLedger(holder) + taken} calls of this ledger are under way, which is its share of the limit of ${this.maxPending}; this one was not sent`;
    return new ClientError("too_many_pending", message);
  }

  private readonly end = (call: Pending): void => {
    this.calls.remove(call);
    if (this.newest.get(call.ledger)?.call === call) this.newest.delete(call.ledger);
    if (call.signal) this.unwatch(call.signal, call);
    this.transport.forget(call);
    if (this.pending > 0) return;
    this.alarm?.timer.unref();
    this.onIdle?.();
  };

  private setAlarm(at: number): void {
    if (this.alarm && this.alarm.at <= at) return void this.alarm.timer.ref();
    clearTimeout(this.alarm?.timer);
    this.alarm = { at, timer: setTimeout(() => this.expire(), Math.ceil(at - performance.now())) };
  }

  private expire(): void {
    const { calls } = this;
    const now = performance.now();
    const troubles = this.troubles().join("; ") || undefined;
    this.alarm = undefined;
    for (let call = calls.peek(); call && call.deadline <= now; call = calls.peek())
      call.timeOut(troubles);
    const next = calls.peek();
    if (next) this.setAlarm(next.deadline);
  }

  private watch(signal: AbortSignal, call: Call): void {
    const known = this.bySignal.get(signal);
    if (known) return void known.calls.add(call);
    const calls = new Set([call]);
    const abort = (): void => {
      const error = aborted(signal);
      for (const each of calls) each.fail(error);
    };
    this.bySignal.set(signal, { calls, abort });
    signal.addEventListener("abort", abort);
  }

  private unwatch(signal: AbortSignal, call: Call): void {
    const watch = this.bySignal.get(signal);
    if (!watch?.calls.delete(call) || watch.calls.size > 0) return;
    this.bySignal.delete(signal);
    signal.removeEventListener("abort", watch.abort);
  }
}

export function aborted(signal: AbortSignal): ClientError {
  return outcomeUnknown("the call was aborted", signal.reason);
}
