import {
  type Activity,
  type Batch,
  type Decision,
  type HoldChanged,
  type LedgerEvent,
  wasFreed,
} from "@earmark/core";
import {
  checkEvent,
  type JsonObject,
  limitText,
  OUTPUT_VERSION,
  outputAsOf,
  outputFrom,
  outputToJson,
  readEvent,
} from "@earmark/protocol";
import { badField, ClientError } from "./errors.js";

/** An event that has exactly one answer. */
export type Question = Exclude<LedgerEvent, Batch>;

/** The first decision on an id, however often it was sent. */
export interface Decided extends Decision {
  /** Another call sent this id first, and may have been given the same decision. */
  readonly repeat: boolean;
}

type Draft = { -readonly [Name in keyof Decided]: Decided[Name] };

/**
 * An approval whose money was given back is no leave to pay, so it is not told as one again. A first
 * approval has a `state` too, so that it equals a repeat's answer for as long as nothing has changed.
 */
export function decidedBy(decision: Decision): Decided {
  const { original, state } = decision;
  // In place: a copy with more fields costs more than decoding did, and has a shape of its own.
  const told = (original && !wasFreed(decision) ? original : decision) as Draft;
  if (original) {
    if (state) told.state = state;
  } else if (told.outcome === "SufficientBalance") told.state = "live";
  told.repeat = Boolean(original);
  return told;
}

export const ANSWER_TYPES = {
  withdrawal: "Decision",
  settlement: "SettlementRecorded",
  resync: "SettlementRecorded",
  release: "HoldChanged",
  void: "HoldChanged",
  commit: "HoldChanged",
  amend: "HoldChanged",
  abort: "HoldChanged",
  inquiry: "BalanceReported",
  limit: "LimitChanged",
  return: "PayoutReturned",
} as const;

export type AnswerTo<Asked extends Question> = Extract<
  Decided | Activity,
  { type: (typeof ANSWER_TYPES)[Asked["type"]] }
>;

export type Answer = AnswerTo<Question>;

export type QuestionOf<Type extends Question["type"]> = Extract<Question, { type: Type }>;

/** The valid event that a caller's fields make, on `ledger` unless they name one. Throws `InvalidEvent`. */
export function questionFrom<Type extends Question["type"]>(
  type: Type,
  fields: unknown,
  ledger?: string,
  now = Date.now(),
): QuestionOf<Type> {
  const given = (fields ?? {}) as { type?: unknown; ledger?: unknown; previous?: unknown };
  if ((given.type ?? type) !== type) badField("type", `must be "${type}" here, or left out`);
  const event = readEvent(type, fields) as Question;
  if (ledger != null && given.ledger == null)
    (event as { ledger: unknown }).ledger = nameFrom(ledger);
  acceptQuestion(event, now);
  if (event.type === "settlement" && event.version !== null && given.previous === undefined) {
    badField(
      "previous",
      "is missing; give the version that this one follows, or null for a ledger's first",
    );
  }
  return event as QuestionOf<Type>;
}

function nameFrom(ledger: unknown): string {
  return typeof ledger === "string" ? ledger : badField("ledger", "must be text");
}

/** Checks an event that was just read, and dates it if it has no date. Throws `InvalidEvent`. */
export function acceptQuestion(event: Question, now: number): Question {
  checkEvent(event);
  if (event.correlationId !== null) {
    badField("correlationId", "is set for you; use metadata to tag a withdrawal");
  }
  if (event.type === "settlement" && !event.covers) {
    badField(
      "covers",
      "is missing; name what these changes have paid, or give {} if they have paid no withdrawal",
    );
  }
  if ("createdAt" in event) (event as { createdAt: number | null }).createdAt ??= now;
  return event;
}

/**
 * A commit or an amendment is leave to spend, so one that did not give it must not pass for success
 * with a caller who reads no result.
 */
export function requireGranted(hold: HoldChanged): HoldChanged {
  const name = `the hold ${JSON.stringify(hold.id)}`;
  if (hold.result === "refused") {
    const { shortfall, reason } = hold;
    const why = shortfall
      ? `${reason}: ${JSON.stringify(shortfall.account)} has ${shortfall.available} available, and ${shortfall.requested} is needed${shortfall.limit ? `; ${limitText(shortfall.limit)}` : ""}`
      : reason === "ledger_in_doubt"
        ? "its ledger is in doubt; try again later"
        : `it is ${reason === "payout" ? "a payout's" : reason}`;
    throw new ClientError("hold_refused", `cannot ${hold.action} ${name}: ${why}`, { hold });
  }
  if (hold.action === "commit" && hold.result === "repeat") {
    const message = `${name} was committed by an earlier call, whose caller may have moved the money`;
    throw new ClientError("already_committed", message, { hold });
  }
  return hold;
}

export function answerToJson(answer: Answer, version = OUTPUT_VERSION): JsonObject {
  const json = outputToJson(outputAsOf(version, answer) ?? answer);
  if (answer.type === "Decision") json.repeat = answer.repeat;
  return json;
}

export function answerFrom(json: JsonObject): Answer {
  const output = outputFrom(json);
  return output?.type === "Decision"
    ? { ...output, repeat: json.repeat === true }
    : (output as Answer);
}
