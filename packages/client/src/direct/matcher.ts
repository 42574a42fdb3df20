import { randomBytes } from "node:crypto";
import {
  type Alarm,
  type BalancesChanged,
  type CapsAdjusted,
  type Decision,
  present,
  type Withdrawal,
  type WithdrawalWaiting,
  withdrawalsOf,
} from "@earmark/core";
import { decodeEvent, type Output } from "@earmark/protocol";
import type { InputRecord } from "@earmark/topics";
import { ANSWER_TYPES, decidedBy, type Question } from "../answers.js";
import { ClientError } from "../errors.js";
import { type Call, LEAST_SHELVED, MOST_IN_A_CALL } from "../transport.js";

/** A correlation id is its call's tag, and then its question's index in two digits of base 36. */
const INDEXES = Array.from({ length: MOST_IN_A_CALL }, (_, n) => n.toString(36).padStart(2, "0"));
const digitAt = (text: string, at: number): number => {
  const code = text.charCodeAt(at);
  return code - (code < 58 ? 48 : 87);
};

const indexIn = (correlationId: string): number =>
  digitAt(correlationId, correlationId.length - 2) * 36 +
  digitAt(correlationId, correlationId.length - 1);

interface Expected {
  readonly call: Call;
  readonly tag: string;
  /** By index. Only withdrawals with a version have one, as no others can wait. */
  readonly joins: (Join | undefined)[];
  /** Of a call that is shelved: its ids in one text, and where each ends. */
  ids: { readonly text: string; readonly ends: Uint32Array } | null;
}

interface Join {
  readonly call: Call;
  readonly index: number;
  readonly key: string;
  /** The scheduler's word that this very withdrawal was waiting already, sent by another call. */
  joined?: WithdrawalWaiting;
  /** A decision on its id that answered another call. It is ours only with `joined`. */
  overheard?: Decision;
}

/**
 * Finds each call's answers among everyone's outputs. An id alone never does: its decision may be on
 * other content, in which case our own answer is a rejection.
 */
export class Matcher {
  // Short, because the scheduler keeps one with every id that it remembers.
  private readonly prefix = randomBytes(6).toString("base64url");
  private count = 0;
  private readonly byCall = new Map<Call, Expected>();
  private readonly byTag = new Map<string, Expected>();
  private readonly byId = new Map<string, Set<Join>>();
  private last: Expected | undefined;

  get isIdle(): boolean {
    return this.byCall.size === 0;
  }

  /** Returns the events to publish. */
  expect(call: Call): Question[] {
    const tag = this.prefix + (this.count++).toString(36);
    const expected: Expected = { call, tag, joins: [], ids: null };
    this.byCall.set(call, expected);
    this.byTag.set(tag, expected);
    return call.events.map((event, index) => {
      if (event.type === "withdrawal" && event.version !== null) {
        const join = { call, index, key: keyOf(event) };
        expected.joins[index] = join;
        this.byId.set(join.key, (this.byId.get(join.key) ?? new Set()).add(join));
      }
      return { ...event, correlationId: tag + INDEXES[index] };
    });
  }

  /** From now on, a large call's withdrawals are kept only as the records that they went in. */
  shelve(call: Call, records: readonly InputRecord[]): void {
    const expected = call.count >= LEAST_SHELVED && this.byCall.get(call);
    if (!expected) return;
    expected.ids = joined((call.events as Withdrawal[]).map(({ id }) => id));
    call.shelve(unpacker(records, expected.tag));
  }

  forget(call: Call): void {
    const expected = this.byCall.get(call);
    if (!expected) return;
    this.byCall.delete(call);
    this.byTag.delete(expected.tag);
    if (this.last === expected) this.last = undefined;
    for (const join of expected.joins) {
      const sharing = join && this.byId.get(join.key);
      if (join && sharing?.delete(join) && sharing.size === 0) this.byId.delete(join.key);
    }
  }

  failAll(error: unknown): void {
    for (const call of this.byCall.keys()) call.fail(error);
  }

  take(output: Output): void {
    if (!("correlationId" in output)) return;
    const id = output.correlationId ?? "";
    const at = id.length - 2;
    const expected =
      this.last?.tag.length === at && id.startsWith(this.last.tag)
        ? this.last
        : this.byTag.get(id.slice(0, at));
    if (expected) {
      this.last = expected;
      const index = indexIn(id);
      if (concerns(output, expected, index)) answer(expected, index, output);
    }
    if (output.type !== "Decision" || output.original || this.byId.size === 0) return;
    for (const join of this.byId.get(keyOf(output)) ?? []) {
      join.overheard = output;
      answerIfJoined(join);
    }
  }
}

function answer(
  { call, joins }: Expected,
  index: number,
  output: Exclude<Output, Alarm | BalancesChanged | CapsAdjusted>,
): void {
  switch (output.type) {
    case "Decision":
      return call.answer(index, decidedBy(output));
    case "Rejection":
      return call.fail(new ClientError(output.code, output.message), index);
    case "WithdrawalWaiting": {
      const join = joins[index];
      if (join && output.repeat) join.joined = output;
      call.waiting(index, output);
      return join && answerIfJoined(join);
    }
    case "SettlementRecorded": {
      const event = present(call.events[index]);
      // One who sends the parts by hand hears of each; one whose settlement we cut, of the whole.
      if (output.status === "partial" && !("part" in event && event.part)) return;
      return call.answer(index, output);
    }
    default:
      return call.answer(index, output);
  }
}

/** The notice and the decision are on two topics, so either may be read first. */
function answerIfJoined({ call, index, joined, overheard }: Join): void {
  // An earlier decision belongs to an earlier use of the id, since forgotten.
  if (joined && overheard && overheard.decidedAt >= joined.at) {
    call.answer(index, { ...decidedBy(structuredClone(overheard)), repeat: true });
  }
}

/** Any producer can write any correlation id, so the rest must agree too. */
function concerns(output: Output, { call, ids }: Expected, index: number): boolean {
  if (output.ledger !== call.ledger || !(index >= 0 && index < call.count)) return false;
  if (output.type === "Rejection") return true;
  if (ids) {
    if (output.type !== "Decision" && output.type !== "WithdrawalWaiting") return false;
    const start = ids.ends[index - 1] ?? 0;
    return start + output.id.length === ids.ends[index] && ids.text.startsWith(output.id, start);
  }
  const event = present(call.events[index]);
  const type = output.type === "WithdrawalWaiting" ? "Decision" : output.type;
  if (type !== ANSWER_TYPES[event.type]) return false;
  if (output.type === "HoldChanged" && output.action !== event.type) return false;
  return event.type === "inquiry"
    ? "account" in output && output.account === event.account
    : "id" in output && output.id === event.id;
}

function keyOf({ ledger, id }: { ledger: string; id: string }): string {
  return `${ledger.length}:${ledger}${id}`;
}

function joined(ids: readonly string[]): Expected["ids"] {
  const ends = new Uint32Array(ids.length);
  let end = 0;
  for (let index = 0; index < ids.length; index++) {
    end += present(ids[index]).length;
    ends[index] = end;
  }
  return { text: ids.join(""), ends };
}

function unpacker(records: readonly InputRecord[], tag: string): () => Question[] {
  return () => {
    const events: Question[] = [];
    for (const { value } of records) {
      const event = decodeEvent(value);
      for (const each of event.type === "batch" ? withdrawalsOf(event) : [event]) {
        const id = each.correlationId ?? "";
        if (id.slice(0, -2) === tag) events[indexIn(id)] = { ...each, correlationId: null };
      }
    }
    return events;
  };
}
