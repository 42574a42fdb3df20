import {
  type Dispatch,
  type NonceTold,
  type PausesSeen,
  payoutKey,
  type Rail,
  type RailHead,
  type RailQuery,
  type RailStatus,
  type RailSubmission,
  RailThrottled,
  type Signal,
  type Tick,
} from "@earmark/dispatcher-core";
import { backoffMs, type Clock, type Logger, messageOf } from "@earmark/runtime";
import { nonceFrom, pausesFrom } from "./rail/json.js";
import type { Timepiece } from "./timepiece.js";

const IDLE_PROBE_MS = 30_000;
/** Repeated failures, and cancellations that get no verdict, slow to this many polls apart. */
const SLOWEST_POLLS = 20;
/** A sender whose gap stays open is asked about again after this many polls. */
const NONCE_POLLS_APART = 8;
const NONCES_AT_ONCE = 16;

type Heard = Signal | NonceTold | PausesSeen;

export type RailCall = RailQuery["call"] | "head" | "find" | "nextNonce";

export interface RailPollerContext {
  readonly rail: Rail;
  readonly pollMs: number;
  readonly clock: Clock;
  readonly time: Timepiece;
  readonly logger: Logger;
  readonly signal: AbortSignal;
  wake(): void;
  count(call: RailCall, result: "ok" | "failed" | "throttled"): void;
}

interface Conversation extends RailQuery {
  isDelivered: boolean;
  isWaiting: boolean;
  setbacks: number;
  notBefore: number;
}

const later = (head: RailHead | null, byMs: number): RailHead | null =>
  head && { ...head, slotEndsAt: head.slotEndsAt + byMs };

/** Asks the rail what the state wants asked, in the background, and gathers the answers. */
export class RailPoller {
  private signals: Heard[] = [];
  private conversations = new Map<string, Conversation>();
  private readonly calls = new Set<Promise<void>>();
  /** Its times are the monotonic clock's. */
  private probe: { tick: Tick; at: number } | null = null;
  /** When each sender that waits was last asked about. */
  private nonceAskedAt = new Map<string, number>();
  private nonceCalls = 0;
  private isProbing = false;
  private isPrimed = false;
  private wasIdle = false;
  private pausedUntil = 0;

  constructor(private readonly context: RailPollerContext) {}

  get isUp(): boolean {
    return this.probe?.tick.rail === "up";
  }

  /** Null until the rail has had its say: no bundle times out merely because we were away. */
  get tick(): Tick | null {
    this.isPrimed ||= this.probe !== null && this.calls.size + this.signals.length === 0;
    if (!this.isPrimed || this.wasIdle || !this.probe) return null;
    const { tick } = this.probe;
    return { ...tick, head: later(tick.head, this.context.time.offset) };
  }

  takeSignals(): Heard[] {
    return this.signals.splice(0);
  }

  /** Only while the journal holds all of the state: a submission must never run ahead of it. */
  ask(dispatch: Dispatch): void {
    const { clock, pollMs } = this.context;
    if (!this.isPrimed && (this.probe || this.isProbing)) return;
    const now = clock.monotonic();
    const { isIdle } = dispatch;
    const ageMs = now - (this.probe?.at ?? Number.NEGATIVE_INFINITY);
    // What was seen long ago, while idle, is not acted on.
    this.wasIdle = isIdle || (this.wasIdle && ageMs >= pollMs);
    if (now < this.pausedUntil) {
      this.wasIdle = false;
      return;
    }
    if (!this.isProbing && ageMs >= (isIdle ? IDLE_PROBE_MS : pollMs)) this.track(this.look());

    const conversations = new Map<string, Conversation>();
    for (const query of dispatch.railQueries()) {
      const known = this.conversations.get(query.key);
      const isSame = known?.call === query.call && known.version === query.version;
      const conversation = isSame
        ? known
        : { ...query, isDelivered: false, isWaiting: false, setbacks: 0, notBefore: now };
      conversations.set(query.key, conversation);
      if (!conversation.isWaiting && now >= conversation.notBefore)
        this.track(this.converse(conversation, dispatch));
    }
    this.conversations = conversations;
    if (this.context.rail.nextNonce && this.isUp) this.askNonces(dispatch, now);
  }

  /**
   * Makes a call that is about no open bundle until it is answered. `goesOn` hears of each setback, and
   * whether that was the rail's fault. Undefined if it says to give up, or if the turn ends.
   */
  async insist<Answer>(
    call: RailCall,
    make: (rail: Rail, signal: AbortSignal) => Promise<Answer>,
    goesOn: (isFault: boolean) => boolean | Promise<boolean> = () => true,
  ): Promise<Answer | undefined> {
    const { rail, signal, clock, pollMs, logger, count } = this.context;
    for (let setbacks = 0; !signal.aborted; setbacks++) {
      try {
        const answer = await make(rail, signal);
        count(call, "ok");
        return answer;
      } catch (error) {
        const isFault = !this.heed(call, error);
        if (isFault && setbacks === 2)
          logger.warn({ call, cause: messageOf(error) }, "no answer from the rail");
        if (!(await goesOn(isFault))) return undefined;
      }
      await clock.sleep(backoffMs(setbacks, pollMs, SLOWEST_POLLS * pollMs), signal);
      while (!signal.aborted && clock.monotonic() < this.pausedUntil)
        await clock.sleep(this.pausedUntil - clock.monotonic(), signal);
    }
    return undefined;
  }

  /** Once the context's signal has aborted, this is soon. */
  async settled(): Promise<void> {
    await Promise.all(this.calls);
  }

  private track(call: Promise<void>): void {
    const tracked = call.finally(() => {
      this.calls.delete(tracked);
      this.context.wake();
    });
    this.calls.add(tracked);
  }

  private async look(): Promise<void> {
    const { rail, signal, clock, logger, count } = this.context;
    const before = this.probe?.tick.rail;
    this.isProbing = true;
    try {
      const head = (await rail.head(signal)) ?? null;
      count("head", "ok");
      if (before === "down") logger.info({ rail: rail.name }, "the rail is back");
      const now = clock.monotonic();
      if (now >= this.pausedUntil)
        this.see({ type: "Tick", rail: "up", head: later(head, now - clock.now()) });
    } catch (error) {
      if (this.heed("head", error)) return;
      if (before !== "down")
        logger.error({ rail: rail.name, cause: messageOf(error) }, "the rail cannot be reached");
      this.see({ type: "Tick", rail: "down", head: null });
    } finally {
      this.isProbing = false;
      this.readPauses();
    }
  }

  /** If they cannot be read, the rail counts as down, and the last that could still hold. */
  private readPauses(): void {
    const { rail, logger } = this.context;
    try {
      this.signals.push({ type: "PausesSeen", pauses: pausesFrom(rail.pauses?.() ?? []) });
    } catch (error) {
      logger.error({ rail: rail.name, cause: messageOf(error) }, "cannot read the rail's pauses");
      this.see({ type: "Tick", rail: "down", head: null });
    }
  }

  /** Whoever was asked about longest ago goes first. */
  private askNonces(dispatch: Dispatch, now: number): void {
    const waiting = Array.from(dispatch.waitingSenders(), (each) => {
      const key = payoutKey(each.ledger, each.sender);
      return { ...each, key, at: this.nonceAskedAt.get(key) ?? -Number.MAX_VALUE };
    });
    this.nonceAskedAt = new Map(waiting.map(({ key, at }) => [key, at]));
    const due = waiting.filter(({ at }) => at + NONCE_POLLS_APART * this.context.pollMs <= now);
    for (const { ledger, sender, key } of due.sort((a, b) => a.at - b.at)) {
      if (this.nonceCalls >= NONCES_AT_ONCE) return;
      this.nonceAskedAt.set(key, now);
      this.track(this.askNonce(ledger, sender));
    }
  }

  private async askNonce(ledger: string, sender: string): Promise<void> {
    const { rail, signal, logger, count } = this.context;
    this.nonceCalls++;
    try {
      const next = nonceFrom(await rail.nextNonce?.(ledger, sender, signal));
      if (next === null) return;
      count("nextNonce", "ok");
      this.signals.push({ type: "NonceTold", ledger, sender, next });
    } catch (error) {
      if (!this.heed("nextNonce", error))
        logger.warn({ ledger, sender, cause: messageOf(error) }, "the rail tells no next nonce");
    } finally {
      this.nonceCalls--;
    }
  }

  private see(tick: Tick): void {
    this.probe = { tick, at: this.context.clock.monotonic() };
    this.wasIdle = false;
  }

  private async converse(conversation: Conversation, dispatch: Dispatch): Promise<void> {
    const { rail, signal, clock, pollMs, logger, count } = this.context;
    const { key, version, isDelivered } = conversation;
    const call = conversation.call === "submit" && isDelivered ? "status" : conversation.call;
    conversation.isWaiting = true;
    try {
      const {
        state,
        results = [],
        reason = null,
      }: RailStatus = await (call === "submit"
        ? rail.submit(this.timely(dispatch.submission(key)), signal)
        : rail[call](key, signal));
      count(call, "ok");
      conversation.isDelivered = true;
      conversation.setbacks = call === "cancel" ? conversation.setbacks + 1 : 0;
      const answered = call === "submit" ? version : null;
      this.signals.push({ type: "Signal", key, version: answered, state, results, reason });
    } catch (error) {
      if (!this.heed(call, error) && conversation.setbacks++ === 0)
        logger.warn({ bundle: key, call, cause: messageOf(error) }, "no answer from the rail");
    } finally {
      const pauseMs = backoffMs(conversation.setbacks, pollMs, SLOWEST_POLLS * pollMs);
      conversation.notBefore = clock.monotonic() + pauseMs;
      conversation.isWaiting = false;
    }
  }

  /** By a clock that is behind, every version would have expired before it was sent. */
  private timely(submission: RailSubmission): RailSubmission {
    return { ...submission, expiresAt: submission.expiresAt + this.context.time.behindMs };
  }

  /** Says whether the failure is no fault of the rail's: we are stopping, or it asked for a pause. */
  private heed(call: RailCall, error: unknown): boolean {
    const { signal, clock, logger, count } = this.context;
    if (signal.aborted) return true;
    const isThrottled = error instanceof RailThrottled;
    count(call, isThrottled ? "throttled" : "failed");
    if (!isThrottled) return false;
    const now = clock.monotonic();
    if (now >= this.pausedUntil) logger.warn({ pauseMs: error.retryAfterMs }, error.message);
    this.pausedUntil = Math.max(this.pausedUntil, now + error.retryAfterMs);
    this.see({ type: "Tick", rail: "throttled", head: null });
    return true;
  }
}
