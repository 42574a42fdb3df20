import {
  type FoundPayout,
  type PayoutResult,
  RAIL_STATES,
  type RailHead,
  type RailPause,
  type RailStatus,
  type RailSubmission,
} from "@earmark/dispatcher-core";
import { ANCHOR_SCHEMA } from "@earmark/dispatcher-journal";
import { avro, JsonForm, LIMITS, quote, sharedSchemas } from "@earmark/protocol";

const { field, list, optional, record } = avro;
const MOST_ANCHORS = 1024;
const LONGEST_SLOT_MS = 86_400_000;
const LONGEST_NAME = 256;
const LONGEST_REASON = 1000;
const MOST_PAUSES = 1000;

const submissions = new JsonForm<RailSubmission & { type: "bundle" }>(
  {
    bundle: record("RailSubmission", "One version of a bundle.", [
      field("key", "string"),
      field("ledger", "string"),
      field("number", "long"),
      field("version", "long"),
      optional("anchor", ANCHOR_SCHEMA),
      field("expiresAt", avro.timestamp),
      field(
        "payouts",
        list(
          record("RailPayout", "One payout of a bundle.", [
            field("id", "string"),
            field("amounts", list(sharedSchemas.accountAmount)),
            field("wave", "long"),
            ...sharedSchemas.payout.fields,
          ]),
        ),
      ),
    ]),
  },
  "keep",
);

export function submissionToJson(submission: RailSubmission): string {
  return JSON.stringify({ ...submissions.to({ ...submission, type: "bundle" }), type: undefined });
}

export function submissionFrom(value: unknown): RailSubmission {
  return submissions.from({ ...objectAt("the bundle", value), type: "bundle" });
}

// A rail's answers may have fields of its own. Those that we read must be exactly right.

function expected(path: string, kind: string, value: unknown): never {
  throw new TypeError(`${path} must be ${kind}, not ${quote(value)}`);
}

function objectAt(path: string, value: unknown): Record<string, unknown> {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? (value as Record<string, unknown>) : expected(path, "an object", value);
}

function listAt<Item>(path: string, value: unknown, read: (at: string, item: unknown) => Item) {
  if (!Array.isArray(value)) return expected(path, "a list", value);
  return value.map((item, index) => read(`${path}[${index}]`, item));
}

function nameAt(path: string, value: unknown): string {
  const isName = typeof value === "string" && value.length <= LONGEST_NAME && value.isWellFormed();
  return isName ? value : expected(path, `text of up to ${LONGEST_NAME} characters`, value);
}

function reasonAt(path: string, value: unknown): string | null {
  if (value === undefined || value === null) return null;
  if (typeof value !== "string") return expected(path, "text", value);
  return value.slice(0, LONGEST_REASON).toWellFormed();
}

function integerAt(path: string, value: unknown, least: number, most: number): number {
  const isFit = typeof value === "number" && Number.isInteger(value);
  if (isFit && value >= least && value <= most) return value;
  return expected(path, `a whole number from ${least} to ${most}`, value);
}

function amountAt(path: string, value: unknown): bigint {
  const text = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof text === "string" && /^-?\d{1,78}$/.test(text)) return BigInt(text);
  return expected(path, "whole minor units, as text", value);
}

export function resultsFrom(value: unknown): PayoutResult[] {
  return listAt("results", value, (path, item) => {
    const { id, paid, debits, reason } = objectAt(path, item);
    return {
      id: nameAt(`${path}.id`, id),
      paid: typeof paid === "boolean" ? paid : expected(`${path}.paid`, "true or false", paid),
      debits: listAt(`${path}.debits`, debits ?? [], (at, debit) => {
        const { account, amount } = objectAt(at, debit);
        return {
          account: nameAt(`${at}.account`, account),
          amount: amountAt(`${at}.amount`, amount),
        };
      }),
      reason: reasonAt(`${path}.reason`, reason),
    };
  });
}

export function statusFrom(value: unknown, key: string): RailStatus {
  const answer = objectAt("the answer", value);
  if (answer.key !== key) expected("key", key, answer.key);
  const state =
    RAIL_STATES.find((each) => each === answer.state) ??
    expected("state", RAIL_STATES.join(" or "), answer.state);
  const reason = reasonAt("reason", answer.reason);
  if (state !== "accumulated") return { state, results: [], reason };
  try {
    return { state, results: resultsFrom(answer.results), reason };
  } catch (error) {
    // That it claims to have paid must be heard, even if the receipt cannot be read.
    return { state, results: [], reason: (error as Error).message };
  }
}

export function statusToJson(key: string, status: RailStatus): string {
  return JSON.stringify({ key, ...status }, (_, value) =>
    typeof value === "bigint" ? String(value) : value,
  );
}

/** The rail gives the time left in its slot, so that our clocks need not agree. */
export function headFrom(value: unknown, now: number): RailHead | null {
  const head = objectAt("the answer", value);
  if (head.slot === undefined || head.slot === null) return null;
  const slotMs = integerAt("slotMs", head.slotMs, 1, LONGEST_SLOT_MS);
  let window: RailHead["window"] = null;
  if (head.window !== undefined && head.window !== null) {
    const given = objectAt("window", head.window);
    const opensMs = integerAt("window.opensMs", given.opensMs, 1, slotMs);
    window = { opensMs, closesMs: integerAt("window.closesMs", given.closesMs, 0, opensMs - 1) };
  }
  const slot = integerAt("slot", head.slot, 0, 2 ** 52);
  return {
    slot,
    slotMs,
    slotEndsAt: now + integerAt("slotEndsInMs", head.slotEndsInMs, 0, slotMs),
    window,
    anchors: listAt("anchors", head.anchors ?? [], nameAt).slice(
      0,
      Math.min(MOST_ANCHORS, slot + 1),
    ),
  };
}

/** What a head says besides its slot. */
export interface Offers {
  readonly findsPayouts: boolean;
  readonly tellsNonces: boolean;
  readonly pauses: readonly RailPause[];
}

export function offersFrom(value: unknown): Offers {
  const { findsPayouts, tellsNonces, pauses } = objectAt("the answer", value);
  return {
    findsPayouts: findsPayouts === true,
    tellsNonces: tellsNonces === true,
    pauses: pausesFrom(pauses ?? []),
  };
}

export function pausesFrom(value: unknown): RailPause[] {
  const pauses = listAt("pauses", value, (path, item) => {
    const { ledger = null, cause, message } = objectAt(path, item);
    const isCode = typeof cause === "string" && /^[a-z][a-z0-9_]{0,63}$/.test(cause);
    return {
      ledger: ledger === null ? null : nameAt(`${path}.ledger`, ledger),
      cause: isCode ? cause : expected(`${path}.cause`, "a code such as wallet_empty", cause),
      message: reasonAt(`${path}.message`, message) ?? "no reason given",
    };
  });
  if (pauses.length > MOST_PAUSES)
    throw new TypeError(`pauses has more than ${MOST_PAUSES} entries`);
  return pauses;
}

export function nonceFrom(next: unknown): number | null {
  return next === null || next === undefined ? null : integerAt("next", next, 0, LIMITS.integer);
}

export function headToJson(head: RailHead | null, now: number, offers: Partial<Offers>): string {
  if (!head) return JSON.stringify(offers);
  const { slotEndsAt, ...rest } = head;
  return JSON.stringify({ ...rest, slotEndsInMs: slotEndsAt - now, ...offers });
}

export function nextNonceIn(answer: unknown): number | null {
  return nonceFrom(objectAt("the answer", answer).next);
}

export function senderIn(question: unknown): { ledger: string; sender: string } {
  const { ledger, sender } = objectAt("the question", question);
  return { ledger: nameAt("ledger", ledger), sender: nameAt("sender", sender) };
}

export function questionFrom(value: unknown): { ledger: string; ids: string[] } {
  const { ledger, ids } = objectAt("the question", value);
  return { ledger: nameAt("ledger", ledger), ids: listAt("ids", ids, nameAt) };
}

/** "Never sent" pays a payout, so it must be said of each, and is never concluded from silence. */
export function foundFrom(value: unknown, ids: readonly string[]): FoundPayout[] {
  const unanswered = new Set(ids);
  const found = listAt("payouts", objectAt("the answer", value).payouts, (path, item) => {
    const payout = objectAt(path, item);
    const id = nameAt(`${path}.id`, payout.id);
    if (!unanswered.delete(id)) expected(`${path}.id`, "one that was asked about, once", id);
    return { id, keys: listAt(`${path}.keys`, payout.keys, nameAt) };
  });
  for (const id of unanswered) throw new TypeError(`payouts says nothing of ${quote(id)}`);
  return found;
}
