import type { AccountAmount, Batch, Cap, LedgerEvent, Metadata, Payout } from "./events.js";

/** What folding an event brings about. Times are milliseconds since the epoch. */
export type Fact = Decision | Activity | Rejected;

export type Activity =
  | WithdrawalWaiting
  | SettlementRecorded
  | BalancesChanged
  | HoldChanged
  | BalanceReported
  | Alarm
  | LimitChanged
  | CapsAdjusted
  | PayoutReturned;

// Positions in OUTCOMES, REASONS, LIMIT_KINDS and HOLD_STATES are stored: only ever append.
export const OUTCOMES = ["SufficientBalance", "InsufficientBalance", "AlreadyExecuted"] as const;
export type Outcome = (typeof OUTCOMES)[number];

export const REASONS = [
  "insufficient_funds",
  "entire_balance_reserved",
  "behind_waiting",
  "behind_refusal",
  "released",
  "duplicate",
  "version_settled",
  "covered",
  "wait_expired",
  "overdraft_exceeded",
  "cap_exceeded",
  "account_frozen",
] as const;
export type Reason = (typeof REASONS)[number];

/** `amount`, `count` and `single` are caps. */
export const LIMIT_KINDS = ["overdraft", "amount", "count", "single", "frozen"] as const;

/** The term that stood in the way. */
export interface LimitReached {
  readonly kind: (typeof LIMIT_KINDS)[number];
  /** Of the limit that set it. */
  readonly id: string | null;
  readonly size: bigint;
  readonly windowMs: number | null;
  readonly left: bigint;
  /** When enough of a cap will be free, if nothing else happens. Null if time alone never frees enough. */
  readonly freeAt: number | null;
}

/** The account that stood in the way. */
export interface Shortfall {
  readonly account: string;
  /** The least that would have done. */
  readonly requested: bigint | "all";
  readonly available: bigint;
  /** The withdrawal ahead on that account, waiting or just refused. */
  readonly behind: string | null;
  readonly limit?: LimitReached;
}

export interface Decision {
  readonly type: "Decision";
  readonly ledger: string;
  readonly id: string;
  readonly outcome: Outcome;
  readonly reason: Reason | null;
  /** Gapless per ledger, from 1. */
  readonly sequence: number;
  readonly reserved: readonly AccountAmount[];
  readonly shortfall: Shortfall | null;
  readonly version: number | null;
  readonly expiresAt: number | null;
  readonly payout: Payout | null;
  readonly metadata: Metadata | null;
  readonly createdAt: number | null;
  readonly decidedAt: number;
  readonly correlationId: string | null;
  /** For a repeated id, the first decision. */
  readonly original: Decision | null;
  /** For a repeat of an approval, what has become of its reservation. */
  readonly state?: ReservationState;
  readonly traceparent?: string;
}

/** `released` includes aborted. */
export type ReservationState = "live" | "committed" | "released" | "expired" | "voided" | "settled";

interface Answer {
  readonly ledger: string;
  readonly at: number;
  readonly correlationId: string | null;
}

export interface WithdrawalWaiting extends Answer {
  readonly type: "WithdrawalWaiting";
  readonly id: string;
  readonly version: number;
  /** Null for a repeat, and when only the naive scheduler's rule makes it wait. */
  readonly shortfall: Shortfall | null;
  /** It was waiting already, and has been sent again. */
  readonly repeat: boolean;
}

/** `partial`: more parts are to come. `stale`: its version is not above the settled one. */
export type SettlementStatus = "applied" | "parked" | "partial" | "stale" | "duplicate";

export interface SettlementRecorded extends Answer {
  readonly type: "SettlementRecorded";
  readonly id: string | null;
  readonly version: number | null;
  readonly previous: number | null;
  readonly status: SettlementStatus;
  /** If applied: the version through which it cleared reservations. */
  readonly through: number | null;
  /** The ledger's settled version afterwards. */
  readonly settledVersion: number | null;
  /** Set for a resync: whether it made every other account 0. */
  readonly resync?: "named" | "whole";
}

export interface PayoutReturned extends Answer {
  readonly type: "PayoutReturned";
  readonly id: string;
  readonly status: "applied" | "duplicate";
  readonly amounts: readonly AccountAmount[];
  readonly note: string | null;
}

export interface BalanceChange {
  readonly account: string;
  readonly delta: bigint;
  /** How much of the account's reservations the settlement cleared. */
  readonly cleared: bigint;
  /** Afterwards, before any waiting withdrawal is retried. */
  readonly settled: bigint;
  readonly reserved: bigint;
}

/** Follows an applied `SettlementRecorded` or `PayoutReturned`, in as many pieces as its accounts need. */
export interface BalancesChanged {
  readonly type: "BalancesChanged";
  readonly ledger: string;
  readonly settlementId: string | null;
  readonly version: number | null;
  readonly balances: readonly BalanceChange[];
  readonly at: number;
}

export const HOLD_STATES = [
  "live",
  "committed",
  "settled",
  "released",
  "expired",
  "aborted",
  /** Approved and reserved, but not a hold. */
  "reserved",
  /** Never approved. */
  "refused",
  "waiting",
  "unknown",
  "voided",
] as const;
export type HoldState = (typeof HOLD_STATES)[number];

export type HoldAction = "release" | "expire" | "commit" | "amend" | "abort" | "settle" | "void";

/** Why a change to a hold was refused: the state that forbids it, or what stood in the way. */
export type HoldRefusal = HoldState | Reason | "payout" | "ledger_in_doubt";

export interface HoldChanged extends Answer {
  readonly type: "HoldChanged";
  readonly id: string;
  readonly action: HoldAction;
  /** `repeat`: it had been done before, and nothing changed now. */
  readonly result: "done" | "repeat" | "refused";
  readonly reason: HoldRefusal | null;
  /** The hold's state and reservation afterwards. */
  readonly state: HoldState;
  readonly reserved: readonly AccountAmount[];
  /** The signed change to each account's reserved total. Empty for `settle`: see `BalancesChanged`. */
  readonly moved: readonly AccountAmount[];
  readonly expiresAt: number | null;
  readonly shortfall: Shortfall | null;
  readonly note: string | null;
  /** The id is unknown, and a withdrawal that comes under it will be refused. */
  readonly remembered?: boolean;
}

export interface Balance {
  readonly settled: bigint;
  readonly reserved: bigint;
  /** Below zero only within an overdraft, or after an alarm or a lowered one. */
  readonly available: bigint;
}

export interface BalanceReported extends Answer, Balance {
  readonly type: "BalanceReported";
  readonly account: string;
  readonly settledVersion: number | null;
  readonly limits?: AccountLimits;
}

export interface CapStanding extends Cap {
  readonly amountLeft: bigint | null;
  readonly countLeft: number | null;
}

/** How an account stands against the terms in force. */
export interface AccountLimits {
  readonly overdraft: bigint;
  readonly frozen: boolean;
  readonly caps: readonly CapStanding[];
  /** The most that its balance and its terms allow one withdrawal. */
  readonly spendable: bigint;
}

/** Each is null where none is set, and has beside it the id of the limit that set it. */
export interface Terms {
  readonly overdraft: bigint | null;
  readonly caps: readonly Cap[] | null;
  readonly frozen: boolean | null;
  readonly overdraftId: string | null;
  readonly capsId: string | null;
  readonly frozenId: string | null;
  /** In which approvals are counted: those of `caps`, and of the caps that they hide for now. */
  readonly windows: readonly number[];
}

export interface LimitChanged extends Answer {
  readonly type: "LimitChanged";
  readonly id: string;
  /** Null for the ledger's defaults. */
  readonly account: string | null;
  readonly status: "applied" | "duplicate" | "lapsed";
  /** The account's own afterwards, without the defaults. */
  readonly terms: Terms;
  /** When this limit will lapse, if it has yet to. */
  readonly lapsesAt: number | null;
}

/** A signed change to what one window of an account has counted. */
export interface CapAdjustment extends AccountAmount {
  readonly windowMs: number;
  /** When it was approved, as the clock is set now. */
  readonly countedAt: number;
  readonly count: number;
}

/** Follows a `HoldChanged` that raised or freed what caps count, in as many pieces as it needs. */
export interface CapsAdjusted {
  readonly type: "CapsAdjusted";
  readonly ledger: string;
  readonly id: string;
  readonly adjustments: readonly CapAdjustment[];
  readonly at: number;
}

export const ALARM_CODES = [
  "negative_balance",
  "below_reserved",
  "cover_unknown",
  "cover_waiting",
  "cover_expired",
  "cover_not_reserved",
  "cover_exceeded",
  "settlement_unreachable",
  "settlement_overtaken",
  "parts_dropped",
  "ledger_in_doubt",
  "doubt_ended",
  "clock_wrong",
] as const;
export type AlarmCode = (typeof ALARM_CODES)[number];

/** What shows that a ledger's balances may be wrong. */
export const DOUBT_CAUSES = [
  "conflict",
  "rejected",
  "overtaken",
  "parts_dropped",
  "input_lost",
  "gap",
  "silence",
  "feed_broken",
] as const;
export type DoubtCause = (typeof DOUBT_CAUSES)[number];

export interface Alarm {
  readonly type: "Alarm";
  readonly ledger: string;
  readonly code: AlarmCode;
  readonly message: string;
  readonly account: string | null;
  /** The withdrawal concerned. */
  readonly id: string | null;
  readonly shortfall: bigint | null;
  readonly settlementId: string | null;
  readonly version: number | null;
  readonly at: number;
  /** For `ledger_in_doubt`. */
  readonly cause?: DoubtCause;
  /** For `ledger_in_doubt` and `doubt_ended`: whether approvals on the ledger are stopped from here on. */
  readonly halted?: boolean;
}

export const REJECTED_CODES = [
  "id_conflict",
  "too_old",
  "created_in_future",
  "too_many_waiting",
  "too_many_parked",
  "settlement_too_large",
  "not_strict",
  "payout_invalid",
  "ledger_in_doubt",
  "not_owner",
  "too_many_limits",
  "not_paid",
  "return_too_large",
] as const;
export type RejectedCode = (typeof REJECTED_CODES)[number];

/** A well-formed event that the rules turn away. It leaves no other trace. */
export interface Rejected {
  readonly type: "Rejected";
  readonly code: RejectedCode;
  readonly message: string;
  readonly event: Exclude<LedgerEvent, Batch>;
}
