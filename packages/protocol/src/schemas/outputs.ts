import {
  type AccountLimits,
  type Activity,
  type BalanceChange,
  type CapAdjustment,
  type CapStanding,
  type Decision,
  type LimitReached,
  OUTCOMES,
  REJECTED_CODES,
  type Shortfall,
  type Terms,
  type Unreadable,
} from "@earmark/core";
import {
  decimal,
  defaulted,
  enumeration,
  field,
  later,
  list,
  optional,
  record,
  type Schema,
  type SchemaOf,
  type SchemasOf,
  since,
  timestamp,
} from "../avro/schema.js";
import { INVALID_CODES } from "../invalid-event.js";
import { accountAmount, amountOrAll, cap, correlationId, metadata, payout } from "./shared.js";

export const REJECTION_CODES = [
  ...INVALID_CODES,
  ...REJECTED_CODES,
  "wrong_topic",
  "wrong_partition",
  "feed_broken",
] as const;
export type RejectionCode = (typeof REJECTION_CODES)[number];

/** A record that was not folded. */
export interface Rejection {
  readonly type: "Rejection";
  /** With `id` and `correlationId`: as far as they could be read. */
  readonly ledger: string | null;
  readonly id: string | null;
  readonly code: RejectionCode;
  readonly message: string;
  readonly origin: { readonly topic: string; readonly partition: number; readonly offset: number };
  /** The record as it came, or its start if `size` is larger. For an item of a batch, that item. */
  readonly bytes: Buffer;
  readonly size: number;
  readonly at: number;
  readonly correlationId: string | null;
  /** Set for an invalid record that may be a settlement, and so causes doubt. */
  readonly settlement?: Unreadable;
}

/** A record of one of the three output topics. */
export type Output = Decision | Activity | Rejection;

// Sets of codes are strings, not enums, so that a new code does not break an old reader.
// Every schema but Rejection opens with the ledger, which the projector reads without decoding.
const ledger = field("ledger", "string");
const id = field("id", "string");
const version = optional("version", "long");
const settledVersion = optional("settledVersion", "long");
const settlementId = optional("settlementId", "string");
const expiresAt = optional("expiresAt", timestamp);
const at = field("at", timestamp);

const limitReached: SchemaOf<LimitReached> = record(
  "LimitReached",
  "The term that stood in the way.",
  [
    field("kind", "string", "overdraft or frozen; for a cap, amount, count or single."),
    optional("id", "string", "Of the limit that set it."),
    field("size", decimal),
    optional("windowMs", "long"),
    field("left", decimal),
    optional("freeAt", timestamp, "When enough of a cap will be free."),
  ],
);

const shortfall = optional(
  "shortfall",
  record("Shortfall", "The account that stood in the way.", [
    field("account", "string"),
    field("requested", amountOrAll),
    field("available", decimal),
    optional("behind", "string", "The id of the withdrawal ahead on that account."),
    later(2, "limit", limitReached),
  ]) satisfies SchemaOf<Shortfall>,
);

/** Completed below, since a decision holds one of its own kind. */
const decisionOrNull: Schema[] = ["null"];

const decision = record("Decision", "The final answer to a withdrawal.", [
  ledger,
  id,
  field("outcome", enumeration("Outcome", OUTCOMES)),
  optional("reason", "string"),
  field("sequence", "long", "Gapless per ledger, from 1."),
  field("reserved", list(accountAmount)),
  shortfall,
  version,
  expiresAt,
  optional("payout", payout),
  metadata,
  optional("createdAt", timestamp),
  field("decidedAt", timestamp),
  correlationId,
  defaulted("original", decisionOrNull, null, "For a repeated id, the first decision."),
  later(2, "state", "string", "For a repeat of an approval, what has become of its reservation."),
  later(3, "traceparent", "string", "Of the request that it answers."),
]);
decisionOrNull.push(decision);

const balanceChange: SchemaOf<BalanceChange> = record(
  "BalanceChange",
  "One account, as a settlement left it.",
  [
    field("account", "string"),
    field("delta", decimal),
    field("cleared", decimal),
    field("settled", decimal),
    field("reserved", decimal),
  ],
);

const capStanding: SchemaOf<CapStanding> = record("CapStanding", "A cap, and what is left of it.", [
  ...cap.fields,
  optional("amountLeft", decimal),
  optional("countLeft", "long"),
]);

const accountLimits: SchemaOf<AccountLimits> = record(
  "AccountLimits",
  "How an account stands against the terms in force.",
  [
    field("overdraft", decimal),
    field("frozen", "boolean"),
    field("caps", list(capStanding)),
    field("spendable", decimal, "The most that its balance and its terms allow one withdrawal."),
  ],
);

const terms: SchemaOf<Terms> = record("Terms", "Each with the id of the limit that set it.", [
  optional("overdraft", decimal),
  optional("caps", list(cap)),
  optional("frozen", "boolean"),
  optional("overdraftId", "string"),
  optional("capsId", "string"),
  optional("frozenId", "string"),
  field("windows", list("long"), "In which approvals are counted."),
]);

const capAdjustment: SchemaOf<CapAdjustment> = record(
  "CapAdjustment",
  "A signed change to what one window of an account has counted.",
  [
    field("account", "string"),
    field("windowMs", "long"),
    field("countedAt", timestamp),
    field("amount", decimal),
    field("count", "long"),
  ],
);

const origin = record("Origin", "Where a record was read.", [
  field("topic", "string"),
  field("partition", "int"),
  field("offset", "long"),
]);

export const OUTPUT_SCHEMAS: SchemasOf<Output> = {
  Decision: decision,
  WithdrawalWaiting: record(
    "WithdrawalWaiting",
    "A withdrawal waits for funds or for its version.",
    [
      ledger,
      id,
      field("version", "long"),
      shortfall,
      field("repeat", "boolean"),
      at,
      correlationId,
    ],
  ),
  SettlementRecorded: record("SettlementRecorded", "What became of a settlement.", [
    ledger,
    optional("id", "string"),
    version,
    optional("previous", "long"),
    field("status", "string"),
    optional("through", "long"),
    settledVersion,
    at,
    correlationId,
    later(2, "resync", "string", "Set for a resync: named or whole."),
  ]),
  BalancesChanged: record("BalancesChanged", "Accounts that an applied settlement touched.", [
    ledger,
    settlementId,
    version,
    field("balances", list(balanceChange)),
    at,
  ]),
  HoldChanged: record("HoldChanged", "A change to a hold, or the refusal of one.", [
    ledger,
    id,
    field("action", "string"),
    field("result", "string"),
    optional("reason", "string"),
    field("state", "string"),
    field("reserved", list(accountAmount)),
    field("moved", list(accountAmount), "The signed change to each account's reserved total."),
    expiresAt,
    shortfall,
    optional("note", "string"),
    at,
    correlationId,
    later(
      2,
      "remembered",
      "boolean",
      "A withdrawal that comes under this unknown id will be refused.",
    ),
  ]),
  BalanceReported: record("BalanceReported", "The answer to an inquiry.", [
    ledger,
    field("account", "string"),
    field("settled", decimal),
    field("reserved", decimal),
    field("available", decimal),
    settledVersion,
    at,
    correlationId,
    later(2, "limits", accountLimits),
  ]),
  LimitChanged: since(
    2,
    record("LimitChanged", "A limit was applied, repeated or has lapsed.", [
      ledger,
      id,
      optional("account", "string", "Absent for the ledger's defaults."),
      field("status", "string"),
      field("terms", terms, "The account's own afterwards, without the defaults."),
      optional("lapsesAt", timestamp),
      at,
      correlationId,
    ]),
  ),
  CapsAdjusted: since(
    2,
    record("CapsAdjusted", "A reservation that caps count was raised or freed.", [
      ledger,
      id,
      field("adjustments", list(capAdjustment)),
      at,
    ]),
  ),
  PayoutReturned: since(
    3,
    record("PayoutReturned", "A payout came back, and was credited now or before.", [
      ledger,
      id,
      field("status", "string"),
      field("amounts", list(accountAmount)),
      optional("note", "string"),
      at,
      correlationId,
    ]),
  ),
  Alarm: record("Alarm", "A settlement disagrees with what was promised.", [
    ledger,
    field("code", "string"),
    field("message", "string"),
    optional("account", "string"),
    optional("id", "string"),
    optional("shortfall", decimal),
    settlementId,
    version,
    at,
    later(2, "cause", "string", "Why the ledger is in doubt."),
    later(2, "halted", "boolean", "Whether doubt stops approvals on the ledger from here on."),
  ]),
  Rejection: record("Rejection", "A record that was not folded.", [
    optional("ledger", "string"),
    optional("id", "string"),
    field("code", "string"),
    field("message", "string"),
    field("origin", origin),
    field("bytes", "bytes"),
    field("size", "long"),
    at,
    correlationId,
    later(
      2,
      "settlement",
      record("RejectedSettlement", "Set if it may be a settlement, and so causes doubt.", [
        optional("ledger", "string", "When absent, every ledger of the partition is in doubt."),
        optional("id", "string"),
        version,
      ]),
    ),
  ]),
};
