import type { AccountAmount, HoldChanged } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import type { Bundle } from "../bundle-queue.js";
import type { ClosedGap } from "../pool.js";
import type { PayoutResult, RailPause, RailStatus } from "../rail.js";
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
  | ClockSet
  | Restored
  | Checked
  | CoverSeen
  | Reconciled
  | NonceTold
  | NonceReset
  | PausesSeen;

/** These change the state whether or not a fact comes of them. */
export const UNCONDITIONAL: readonly DispatchInput["type"][] = [
  "Started",
  "Resolved",
  "ClockSet",
  "Restored",
  "Checked",
  "Reconciled",
  "NonceReset",
];

/** A dispatcher takes the partition over. */
export interface Started {
  readonly type: "Started";
  readonly rules: number;
  /** Every key starts with it. It is kept from turn to turn, until a `Checked` changes it. */
  readonly origin: string;
  readonly rail: string;
  readonly settings: DispatchSettings;
}

export interface Approved extends ApprovedPayout {
  readonly type: "Approved";
  readonly ledger: string;
  /** Set if it may have been paid in the time that a restore has lost. */
  readonly unsure?: boolean;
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
  /** It was refused because an account is frozen. */
  readonly isFrozen?: boolean;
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

/** A settlement has covered a withdrawal whose reservation was gone. */
export interface CoverSeen {
  readonly type: "CoverSeen";
  readonly ledger: string;
  readonly id: string;
}

/** The journal may be older than the world. Whatever it has not sent may have been paid all the same. */
export interface Restored {
  readonly type: "Restored";
  /** What showed it, for people. */
  readonly sign: string;
}

/** Each restore bars one more key on the rail, by which any other copy of the log can tell that it is out of date. */
export interface Marks {
  /** The journal's first. */
  readonly origin: string;
  readonly count: number;
}

/** This turn has looked for every sign of a restore, and has read all that was approved before it. */
export interface Checked {
  readonly type: "Checked";
  /** A new one after a restore, since the lost time's keys must not be used again. */
  readonly origin: string;
  readonly marks: Marks;
  /** After a restore: whether the rail is asked about every payout, since any may be a lost one sent again. */
  readonly asksRail: boolean;
}

/** What became of unsure payouts. It takes effect at the next tick. */
export interface Reconciled {
  readonly type: "Reconciled";
  readonly ledger: string;
  /** Those that were never sent, and are to be paid now. */
  readonly unsent: readonly string[];
  /** Of the others. One that debits nothing is freed. */
  readonly results: readonly PayoutResult[];
  /** An operator's. Null: it is the rail's word. */
  readonly note: string | null;
}

/** The rail's word on a sender: no nonce below `next` is worth waiting for. */
export interface NonceTold {
  readonly type: "NonceTold";
  readonly ledger: string;
  readonly sender: string;
  readonly next: number;
}

/** An operator's word on a sender: its nonces go on from `next`, even if that has been passed. */
export interface NonceReset extends Omit<NonceTold, "type"> {
  readonly type: "NonceReset";
  readonly note: string;
}

/** All that keeps the rail from paying now. */
export interface PausesSeen {
  readonly type: "PausesSeen";
  readonly pauses: readonly RailPause[];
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
  | PayoutChanged
  | BundleChanged
  | NoncesSkipped
  | PayoutAlarm
  | LedgerHalted
  | SettlementApplied
  | PauseEnded;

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
  | "resynced"
  /** It may have been paid in the time that a restore has lost. */
  | "unsure"
  /** It was unsure, and nothing is known to have been paid for it. */
  | "cleared"
  /** It was unsure, and the scheduler has been told what became of it by someone else. */
  | "accounted";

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

export interface PauseEnded {
  readonly type: "PauseEnded";
  /** Empty if it was every ledger's, as in its alarm. */
  readonly ledger: string;
  readonly cause: string;
}

/** One of ours that finalizes no bundle. */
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
export const PAYOUT_ALARMS = [
  ...FIRST_PAYOUT_ALARMS,
  "resync_unclear",
  "restored",
  "rail_paused",
] as const;
export type PayoutAlarmCode = (typeof PAYOUT_ALARMS)[number];

export interface PayoutAlarm {
  readonly type: "PayoutAlarm";
  readonly ledger: string;
  readonly code: PayoutAlarmCode;
  readonly key: string | null;
  readonly ids: readonly string[];
  readonly message: string;
}
