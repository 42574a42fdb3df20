import type { Metadata, Withdrawal } from "@earmark/core";
import {
  avro,
  checkEvent,
  InvalidEvent,
  JsonForm,
  type JsonObject,
  sharedSchemas,
} from "@earmark/protocol";

export interface Check {
  readonly ledger: string;
  readonly account: string;
  readonly amount: bigint;
  /** The size of what is being paid for. A large one takes the exact path. */
  readonly sizeBytes: number;
}

export interface Charge extends Check {
  /** The id of the withdrawal that it becomes. */
  readonly id: string;
  readonly metadata: Metadata | null;
  readonly createdAt: number | null;
}

/** The scheduler turns away every withdrawal from the account for now, whatever is available. */
export type Block = "behind_waiting" | "entire_balance_reserved" | "ledger_in_doubt";

export const PRECHECK_REASONS = [
  "insufficient_funds",
  "behind_waiting",
  "entire_balance_reserved",
  "already_refused",
  "released",
  "voided",
  "covered",
  "overdraft_exceeded",
  "cap_exceeded",
  "account_frozen",
] as const;
export type PrecheckReason = (typeof PRECHECK_REASONS)[number];

export interface CheckAnswer {
  readonly ledger: string;
  readonly account: string;
  readonly allowed: boolean;
  readonly reason: PrecheckReason | null;
  readonly basis: "estimated" | "exact";
  /** Less the charges that are accepted and not yet decided; for a charge, this one too. */
  readonly available: bigint;
  /** How many entries of the log of the ledger's partition the answer reflects. */
  readonly position: number;
}

export interface ChargeAnswer extends CheckAnswer {
  readonly id: string;
  /** The same charge was made before, and is not counted again. */
  readonly repeat: boolean;
}

/** A charge that the scheduler would reject, under the same code. Nothing was counted or published. */
export class RejectedCharge extends Error {
  override name = "RejectedCharge";

  constructor(readonly code: keyof typeof REJECTIONS) {
    super(REJECTIONS[code]);
  }
}

const REJECTIONS = {
  id_conflict: "this id was already used with other content",
  too_old: "createdAt is older than the ids still remembered, so this may be a repeat",
  created_in_future: "createdAt is more than an hour ahead; check the sender's clock and time zone",
};

export type AnswerJson<Answer> = Omit<Answer, "available"> & { readonly available: string };

export function answerToJson<Answer extends CheckAnswer>(answer: Answer): AnswerJson<Answer> {
  return { ...answer, available: String(answer.available) };
}

const { defaulted, field, optional, record } = avro;

const checkFields = [
  defaulted("ledger", "string", "main"),
  field("account", "string"),
  field("amount", avro.decimal),
  defaulted("sizeBytes", "long", 0),
];
const chargeFields = [
  field("id", "string"),
  ...checkFields,
  sharedSchemas.metadata,
  optional("createdAt", avro.timestamp),
];

const checks = new JsonForm<Check & { type: "check" }>(
  { check: record("Check", "Asks whether an amount fits.", checkFields) },
  "omit",
);
const charges = new JsonForm<Charge & { type: "charge" }>(
  { charge: record("Charge", "Withdraws an amount if it fits.", chargeFields) },
  "omit",
);

/** A valid check from its JSON form, in which the amount may also be `bigint`. Throws `InvalidEvent`. */
export function checkFrom(value: unknown): Check {
  const check = read(checks, "check", value);
  const { ledger, account, amount, sizeBytes } = check;
  validate({ ledger, account, amount, sizeBytes, id: "check", metadata: null, createdAt: null });
  return check;
}

/** As `checkFrom`. */
export function chargeFrom(value: unknown): Charge {
  const charge = read(charges, "charge", value);
  validate(charge);
  return charge;
}

export function requestToJson(request: Check | Charge): JsonObject {
  if (!("id" in request)) return checks.to({ ...request, type: "check" });
  const json = charges.to({ ...request, type: "charge", createdAt: null });
  // As a number, which is many times quicker to write and to read than a date.
  return request.createdAt === null ? json : Object.assign(json, { createdAt: request.createdAt });
}

function read<Message extends { type: string }>(
  form: JsonForm<Message>,
  type: Message["type"],
  value: unknown,
): Message {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    return Object.hasOwn(value, "type") ? form.from(value) : form.as(type, value);
  }
  throw new InvalidEvent("invalid_field", null, `a ${type} is an object`);
}

/** What passes here passes the scheduler's validation too, because it is the same. */
function validate(charge: Charge): void {
  if (charge.sizeBytes < 0) throw new InvalidEvent("invalid_field", "sizeBytes", "is below 0");
  try {
    checkEvent(withdrawalOf(charge));
  } catch (error) {
    if (!(error instanceof InvalidEvent)) throw error;
    const ownField = error.field?.replace("reservations[0].", "") ?? null;
    throw new InvalidEvent(error.code, ownField, error.problem);
  }
}

/** It has no version, so it is decided at once and never waits. */
export function withdrawalOf(charge: Charge, createdAt = charge.createdAt): Withdrawal {
  const { ledger, id, account, amount, metadata } = charge;
  return {
    type: "withdrawal",
    ledger,
    id,
    version: null,
    reservations: [{ account, amount }],
    holdMs: null,
    payout: null,
    metadata,
    createdAt,
    correlationId: null,
  };
}
