import { type Holder, type Principal, Shares, type WithdrawalWaiting } from "@earmark/core";
import { systemClock } from "@earmark/runtime";
import type { AnswerTo, Question } from "./answers.js";
import { ClientError, clientErrorOf, outcomeUnknown } from "./errors.js";
import { checkWhole } from "./options.js";
import type { Call, Transport } from "./transport.js";

export const DEFAULT_TIMEOUT_MS = 30_000;
export const LONGEST_TIMEOUT_MS = 3_600_000;
export const DEFAULT_MAX_PENDING = 50_000;
/** Of `maxPending`: the further room for events that end a wait. They never wait, so little will do. */
const RELIEF_SHARE = 0.1;
/** How long `close` lets calls under way finish. */
const CLOSE_GRACE_MS = 3000;

export interface CallOptions {
  /** After this long the call fails with `outcome_unknown`. */
  readonly timeoutMs?: number | undefined;
  /** Stops the wait, not the request: the call fails with `outcome_unknown`. */
  readonly signal?: AbortSignal | undefined;
}

export const CALL_OPTIONS = ["timeoutMs", "signal"];

export interface AskOptions extends CallOptions {
  /** Only the topics carry it. A gateway sets it from the token. */
  readonly sentBy?: Principal | null;
  readonly onPublished?: () => void;
  readonly onWaiting?: (notice: WithdrawalWaiting) => void;
}

export interface CallerOptions {
  /** For calls that name none. 30,000 when absent. */
  readonly timeoutMs?: number | undefined;
  /** One ledger's calls under way at once; one more fails with `too_many_pending`. 50,000 when absent. */
  readonly maxPending?: number | undefined;
}

/** Gives each question its deadline and its place among a bounded number, on any transport. */
export class Caller {
  readonly timeoutMs: number;
  private readonly maxPending: number;
  private readonly calls = new Set<Call>();
  private readonly room = new Shares();
  private readonly relief = new Shares();
  /** One listener for each signal, however many calls share it. */
  private readonly bySignal = new Map<AbortSignal, { calls: Set<Call>; abort(): void }>();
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
    return this.calls.size;
  }

  /** Aborts, with the error that later calls get, on `close` or `halt`. */
  get signal(): AbortSignal {
    return this.stopped.signal;
  }

  ask<Asked extends Question>(event: Asked, options: AskOptions = {}): Promise<AnswerTo<Asked>> {
    return new Promise((resolve, reject) => {
      const { signal, timeoutMs = this.timeoutMs, sentBy = null } = options;
      this.signal.throwIfAborted();
      checkWhole("timeoutMs", timeoutMs, 1, LONGEST_TIMEOUT_MS);
      const holder = { ledger: event.ledger, token: sentBy?.name ?? null };
      const room = this.roomFor(event, holder);
      let waiting: WithdrawalWaiting | undefined;
      const end = (): boolean => {
        if (!this.calls.delete(call)) return false;
        room.add(holder, -1);
        clearTimeout(timer);
        if (signal) this.unwatch(signal, call);
        this.transport.forget(call);
        if (this.calls.size === 0) this.onIdle?.();
        return true;
      };
      const call: Call = {
        ledger: holder.ledger,
        token: holder.token,
        event,
        sentBy,
        deadline: performance.now() + timeoutMs,
        published: () => options.onPublished?.(),
        waiting: (notice) => {
          waiting = notice;
          options.onWaiting?.(notice);
        },
        answer: (answer) => end() && resolve(answer as AnswerTo<Asked>),
        fail: (error) => end() && reject(errorFor(error, event, waiting)),
      };
      const timer = setTimeout(() => {
        const why = waiting
          ? `still waiting for funds or for version ${waiting.version}`
          : "no answer";
        const message = `${why} after ${timeoutMs} ms; it is safe to send it again`;
        call.fail(outcomeUnknown(message, this.troubles().join("; ") || undefined));
      }, timeoutMs);
      this.calls.add(call);
      room.add(holder);
      if (signal?.aborted) return call.fail(aborted(signal));
      if (signal) this.watch(signal, call);
      this.transport.send(call);
    });
  }

  /** Nothing can be answered any more: calls under way are in doubt, and later ones get `cause`. */
  halt(cause: unknown): void {
    this.stopped.abort(clientErrorOf(cause));
    for (const call of this.calls) call.fail(outcomeUnknown("no answer can come", cause));
  }

  async close(): Promise<void> {
    const closed = new ClientError("closed", "the client is closed");
    this.stopped.abort(closed);
    if (this.calls.size > 0) {
      const idle = new AbortController();
      this.onIdle = () => idle.abort();
      await systemClock.sleep(CLOSE_GRACE_MS, idle.signal);
    }
    this.halt(closed);
    await this.transport.close();
  }

  private roomFor({ type }: Question, holder: Holder): Shares {
    const { room, relief, maxPending } = this;
    if (room.admits(holder, maxPending)) return room;
    const mayEndWait = type !== "withdrawal" && type !== "inquiry";
    if (mayEndWait && relief.admits(holder, Math.ceil(maxPending * RELIEF_SHARE))) return relief;
    const message = `${room.ofLedger(holder)} calls of this ledger are under way, which is its share of the limit of ${maxPending}; this one was not sent`;
    throw new ClientError("too_many_pending", message);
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

/** One failure may end many calls, and each gets an error that names its own event. */
function errorFor(fault: unknown, event: Question, waiting?: WithdrawalWaiting): unknown {
  const error = clientErrorOf(fault);
  if (!(error instanceof ClientError)) return error;
  const { code, message, cause, field } = error;
  return new ClientError(code, message, { cause, field, event, waiting });
}
