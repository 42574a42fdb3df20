import type {
  BatchItem,
  Change,
  Claim,
  CoveredAmount,
  Covers,
  LedgerEvent,
  OutsideBalance,
  Part,
} from "@earmark/core";
import {
  decimal,
  defaulted,
  field,
  list,
  optional,
  record,
  type SchemaOf,
  type SchemasOf,
  timestamp,
} from "../avro/schema.js";
import { accountAmount, amountOrAll, correlationId, metadata, payout } from "./shared.js";

const ledger = defaulted("ledger", "string", "main", "Also the Kafka record's key.");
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
]);

const request = [
  field("reservations", list(claim)),
  optional("holdMs", "long", "Makes it a hold, which expires this long after its approval."),
  optional("payout", payout),
  metadata,
  createdAt,
  correlationId,
];

const change: SchemaOf<Change> = record("Change", "Has either a delta or the new balance.", [
  field("account", "string"),
  optional("delta", decimal),
  optional("balance", decimal),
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
};
