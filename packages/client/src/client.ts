import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import type {
  AccountLimits,
  Activity,
  Balance,
  Decision,
  HoldChanged,
  LimitChanged,
  PayoutReturned,
  SettlementRecorded,
} from "@earmark/core";
import { InvalidEvent, isName, type Output, type Rejection } from "@earmark/protocol";
import { childController, type Logger, silentLogger } from "@earmark/runtime";
import type { OutputTopic } from "@earmark/topics";
import {
  type AnswerTo,
  type Decided,
  type Question,
  type QuestionOf,
  questionFrom,
  requireGranted,
} from "./answers.js";
import { CALL_OPTIONS, type Caller } from "./caller.js";
import { type CommitOptions, commitHold } from "./commit.js";
import { askMany } from "./many.js";
import type { CallOptions } from "./pending.js";
import "./disposal.js";
import { ClientError, clientErrorOf } from "./errors.js";
import { Hold, Refusal } from "./guard.js";
import { checkNames } from "./options.js";
import type {
  AbortRequest,
  AmendRequest,
  CommitRequest,
  InLedger,
  LimitRequest,
  ReleaseRequest,
  ReserveRequest,
  ResyncRequest,
  ReturnRequest,
  SettleRequest,
  WithdrawRequest,
} from "./requests.js";
import type { StreamOptions } from "./transport.js";

export type Positioned<Record> = Record & {
  /** Pass it as `from` to go on after this record. */
  readonly position: string;
};

export interface AccountBalance extends Balance {
  /** Absent if no term is in force. */
  readonly limits?: AccountLimits;
}

export type HoldResult<Value> =
  | { readonly approved: true; readonly decision: Decided; readonly value: Value }
  | { readonly approved: false; readonly decision: Decided };

export interface ClientOptions extends InLedger {
  /** Pino, or anything with its methods. Silent when absent. */
  readonly logger?: Logger | undefined;
}

/** One interface over every transport. */
export class Client {
  readonly #caller: Caller;
  readonly #ledger: string | undefined;
  readonly #logger: Logger;
  readonly #onClose: () => Promise<void>;
  #closing: Promise<void> | undefined;

  constructor(
    caller: Caller,
    options: ClientOptions = {},
    onClose = async (): Promise<void> => {},
  ) {
    this.#caller = caller;
    this.#ledger = options.ledger;
    this.#logger = options.logger ?? silentLogger;
    this.#onClose = onClose;
    // One for each open stream.
    setMaxListeners(0, caller.signal);
  }

  /**
   * Resolves with the first decision on this id, approved or not, so a retry is always safe. An approval
   * that has since been released, voided or has expired comes back as `AlreadyExecuted`, with its `state`.
   */
  withdraw(request: WithdrawRequest, options?: CallOptions): Promise<Decided> {
    // Not `async`, which would keep one more promise for each call under way.
    try {
      return this.#ask(this.#question("withdrawal", request), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /**
   * As `withdraw` for each request, in order, and quicker. A request that `withdraw` would have
   * thrown for has that error in its place, and the others stand.
   */
  async withdrawMany(
    requests: readonly WithdrawRequest[],
    options: CallOptions = {},
  ): Promise<(Decided | ClientError)[]> {
    if (!Array.isArray(requests)) throw invalid("requests", "must be a list");
    this.#caller.signal.throwIfAborted();
    const now = Date.now();
    const read = (request: WithdrawRequest) => this.#question("withdrawal", request, now);
    return askMany(this.#caller, requests, read, checkNames(options, CALL_OPTIONS));
  }

  /** Resolves once the scheduler has recorded it. Its `status` says whether it was applied. */
  async settle(request: SettleRequest, options?: CallOptions): Promise<SettlementRecorded> {
    return this.#ask(this.#question("settlement", request), options);
  }

  /** States where the ledger stands, whatever its feed has said. It ends any doubt. */
  async resync(request: ResyncRequest, options?: CallOptions): Promise<SettlementRecorded> {
    return this.#ask(this.#question("resync", request), options);
  }

  /** Credits what came back of a payout that was paid. It applies once by the payout's id. */
  async returnPayout(request: ReturnRequest, options?: CallOptions): Promise<PayoutReturned> {
    return this.#ask(this.#question("return", request), options);
  }

  /** Sets an account's terms, or its ledger's defaults. It applies once by its id. */
  async limit(request: LimitRequest, options?: CallOptions): Promise<LimitChanged> {
    return this.#ask(this.#question("limit", request), options);
  }

  /** As of after this client's earlier calls for the ledger, and all that anyone has had answered. */
  async balance(account: string, options: InLedger & CallOptions = {}): Promise<AccountBalance> {
    const { ledger, ...call } = checkNames(options, ["ledger", ...CALL_OPTIONS]);
    const inquiry = this.#question("inquiry", { account, ledger });
    const { settled, reserved, available, limits } = await this.#ask(inquiry, call);
    return { settled, reserved, available, ...(limits && { limits }) };
  }

  /** Checks and reserves in one step. */
  async reserve(request: ReserveRequest, options?: CallOptions): Promise<Hold | Refusal> {
    const event = this.#question("withdrawal", request);
    if (event.holdMs === null) throw invalid("holdMs", "is missing; a hold needs a time to live");
    if (event.payout) throw invalid("payout", "the dispatcher guards a payout; use withdraw");
    const decision = await this.#ask(event, options);
    return decision.outcome === "SufficientBalance" && decision.state !== "settled"
      ? new Hold(this, this.#logger, decision)
      : new Refusal(decision);
  }

  /** `reserve` for code without `await using`: `work` is the hold's scope, and runs only if approved. */
  async withHold<Value>(
    request: ReserveRequest,
    work: (hold: Hold) => Value | Promise<Value>,
    options?: CallOptions,
  ): Promise<HoldResult<Value>> {
    const hold = await this.reserve(request, options);
    const { decision } = hold;
    if (!hold.approved) return { approved: false, decision };
    try {
      return { approved: true, decision, value: await work(hold) };
    } finally {
      await hold[Symbol.asyncDispose]();
    }
  }

  /** The final check. Of all the calls for one hold at most one resolves, and only it may pay. */
  async commit(request: CommitRequest, options: CommitOptions = {}): Promise<HoldChanged> {
    return requireGranted(
      await commitHold(this.#caller, this.#question("commit", request), options),
    );
  }

  /** Extends, raises or lowers a live hold. If that is refused it throws, and nothing changes. */
  async amend(request: AmendRequest, options?: CallOptions): Promise<HoldChanged> {
    const amendmentId = request?.amendmentId ?? randomBytes(9).toString("base64url");
    const event = this.#question("amend", { ...request, amendmentId });
    return requireGranted(await this.#ask(event, options));
  }

  /** Frees a live hold, or refuses a waiting withdrawal. `result` says whether anything changed. */
  async release(request: ReleaseRequest, options?: CallOptions): Promise<HoldChanged> {
    return this.#ask(this.#question("release", request), options);
  }

  /** States that an approval which is no hold will never be paid, and frees it. */
  async void(request: ReleaseRequest, options?: CallOptions): Promise<HoldChanged> {
    return this.#ask(this.#question("void", request), options);
  }

  /** States that a hold's money never moved, which frees even a committed one. */
  async abort(request: AbortRequest, options?: CallOptions): Promise<HoldChanged> {
    return this.#ask(this.#question("abort", request), options);
  }

  /** The decisions topic as it stands, repeats included, so that `sequence` has no gaps. */
  decisions(options: StreamOptions = {}): AsyncGenerator<Positioned<Decision>, void> {
    return this.#stream("decisions", options);
  }

  /** Settlements, changes to holds, and alarms. */
  activity(options: StreamOptions = {}): AsyncGenerator<Positioned<Activity>, void> {
    return this.#stream("activity", options);
  }

  rejections(options: StreamOptions = {}): AsyncGenerator<Positioned<Rejection>, void> {
    return this.#stream("rejected", options);
  }

  /** Ends the streams, and gives calls under way three seconds to finish. */
  close(): Promise<void> {
    this.#closing ??= this.#caller.close().finally(this.#onClose);
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #ask<Asked extends Question>(event: Asked, options?: CallOptions): Promise<AnswerTo<Asked>> {
    return this.#caller.ask(
      event,
      options === undefined ? options : checkNames(options, CALL_OPTIONS),
    );
  }

  #question<Type extends Question["type"], Fields extends InLedger>(
    type: Type,
    fields: Fields,
    now?: number,
  ): QuestionOf<Type> {
    try {
      return questionFrom(type, fields ?? {}, this.#ledger, now);
    } catch (error) {
      throw clientErrorOf(error);
    }
  }

  async *#stream<Record extends Output>(
    topic: OutputTopic,
    { ledger = this.#ledger, signal, ...options }: StreamOptions,
  ): AsyncGenerator<Positioned<Record>, void> {
    const stopped = this.#caller.signal;
    stopped.throwIfAborted();
    checkNames(options, ["ledger", "from", "follow", "signal"]);
    if (ledger !== undefined && !isName(ledger)) throw invalid("ledger", "is not a ledger's name");
    const stop = childController(signal);
    stopped.addEventListener("abort", () => stop.abort(), { signal: stop.signal });
    try {
      const items = this.#caller.transport.stream(topic, {
        ...options,
        ledger,
        signal: stop.signal,
      });
      for await (const { output, position } of items) {
        if (output) yield { ...(output as Record), position };
      }
    } catch (error) {
      if (!stop.signal.aborted) throw clientErrorOf(error);
    } finally {
      stop.abort();
    }
    // A follower ends quietly on `close`. A list cut short must not pass for the whole.
    const isClosed = stopped.reason instanceof ClientError && stopped.reason.code === "closed";
    if (!isClosed || options.follow === false) stopped.throwIfAborted();
  }
}

function invalid(field: string, problem: string): unknown {
  return clientErrorOf(new InvalidEvent("invalid_field", field, problem));
}
