import type { HeapItem, Principal, Shares, WithdrawalWaiting } from "@earmark/core";
import { present } from "@earmark/core";
import type { Answer, Question } from "./answers.js";
import { ClientError, clientErrorOf, outcomeUnknown } from "./errors.js";
import { type Call, MOST_IN_A_CALL } from "./transport.js";

/** Hears of each question once, by `answer` or `fail`. */
export interface Listener {
  answer(index: number, answer: Answer): void;
  fail(index: number, error: unknown): void;
  /** After the last of those. */
  done?(): void;
}

export interface CallOptions {
  /** After this long the call fails with `outcome_unknown`. */
  readonly timeoutMs?: number | undefined;
  /** Stops the wait, not the request: the call fails with `outcome_unknown`. */
  readonly signal?: AbortSignal | undefined;
}

export interface AskOptions extends CallOptions {
  /** Only the topics carry it. A gateway sets it from the token. */
  readonly sentBy?: Principal | null;
  /** Goes as a header of the record, which a scheduler of an earlier release passes over. */
  readonly traceparent?: string | undefined;
  readonly onPublished?: () => void;
  readonly onWaiting?: (notice: WithdrawalWaiting, index: number) => void;
}

const NOBODY: Listener = { answer() {}, fail() {} };
export const NO_OPTIONS: AskOptions = {};
const NO_QUESTIONS: readonly Question[] = [];
const CLOSED = Number.NEGATIVE_INFINITY;

/** What a caller keeps of a call. */
export class Pending implements Call, HeapItem {
  readonly ledger: string;
  readonly token: string | null;
  readonly sentBy: Principal | null;
  readonly deadline: number;
  /** Apart from `options`, which their owner may change. */
  readonly signal: AbortSignal | undefined;
  heapIndex = -1;
  private questions: readonly Question[] | (() => readonly Question[]);
  private open: number;
  /** Of its room. It is given back at once, unless some must wait, or each has a caller of its own. */
  private held: number;
  private readonly ended: boolean[];
  /** Until when withdrawals may join it. */
  private joinsUntil: number;
  private notices: Map<number, WithdrawalWaiting> | undefined;

  constructor(
    events: readonly Question[],
    private options: AskOptions,
    private readonly timeoutMs: number,
    private readonly room: Shares,
    private listener: Listener,
    private readonly onOver: (call: Pending) => void,
    private readonly joinMs = 0,
  ) {
    this.ledger = present(events[0]).ledger;
    this.signal = options.signal;
    this.sentBy = options.sentBy ?? null;
    this.token = this.sentBy?.name ?? null;
    const from = performance.now() + joinMs;
    this.joinsUntil = joinMs > 0 ? from : CLOSED;
    this.deadline = from + timeoutMs;
    this.questions = events;
    this.open = events.length;
    this.held = events.length;
    this.ended = new Array(events.length).fill(false);
    room.add(this, events.length);
  }

  /** Once this or `events` has been read, neither changes. */
  get count(): number {
    this.joinsUntil = CLOSED;
    return this.ended.length;
  }

  get events(): readonly Question[] {
    this.joinsUntil = CLOSED;
    if (typeof this.questions === "function") this.questions = this.questions();
    return this.questions;
  }

  /** Takes one more withdrawal of its ledger, if that has the same options, and there is time and room. */
  join(
    event: Question,
    signal: AbortSignal | undefined,
    timeoutMs: number,
    maxPending: number,
  ): boolean {
    const { ended, room } = this;
    if (ended.length === MOST_IN_A_CALL || !(performance.now() <= this.joinsUntil)) return false;
    if (signal !== this.signal || timeoutMs !== this.timeoutMs) return false;
    if (!room.admits(this, maxPending)) return false;
    room.add(this);
    (this.questions as Question[]).push(event);
    ended.push(false);
    this.open++;
    this.held++;
    return true;
  }

  shelve(unpack: () => readonly Question[]): void {
    this.questions = unpack;
  }

  get traceparent(): string | undefined {
    return this.options.traceparent;
  }

  get isOver(): boolean {
    return this.open === 0;
  }

  published(): void {
    this.options.onPublished?.();
  }

  waiting(index: number, notice: WithdrawalWaiting): void {
    if (this.ended[index] !== false) return;
    this.notices ??= new Map();
    this.notices.set(index, notice);
    this.giveBack();
    this.published();
    this.options.onWaiting?.(notice, index);
  }

  answer(index: number, answer: Answer): void {
    if (this.ended[index] !== false) return;
    this.listener.answer(index, answer);
    this.end(index);
  }

  fail(error: unknown, only?: number): void {
    const indexes = only === undefined ? this.ended.keys() : [only];
    for (const index of indexes) {
      if (this.ended[index] !== false) continue;
      const event = present(this.events[index]);
      this.listener.fail(index, errorFor(error, event, this.notices?.get(index)));
      this.end(index);
    }
  }

  timeOut(troubles: string | undefined): void {
    for (const [index, hasEnded] of this.ended.entries()) {
      if (hasEnded) continue;
      const waiting = this.notices?.get(index);
      const why = waiting
        ? `still waiting for funds or for version ${waiting.version}`
        : "no answer";
      const message = `${why} after ${this.timeoutMs} ms; it is safe to send it again`;
      this.fail(outcomeUnknown(message, troubles), index);
    }
  }

  private giveBack(): void {
    this.room.add(this, this.open - this.held);
    this.held = this.open;
  }

  private end(index: number): void {
    this.ended[index] = true;
    if (--this.open > 0 && !this.notices && this.joinMs === 0) return;
    this.giveBack();
    if (this.open > 0) return;
    this.onOver(this);
    this.listener.done?.();
    // The tables that a Map has outgrown keep this alive until a full collection, and with it every answer.
    this.listener = NOBODY;
    this.options = NO_OPTIONS;
    this.questions = NO_QUESTIONS;
  }
}

/** One failure may end many questions, and each gets an error that names its own event. */
function errorFor(fault: unknown, event: Question, waiting?: WithdrawalWaiting): unknown {
  const error = clientErrorOf(fault);
  if (!(error instanceof ClientError)) return error;
  const { code, message, cause, field } = error;
  return new ClientError(code, message, { cause, field, event, waiting });
}
