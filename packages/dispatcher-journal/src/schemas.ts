import { HOLD_STATES } from "@earmark/core";
import {
  BUNDLE_STATES,
  type DispatchFact,
  type DispatchInput,
  FIRST_PAYOUT_ALARMS,
  FIRST_PAYOUT_STAGES,
  type PayoutAlarm,
  type PayoutChanged,
  RAIL_CONDITIONS,
  RAIL_STATES,
} from "@earmark/dispatcher-core";
import type { Head } from "@earmark/journal";
import { avro, MessageSet, sharedSchemas } from "@earmark/protocol";

export type InputOffsets = Readonly<Record<"withdrawals" | "settlements", number>>;

/** Where one ledger's approvals were left unread, for want of room. */
export interface Lag {
  readonly ledger: string;
  readonly head: Head;
  /** How many of them have been taken from the commit that follows. */
  readonly taken: number;
}

/** How far the scheduler's journal has been read. */
export interface Read {
  readonly type: "Read";
  /** Of every ledger that is not `behind`. It stays back only while too many are. */
  readonly approvals: Head;
  readonly answers: Head;
  /** The store and input topics that the scheduler was reading by then. */
  readonly inputs: string | null;
  /** Set while that scheduler remembers every id. */
  readonly keepsIds?: boolean;
  /** In the order of their turns. */
  readonly behind?: readonly Lag[];
  /** How far that scheduler had read its input topics. Unknown until one is seen to start. */
  readonly offsets?: InputOffsets;
}

export type PayoutInput = DispatchInput | Read;

const { enumeration, field, later, list, optional, record, since } = avro;

const ledger = field("ledger", "string");
const id = field("id", "string");
const ids = field("ids", list("string"));
const halted = field("halted", "boolean");
const key = field("key", "string");
const message = optional("message", "string", "For people. A later release may word it otherwise.");
const amounts = list(sharedSchemas.accountAmount);

const head = record("JournalHead", "A place in the scheduler's journal.", [
  field("revision", "long"),
  field("hash", "string"),
]);

const FIRST_SETTINGS = [
  "maxPending",
  "maxQueued",
  "maxPerSender",
  "ttlMs",
  "nonceGapMs",
  "maxIdleSenders",
  "maxInFlight",
  "maxOpenBundles",
  "guaranteeTimeoutMs",
  "accumulateTimeoutMs",
  "maxVersions",
  "anchorMargin",
  "keepBundles",
  "bundleSize",
  "bundleBytes",
  "bundleWaitMs",
  "maxBacklog",
  "maxBacklogBytes",
];

const settings = record(
  "DispatchSettings",
  "What shapes the dispatcher's work besides its inputs.",
  [...FIRST_SETTINGS.map((name) => field(name, "long")), later(3, "maxNonceGap", "long")],
);

const results = list(
  record("PayoutResult", "What became of one payout on the rail.", [
    id,
    field("paid", "boolean"),
    field("debits", amounts),
    optional("reason", "string"),
  ]),
);

export const ANCHOR_SCHEMA = record("Anchor", "A recent block.", [
  field("slot", "long"),
  field("hash", "string"),
]);

const railHead = record("RailHead", "Where a rail with slots stands.", [
  field("slot", "long"),
  field("slotMs", "long"),
  field("slotEndsAt", avro.timestamp),
  optional(
    "window",
    record("SubmissionWindow", "Counted back from a slot's end.", [
      field("opensMs", "long"),
      field("closesMs", "long"),
    ]),
  ),
  field("anchors", list("string")),
]);

export const avroPayoutInputs = new MessageSet<PayoutInput>({
  Started: record("DispatcherStarted", "A dispatcher takes a partition over.", [
    field("rules", "int"),
    field("origin", "string"),
    field("rail", "string"),
    field("settings", settings),
  ]),
  Read: record("JournalRead", "How far the scheduler's journal has been read.", [
    field("approvals", head),
    field("answers", head),
    optional("inputs", "string"),
    later(2, "keepsIds", "boolean"),
    later(
      2,
      "offsets",
      record("InputOffsets", "The next offset of each input topic.", [
        field("withdrawals", "long"),
        field("settlements", "long"),
      ]),
    ),
    later(
      2,
      "behind",
      list(
        record("LedgerLag", "Where a ledger's approvals were left unread.", [
          ledger,
          field("head", head),
          field("taken", "long"),
        ]),
      ),
    ),
  ]),
  Approved: record("PayoutApproved", "The scheduler reserved a payout's money.", [
    ledger,
    id,
    field("reserved", amounts),
    field("payout", sharedSchemas.payout),
    later(2, "unsure", "boolean"),
  ]),
  Declined: record("PayoutDeclined", "A payout with a nonce was refused or rejected.", [
    ledger,
    field("sender", "string"),
    field("nonce", "long"),
  ]),
  HoldSeen: record("HoldSeen", "The scheduler's word on a payout's hold.", [
    ledger,
    id,
    field("action", "string"),
    field("result", "string"),
    // A payout is a hold, and so is never voided.
    field("state", enumeration("HoldState", HOLD_STATES.slice(0, HOLD_STATES.indexOf("voided")))),
    field("reserved", amounts),
    sharedSchemas.correlationId,
    later(2, "isFrozen", "boolean"),
  ]),
  SettlementSeen: record("SettlementSeen", "The scheduler's word on a bundle's settlement.", [
    ledger,
    id,
    optional("rejection", "string"),
  ]),
  Signal: record("RailSignal", "The rail's word on a bundle.", [
    key,
    optional("version", "long"),
    field("state", enumeration("RailState", RAIL_STATES)),
    field("results", results),
    optional("reason", "string"),
  ]),
  Resolved: record("BundleResolved", "An operator's word on an unknown bundle.", [
    key,
    optional("results", results),
    field("note", "string"),
  ]),
  Tick: record("DispatcherTick", "Time passed, with the rail in this condition.", [
    field("rail", enumeration("RailCondition", RAIL_CONDITIONS)),
    optional("head", railHead),
  ]),
  HaltSeen: since(
    2,
    record("HaltSeen", "Doubt has halted a ledger, or it goes on again.", [ledger, halted]),
  ),
  ResyncSeen: since(
    2,
    record("ResyncSeen", "A ledger's balances were set anew.", [
      ledger,
      field("covered", list("string")),
    ]),
  ),
  CoverSeen: since(
    2,
    record("CoverSeen", "A settlement covered a payout whose hold was gone.", [ledger, id]),
  ),
  Restored: since(
    2,
    record("RestoreNoticed", "This journal may be older than the world.", [
      field("sign", "string"),
    ]),
  ),
  Checked: since(
    2,
    record("TurnChecked", "Every sign of a restore has been looked for.", [
      field("origin", "string"),
      field(
        "marks",
        record("RestoreMarks", "The keys that restores have barred on the rail.", [
          field("origin", "string"),
          field("count", "long"),
        ]),
      ),
      field("asksRail", "boolean"),
    ]),
  ),
  Reconciled: since(
    2,
    record("PayoutsReconciled", "What became of payouts in the time that a restore lost.", [
      ledger,
      field("unsent", list("string")),
      field("results", results),
      optional("note", "string"),
    ]),
  ),
  ClockSet: since(
    2,
    record("DispatcherClockSet", "The time of inputs moves, and no time passes.", [
      field("byMs", "long"),
      field("boot", "string"),
      field("offset", "long"),
    ]),
  ),
  NonceTold: since(
    3,
    record("NonceTold", "The rail's word on a sender's next nonce.", [
      ledger,
      field("sender", "string"),
      field("next", "long"),
    ]),
  ),
  NonceReset: since(
    3,
    record("NonceReset", "An operator's word on a sender's next nonce.", [
      ledger,
      field("sender", "string"),
      field("next", "long"),
      field("note", "string"),
    ]),
  ),
  PausesSeen: since(
    3,
    record("PausesSeen", "All that keeps the rail from paying now.", [
      field(
        "pauses",
        list(
          record("RailPause", "One cause, for a ledger or for all.", [
            optional("ledger", "string"),
            field("cause", "string"),
            field("message", "string"),
          ]),
        ),
      ),
    ]),
  ),
});

const payoutChanged = (name: string, stage: avro.Schema) =>
  record(name, "A payout reached a stage.", [
    ledger,
    id,
    field("stage", stage),
    optional("reason", "string"),
    message,
    field("debits", amounts),
  ]);

const payoutAlarm = (name: string, code: avro.Schema) =>
  record(name, "Something that an operator must look at.", [
    ledger,
    field("code", code),
    optional("key", "string"),
    ids,
    field("message", "string"),
  ]);

/** An enumeration cannot grow, so a stage or code that came later is stored in a kind that spells it out. */
export type StoredFact =
  | DispatchFact
  | (Omit<PayoutChanged, "type"> & { readonly type: "LaterStage" })
  | (Omit<PayoutAlarm, "type"> & { readonly type: "LaterAlarm" });

export function toStored(fact: DispatchFact): StoredFact {
  if (fact.type === "PayoutChanged" && !FIRST_PAYOUT_STAGES.some((each) => each === fact.stage))
    return { ...fact, type: "LaterStage" };
  if (fact.type === "PayoutAlarm" && !FIRST_PAYOUT_ALARMS.some((each) => each === fact.code))
    return { ...fact, type: "LaterAlarm" };
  return fact;
}

export function fromStored(fact: StoredFact): DispatchFact {
  if (fact.type === "LaterStage") return { ...fact, type: "PayoutChanged" };
  return fact.type === "LaterAlarm" ? { ...fact, type: "PayoutAlarm" } : fact;
}

export const avroPayoutFacts = new MessageSet<StoredFact>({
  PayoutChanged: payoutChanged("PayoutChanged", enumeration("PayoutStage", FIRST_PAYOUT_STAGES)),
  BundleChanged: record("BundleChanged", "A bundle reached a state.", [
    ledger,
    key,
    field("number", "long"),
    field("version", "long"),
    field("state", enumeration("BundleState", BUNDLE_STATES)),
    optional("anchor", ANCHOR_SCHEMA),
    ids,
    message,
  ]),
  NoncesSkipped: record("NoncesSkipped", "These nonces are no longer waited for.", [
    ledger,
    field("sender", "string"),
    field("first", "long"),
    field("last", "long"),
  ]),
  PayoutAlarm: payoutAlarm("PayoutAlarm", enumeration("PayoutAlarmCode", FIRST_PAYOUT_ALARMS)),
  LaterStage: since(2, payoutChanged("LaterPayoutChanged", "string")),
  LaterAlarm: since(2, payoutAlarm("LaterPayoutAlarm", "string")),
  LedgerHalted: since(
    2,
    record("LedgerHalted", "A ledger's payouts wait, or go on again.", [ledger, halted]),
  ),
  SettlementApplied: since(
    2,
    record("SettlementApplied", "A settlement was applied that finalizes no bundle.", [ledger, id]),
  ),
  PauseEnded: since(
    3,
    record("PauseEnded", "A cause no longer keeps the rail from paying.", [
      ledger,
      field("cause", "string"),
    ]),
  ),
});
