import { randomBytes } from "node:crypto";
import type {
  Alarm,
  BalancesChanged,
  CapsAdjusted,
  Decision,
  WithdrawalWaiting,
} from "@earmark/core";
import type { Output } from "@earmark/protocol";
import { ANSWER_TYPES, decidedBy, type Question } from "../answers.js";
import { ClientError } from "../errors.js";
import type { Call } from "../transport.js";

interface Expected {
  readonly call: Call;
  readonly correlationId: string;
  /** The scheduler's word that this very withdrawal was waiting already, sent by another call. */
  joined?: WithdrawalWaiting;
  /** A decision on its id that answered another call. It is ours only with `joined`. */
  overheard?: Decision;
}

/**
 * Finds each call's answer among everyone's outputs. An id alone never does: its decision may be on
 * other content, in which case our own answer is a rejection.
 */
export class Matcher {
  // Short, because the scheduler keeps one with every id that it remembers.
  private readonly prefix = randomBytes(6).toString("base64url");
  private count = 0;
  private readonly byCall = new Map<Call, Expected>();
  private readonly byCorrelation = new Map<string, Expected>();
  /** Only withdrawals with a version, as no others can wait. */
  private readonly byId = new Map<string, Set<Expected>>();

  /** Returns the event to publish. */
  expect(call: Call): Question {
    const correlationId = this.prefix + (this.count++).toString(36);
    const expected = { call, correlationId };
    this.byCall.set(call, expected);
    this.byCorrelation.set(correlationId, expected);
    const key = waitingKey(call.event);
    if (key) this.byId.set(key, (this.byId.get(key) ?? new Set()).add(expected));
    return { ...call.event, correlationId };
  }

  forget(call: Call): void {
    const expected = this.byCall.get(call);
    if (!expected) return;
    this.byCall.delete(call);
    this.byCorrelation.delete(expected.correlationId);
    const key = waitingKey(call.event);
    if (!key) return;
    const sharing = this.byId.get(key);
    if (sharing?.delete(expected) && sharing.size === 0) this.byId.delete(key);
  }

  failAll(error: unknown): void {
    for (const call of this.byCall.keys()) call.fail(error);
  }

  take(output: Output): void {
    if (!("correlationId" in output)) return;
    const expected = this.byCorrelation.get(output.correlationId ?? "");
    if (expected && concerns(output, expected.call.event)) this.answer(expected, output);
    if (output.type !== "Decision" || output.original || this.byId.size === 0) return;
    for (const other of this.byId.get(keyOf(output)) ?? []) {
      other.overheard = output;
      answerIfJoined(other);
    }
  }

  private answer(
    expected: Expected,
    output: Exclude<Output, Alarm | BalancesChanged | CapsAdjusted>,
  ): void {
    const { call } = expected;
    const { event } = call;
    switch (output.type) {
      case "Rejection":
        return call.fail(new ClientError(output.code, output.message));
      case "WithdrawalWaiting":
        if (output.repeat) expected.joined = output;
        call.waiting(output);
        return answerIfJoined(expected);
      case "Decision":
        return call.answer(decidedBy(output));
      case "SettlementRecorded":
        // One who sends the parts by hand hears of each; one whose settlement we cut, of the whole.
        if (output.status === "partial" && !("part" in event && event.part)) return;
        return call.answer(output);
      default:
        return call.answer(output);
    }
  }
}

/** The notice and the decision are on two topics, so either may be read first. */
function answerIfJoined({ call, joined, overheard }: Expected): void {
  // An earlier decision belongs to an earlier use of the id, since forgotten.
  if (joined && overheard && overheard.decidedAt >= joined.at) {
    call.answer({ ...decidedBy(overheard), repeat: true });
  }
}

/** Any producer can write any correlation id, so the rest must agree too. */
function concerns(output: Output, event: Question): boolean {
  if (output.ledger !== event.ledger) return false;
  if (output.type === "Rejection") return true;
  const type = output.type === "WithdrawalWaiting" ? "Decision" : output.type;
  if (type !== ANSWER_TYPES[event.type]) return false;
  if (output.type === "HoldChanged" && output.action !== event.type) return false;
  return event.type === "inquiry"
    ? "account" in output && output.account === event.account
    : "id" in output && output.id === event.id;
}

function waitingKey(event: Question): string | null {
  return event.type === "withdrawal" && event.version !== null ? keyOf(event) : null;
}

function keyOf({ ledger, id }: { ledger: string; id: string }): string {
  return `${ledger.length}:${ledger}${id}`;
}
