import type { AccountAmount, Cap, Footprint, Payout } from "@earmark/core";
import {
  decimal,
  defaulted,
  enumeration,
  field,
  list,
  optional,
  record,
  relaxed,
  type Schema,
  type SchemaOf,
} from "../avro/schema.js";

export const amountOrAll: Schema = [decimal, enumeration("Entire", ["all"])];

export const accountAmount: SchemaOf<AccountAmount> = record(
  "AccountAmount",
  "Whole minor units on one account.",
  [field("account", "string"), field("amount", decimal)],
);

export const cap: SchemaOf<Cap> = record(
  "Cap",
  "The most that is approved in any window; without a window, in one withdrawal.",
  [optional("amount", decimal), optional("count", "long"), optional("windowMs", "long")],
);

const keys = <Name extends string>(name: Name) => defaulted(name, list("string"), []);

const footprint: SchemaOf<Footprint> = record(
  "Footprint",
  "What a payout reads, writes and claims on its rail.",
  [
    keys("nodeReads"),
    keys("nodeWrites"),
    keys("edgeReads"),
    keys("edgeWrites"),
    keys("attachmentReads"),
    keys("attachmentWrites"),
    keys("portsIn"),
    keys("portsOut"),
    optional("factorMask", decimal, "Up to 64 bits, one for each coarse partition touched."),
  ],
);

export const payout: SchemaOf<Payout> = record(
  "Payout",
  "How the dispatcher is to pay a withdrawal.",
  [
    field("destination", "string"),
    relaxed(3, field("sender", "string"), ""),
    optional("nonce", "long"),
    relaxed(3, field("feeRate", decimal), 0n),
    relaxed(3, field("gasLimit", "long"), 0),
    defaulted("payload", "string", "", "Opaque text for the rail."),
    optional("footprint", footprint),
  ],
);

export const metadata = optional("metadata", { type: "map", values: "string" });

export const correlationId = optional("correlationId", "string", "Ties an answer to its request.");
