import type { AccountAmount, HoldChanged } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import type { Bundle } from "../bundle-queue.js";
import type { ClosedGap } from "../pool.js";
import type { PayoutResult, RailStatus } from "../rail.js";
import type { RailHead } from "../slots.js";
import type { DispatchSettings } from "./settings.js";

export type DispatchInput =
  | Started
  | Approved
  | Declined
  | HoldSeen
  | SettlementSeen
  | HaltSeen
  | ResyncSeen
  | Signal
  | Resolved
  | Tick
  | ClockSet;

/** These change the state whether or not a fact comes of them. */
export const UNCONDITIONAL: readonly DispatchInput["type"][] = ["Started", "Resolved", "ClockSet"];

/** A dispatcher takes the partition over. */
export interface Started {
  readonly type: "Started";
  readonly rules: number;
  /** Drawn at random for a journal's first turn, and kept. Every key starts with it. */
  readonly origin: string;
  readonly rail: string;
  readonly settings: DispatchSettings;
}

export interface Approved extends ApprovedPayout {
  readonly type: "Approved";
  readonly ledger: string;
}

/** A payout with a nonce was refused or rejected. */
export interface Declined {
  readonly type: "Declined";
  readonly ledger: string;
  readonly sender: string;
  readonly nonce: number;
}

/** The scheduler's word on a hold, whoever asked. */
export interface HoldSeen
  extends Pick<
    HoldChanged,
    "ledger" | "id" | "action" | "result" | "state" | "reserved" | "correlationId"
  > {
  readonly type: "HoldSeen";
}

export interface SettlementSeen {
  readonly type: "SettlementSeen";
  readonly ledger: string;
  readonly id: string;
  /** Null if it was applied. */
  readonly rejection: string | null;
}

/** Doubt has stopped a ledger's approvals and commits, or they go on again. */
export interface HaltSeen {
  readonly type: "HaltSeen";
  readonly ledger: string;
  readonly halted: boolean;
}

/** A ledger's balances were set anew. It comes before what that did to any hold. */
export interface ResyncSeen {
  readonly type: "ResyncSeen";
  readonly ledger: string;
  /** The withdrawals whose payments those balances include. */
  readonly covered: readonly string[];
}

export interface Signal extends RailStatus {
  readonly type: "Signal";
  readonly key: string;
  /** The version whose submission this answers, if it does. */
  readonly version: number | null;
}

/** An operator's word on an unknown bundle. It takes effect at the next tick. */
export interface Resolved {
  readonly type: "Resolved";
  readonly key: string;
  /** Null: nothing was paid. */
  readonly results: readonly PayoutResult[] | null;
  readonly note: string;
}

export const RAIL_CONDITIONS = ["up", "down", "throttled"] as const;
export type RailCondition = (typeof RAIL_CONDITIONS)[number];

export interface Tick {
  readonly type: "Tick";
  readonly rail: RailCondition;
  readonly head: RailHead | null;
}

/** The time of inputs moves by this much, and no time passes: all that waits stays as old as it was. */
export interface ClockSet {
  readonly type: "ClockSet";
  readonly byMs: number;
  /** Whose monotonic clock, and by how much the time of inputs is ahead of it from here on. */
  readonly boot: string;
  readonly offset: number;
}

export type DispatchFact =
  PayoutChanged | BundleChanged | NoncesSkipped | PayoutAlarm | LedgerHalted | SettlementApplied;

/** Those of rules 1 are stored by their positions, and later ones by name. So too with alarms. */
export const FIRST_PAYOUT_STAGES = [
  "backlog",
  "queued",
  "pending",
  "committed",
  "paid",
  /** The rail did not pay it, but took a fee. */
  "charged",
  "releasing",
  "released",
  /** Its hold is in other hands, and the dispatcher leaves it alone. */
  "abandoned",
] as const;
export type PayoutStage =
  | (typeof FIRST_PAYOUT_STAGES)[number]
  /** A resync has taken its payment in, so the dispatcher's debit does not count. */
  | "resynced";

export interface PayoutChanged {
  readonly type: "PayoutChanged";
  readonly ledger: string;
  readonly id: string;
  readonly stage: PayoutStage;
  /** A stable code. */
  readonly reason: string | null;
  readonly message: string | null;
  readonly debits: readonly AccountAmount[];
}

export interface BundleChanged
  extends Pick<Bundle<unknown>, "key" | "number" | "version" | "state" | "anchor"> {
  readonly type: "BundleChanged";
  readonly ledger: string;
  readonly ids: readonly string[];
  readonly message: string | null;
}

export interface NoncesSkipped extends Omit<ClosedGap, "promoted"> {
  readonly type: "NoncesSkipped";
  readonly ledger: string;
}

export interface LedgerHalted extends Omit<HaltSeen, "type"> {
  readonly type: "LedgerHalted";
}

/** One of ours that is no bundle's. */
export interface SettlementApplied {
  readonly type: "SettlementApplied";
  readonly ledger: string;
  readonly id: string;
}

export const FIRST_PAYOUT_ALARMS = [
  "bundle_unknown",
  "bad_receipt",
  "overpaid",
  "paid_after_release",
  "hold_lost",
  "committed_elsewhere",
  "settlement_rejected",
] as const;
export const PAYOUT_ALARMS = [...FIRST_PAYOUT_ALARMS, "resync_unclear"] as const;
export type PayoutAlarmCode = (typeof PAYOUT_ALARMS)[number];

export interface PayoutAlarm {
  readonly type: "PayoutAlarm";
  readonly ledger: string;
  readonly code: PayoutAlarmCode;
  readonly key: string | null;
  readonly ids: readonly string[];
  readonly message: string;
}
