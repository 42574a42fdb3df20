import type { Holder, Principal, WithdrawalWaiting } from "@earmark/core";
import type { Output } from "@earmark/protocol";
import type { OutputTopic } from "@earmark/topics";
import type { Answer, Question } from "./answers.js";

/** One question under way. Whatever follows its first `answer` or `fail` is ignored. */
export interface Call extends Holder {
  readonly event: Question;
  readonly sentBy: Principal | null;
  /** When it times out, by `performance.now()`. */
  readonly deadline: number;
  published(): void;
  waiting(notice: WithdrawalWaiting): void;
  answer(answer: Answer): void;
  fail(error: unknown): void;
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
