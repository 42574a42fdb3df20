import type { Holder, Principal, WithdrawalWaiting } from "@earmark/core";
import type { Output } from "@earmark/protocol";
import type { OutputTopic } from "@earmark/topics";
import type { Answer, Question } from "./answers.js";

export const MOST_IN_A_CALL = 1000;
/** A smaller call keeps its events. */
export const LEAST_SHELVED = 64;

/**
 * One question under way, or several withdrawals for one ledger. Whatever follows a question's first
 * `answer` or `fail` is ignored.
 */
export interface Call extends Holder {
  readonly count: number;
  readonly events: readonly Question[];
  readonly sentBy: Principal | null;
  readonly traceparent: string | undefined;
  /** When it times out, by `performance.now()`. */
  readonly deadline: number;
  /** Each of its questions has ended. */
  readonly isOver: boolean;
  /** Lets go of the events, which `unpack` can make again. Kept, they would be most of a client's garbage. */
  shelve(unpack: () => readonly Question[]): void;
  /** No later call can pass it now. An answer or a notice says so too, and may come instead. */
  published(): void;
  waiting(index: number, notice: WithdrawalWaiting): void;
  answer(index: number, answer: Answer): void;
  /** Of one question, or else of all that are left. */
  fail(error: unknown, index?: number): void;
}

export interface StreamOptions {
  /** By default, every ledger that the caller may read. */
  readonly ledger?: string | undefined;
  /** `"start"` (the default), `"now"`, or the `position` of the last record that was handled. */
  readonly from?: string | undefined;
  /** By default it waits for more, through outages. With false, it ends at what exists now. */
  readonly follow?: boolean | undefined;
  /** Ends the iteration. */
  readonly signal?: AbortSignal | undefined;
}

export interface StreamItem {
  /** Null when only the position has moved. */
  readonly output: Output | null;
  readonly position: string;
}

/** How calls reach the scheduler: through the topics, or through a gateway. */
export interface Transport {
  /** Keeps the order of calls for one ledger. Ends none before it has returned. */
  send(call: Call): void;
  /** The call has ended, for whatever reason. If it is still unsent, it stays so. */
  forget(call: Call): void;
  stream(topic: OutputTopic, options: StreamOptions): AsyncIterable<StreamItem>;
  close(): Promise<void>;
}
