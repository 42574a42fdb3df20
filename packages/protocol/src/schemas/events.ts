import {
  type BatchItem,
  type Change,
  type Claim,
  type CoveredAmount,
  type Covers,
  type LedgerEvent,
  type OutsideBalance,
  type Part,
  TERM_NAMES,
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
  type SchemaOf,
  type SchemasOf,
  since,
  timestamp,
} from "../avro/schema.js";
import { accountAmount, amountOrAll, cap, correlationId, metadata, payout } from "./shared.js";

export const DEFAULT_LEDGER = "main";

const ledger = defaulted("ledger", "string", DEFAULT_LEDGER, "Also the Kafka record's key.");
const id = field("id", "string");
const version = optional("version", "long");
const createdAt = optional(
  "createdAt",
  timestamp,
  "When the sender first made it. Keep it on a retry.",
);
const note = optional("note", "string", "Why, in words for people.");
const forPayout = defaulted(
  "payout",
  "boolean",
  false,
  "Acts on a payout's hold. Settlements topic only.",
);

const claim: SchemaOf<Claim> = record("Claim", "An amount to reserve, or all that is available.", [
  field("account", "string"),
  field("amount", amountOrAll),
  later(2, "atLeast", decimal, "As much as fits is approved, if that is at least this."),
]);

const request = [
  field("reservations", list(claim)),
  optional("holdMs", "long", "Makes it a hold, which expires this long after its approval."),
  optional("payout", payout),
  metadata,
  createdAt,
  correlationId,
  later(
    2,
    "waitMs",
    "long",
    "How long it may wait for funds or for its version before it is refused.",
  ),
  later(2, "priority", "long", "Among those that wait on an account, the higher goes first."),
  later(3, "traceparent", "string", "W3C Trace Context, which its decision echoes."),
];

const change: SchemaOf<Change> = record("Change", "Has either a delta or the new balance.", [
  field("account", "string"),
  optional("delta", decimal),
  optional("balance", decimal),
  later(
    2,
    "revision",
    "long",
    "Of the balance's row. One not above the account's last is skipped.",
  ),
]);

const coveredAmount: SchemaOf<CoveredAmount> = record(
  "CoveredAmount",
  "The paid part of a reservation whose rest stays.",
  [id, field("account", "string"), field("amount", decimal)],
);

const covers: SchemaOf<Covers> = record(
  "Covers",
  "The reservations that the changes already account for.",
  [
    optional("through", "long"),
    defaulted("ids", list("string"), []),
    defaulted("amounts", list(coveredAmount), []),
  ],
);

const part: SchemaOf<Part> = record(
  "Part",
  "One record of a settlement sent as several. The index counts from 0.",
  [field("index", "long"), field("count", "long")],
);

const batchItem: SchemaOf<BatchItem> = record("BatchItem", "A withdrawal in a batch.", [
  id,
  ...request,
]);

const outsideBalance: SchemaOf<OutsideBalance> = record(
  "OutsideBalance",
  "A balance seen at another source.",
  [field("account", "string"), field("balance", decimal)],
);

export const EVENT_SCHEMAS: SchemasOf<LedgerEvent> = {
  withdrawal: record("Withdrawal", "Asks whether money may leave.", [
    ledger,
    id,
    version,
    ...request,
  ]),
  batch: record("Batch", "Withdrawals of one version, folded in order.", [
    ledger,
    version,
    field("withdrawals", list(batchItem)),
  ]),
  settlement: record("Settlement", "The ledger's word on balances.", [
    ledger,
    optional("id", "string", "Required without a version."),
    version,
    optional("previous", "long", "The version that it follows."),
    defaulted("changes", list(change), []),
    optional(
      "covers",
      covers,
      "When absent, a versioned settlement covers through its own version.",
    ),
    optional("part", part),
    createdAt,
    correlationId,
  ]),
  resync: since(
    2,
    record("Resync", "The ledger's word on where it stands. It ends any doubt.", [
      ledger,
      id,
      optional("version", "long", "The settled version from now on, even a lower one."),
      defaulted("whole", "boolean", false, "Every account that it does not name becomes 0."),
      defaulted("changes", list(change), [], "Each with a balance."),
      optional("covers", covers, "When absent, it covers nothing."),
      optional("part", part),
      createdAt,
      correlationId,
    ]),
  ),
  void: since(
    2,
    record("Void", "Frees an approval that is no hold, and will never be paid.", [
      ledger,
      id,
      note,
      correlationId,
    ]),
  ),
  release: record("Release", "Frees a live hold, or refuses a waiting withdrawal.", [
    ledger,
    id,
    note,
    correlationId,
  ]),
  commit: record("Commit", "The final check on a hold before money moves.", [
    ledger,
    id,
    defaulted("balances", list(outsideBalance), []),
    forPayout,
    correlationId,
  ]),
  amend: record("Amend", "Extends, raises or lowers a live hold.", [
    ledger,
    id,
    field("amendmentId", "string"),
    optional("holdMs", "long"),
    optional("reservations", list(accountAmount)),
    correlationId,
  ]),
  abort: record("Abort", "States that a hold's money never moved.", [
    ledger,
    id,
    note,
    forPayout,
    correlationId,
  ]),
  inquiry: record("Inquiry", "Asks for a balance.", [
    ledger,
    field("account", "string"),
    correlationId,
  ]),
  limit: since(
    2,
    record("Limit", "Sets an account's terms. One that is left out stays as it was.", [
      ledger,
      id,
      optional("account", "string", "Required without defaults."),
      defaulted(
        "defaults",
        "boolean",
        false,
        "Sets the ledger's terms for accounts that lack their own.",
      ),
      optional("overdraft", decimal, "How far below zero the account may go."),
      optional("caps", list(cap), "The whole new list."),
      optional("frozen", "boolean", "Nothing new is approved, raised or committed."),
      defaulted("clear", list(enumeration("Term", TERM_NAMES)), [], "Terms to take away."),
      optional("forMs", "long", "What it does lapses after this long."),
      createdAt,
      correlationId,
    ]),
  ),
  return: since(
    3,
    record("Return", "A payout that was paid has come back. Settlements topic only.", [
      ledger,
      field("id", "string", "The payout's."),
      field("amounts", list(accountAmount), "What came back, to be credited."),
      note,
      correlationId,
    ]),
  ),
};
