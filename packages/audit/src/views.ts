import type {
  Alarm,
  AlarmCode,
  CapStanding,
  Decision,
  HoldAction,
  HoldState,
  LimitReached,
  Outcome,
  Shortfall,
  Unreadable,
} from "@earmark/core";

/*
 * The answers of the audit, as JSON: the same on the command line, in the client and over HTTP.
 * Amounts are strings of digits, and times are ISO 8601. docs/audit.md lists the routes.
 */

export type Amount = string;
export type Time = string;

/** A fact of the core, with the fields that JSON shows in another form. */
type Shown<Fact, Fields> = Omit<Fact, keyof Fields> & Readonly<Fields>;

export interface Amounts {
  readonly settled: Amount;
  readonly reserved: Amount;
  readonly available: Amount;
}

export interface AccountAmountView {
  readonly account: string;
  /** In a request it may be `all`. */
  readonly amount: Amount;
}

export interface ClaimView extends AccountAmountView {
  readonly atLeast?: Amount;
}

export type LimitReachedView = Shown<
  LimitReached,
  { size: Amount; left: Amount; freeAt: Time | null }
>;

/** `requested` may be `all`. */
export type ShortfallView = Shown<
  Shortfall,
  { requested: Amount; available: Amount; limit?: LimitReachedView }
>;

/** How an account stands against the terms in force. */
export interface LimitsView {
  readonly overdraft: Amount;
  readonly frozen: boolean;
  readonly caps: readonly Shown<
    CapStanding,
    { amount: Amount | null; amountLeft: Amount | null }
  >[];
  readonly spendable: Amount;
  /** The same in words. */
  readonly text: string;
}

export interface WithLimits {
  /** Absent if no term is in force. */
  readonly limits?: LimitsView;
}

/** A record of the decisions topic, in its JSON form. */
export type DecisionView = Shown<Decision, DecisionJson>;

interface DecisionJson {
  reserved: readonly AccountAmountView[];
  shortfall: ShortfallView | null;
  expiresAt: Time | null;
  payout: Readonly<Record<string, unknown>> | null;
  createdAt: Time | null;
  decidedAt: Time;
  original: DecisionView | null;
}

/** A list does not wait long for the index. */
export interface Listing {
  /** Entries of the log that the index had yet to read, and moves of accounts to sort: 0 when the list is up to date. */
  readonly behind: number;
}

export interface LedgerSummary {
  readonly ledger: string;
  readonly settledVersion: number | null;
  readonly decisions: Readonly<Record<Outcome, number>>;
  readonly waiting: number;
  /** Those applied. */
  readonly settlements: number;
  readonly alarms: number;
  /** Alarms that wait for an operator's word. */
  readonly unacknowledged: number;
  readonly rejections: number;
  readonly parked: number;
  /** When its feed was last heard, if only with a repeat. */
  readonly lastSettlementAt: Time | null;
  /** Of its major unit, if the gateway was told. */
  readonly decimals?: number;
  readonly lastAt: Time;
  /** Only while the ledger is in doubt. */
  readonly doubt?: DoubtView;
  /** When its last doubt ended. Absent while it is in another. */
  readonly doubtEndedAt?: Time;
}

export interface DoubtView {
  readonly since: Time;
  /** Approvals are stopped. */
  readonly halted: boolean;
  /** The latest for each cause since then, newest first. The log tells only when all have been mended. */
  readonly alarms: readonly AlarmView[];
}

/** By name. */
export interface LedgerList extends Listing {
  readonly ledgers: readonly LedgerSummary[];
  readonly next: string | null;
}

export interface SearchResult extends Listing {
  /** `outcome` is null while the withdrawal waits. */
  readonly withdrawals: readonly { readonly id: string; readonly outcome: Outcome | null }[];
  readonly accounts: readonly AccountView[];
}

/** Newest first. */
export interface DecisionList extends Listing {
  readonly decisions: readonly DecisionView[];
  readonly next: number | null;
}

export interface WaitingView {
  readonly id: string;
  /** It is decided at the latest when this version settles, unless a doubt has stopped the ledger. */
  readonly version: number;
  readonly since: Time;
  /** When it is refused, if it has a limit. */
  readonly until?: Time;
  readonly priority?: number;
  readonly reservations: readonly ClaimView[];
  /** What stands in its way now. Null when only its version does. */
  readonly shortfall: ShortfallView | null;
  /** The same in a sentence. */
  readonly text: string;
}

/** In arrival order. */
export interface WaitingList extends Listing {
  readonly waiting: readonly WaitingView[];
  readonly next: number | null;
}

/** The code is the scheduler's, or the dispatcher's. For a bundle, `id` is its first payout. */
export type AlarmView = Shown<
  Alarm,
  { code: AlarmCode | (string & {}); shortfall: Amount | null; at: Time }
>;

export interface Acknowledgement {
  /** The token's name. Null on a gateway without tokens. */
  readonly by: string | null;
  readonly at: Time;
  readonly note: string | null;
}

export interface ListedAlarm extends AlarmView {
  /** Names it, for an acknowledgement. */
  readonly key: string;
  readonly acknowledged?: Acknowledgement;
}

/** Newest first. */
export interface AlarmList extends Listing {
  readonly alarms: readonly ListedAlarm[];
  readonly next: string | null;
}

export interface RejectionView {
  readonly type: "Rejection";
  readonly ledger: string | null;
  readonly id: string | null;
  readonly code: string;
  readonly message: string;
  readonly origin: { readonly topic: string; readonly partition: number; readonly offset: number };
  /** The start of the record, as text. The rejected topic has its bytes. */
  readonly excerpt: string;
  readonly size: number;
  /** What could be read of an invalid settlement, which put its ledger in doubt. */
  readonly settlement?: Unreadable;
  readonly at: Time;
  /** The name of the token that sent it, if the log has one. */
  readonly sentBy?: string;
}

/** Newest first. */
export interface RejectionList extends Listing {
  readonly next: string | null;
  readonly rejections: readonly RejectionView[];
}

export interface SeriesPoint extends Amounts {
  /** The ledger's settled version at that moment. Several points may share one. */
  readonly version: number | null;
  readonly at: Time;
}

/** Oldest first: one point for each change, or an even sample of them that keeps the first and last. */
export interface Series extends Listing {
  readonly ledger: string;
  readonly account: string;
  readonly sampled: boolean;
  readonly points: readonly SeriesPoint[];
}

export interface Caveated {
  /** In words, where a version or a time that was asked for has had more than one moment. */
  readonly caveats?: readonly string[];
}

export interface PastBalance extends Amounts, WithLimits, Caveated {
  readonly ledger: string;
  readonly account: string;
  /** The ledger's settled version at the moment asked for. */
  readonly settledVersion: number | null;
}

export interface AccountView extends Amounts, WithLimits {
  readonly account: string;
}

/** What the pages of a list of balances share: each is of the moment of the first. */
export interface OfMoment extends Caveated {
  readonly ledger: string;
  readonly settledVersion: number | null;
  /** Null on the last page. Any other may be short, or empty. */
  readonly next: string | null;
}

/** In the order of the names' bytes in UTF-8. */
export interface BalancePage extends OfMoment {
  readonly balances: readonly AccountView[];
}

/** A side that lacks the account is null, and counts as 0. */
export interface BalanceDifference {
  readonly account: string;
  /** The settled balance. */
  readonly ours: Amount | null;
  readonly theirs: Amount | null;
  /** Theirs less ours. */
  readonly difference: Amount;
}

export interface DifferencePage extends OfMoment {
  readonly differences: readonly BalanceDifference[];
  /** The last name that has been compared. Null on the last page. */
  readonly through: string | null;
}

export interface LiveReservation extends Pick<ReservationView, "expiresAt" | "beyondThrough"> {
  readonly id: string;
  /** What it holds now. */
  readonly amounts: readonly AccountAmountView[];
  /** `reserved` for a plain approval; a hold is `live` or `committed`. */
  readonly state: HoldState;
  readonly version: number | null;
  /** When it was approved. */
  readonly since: Time;
  readonly ageMs: number;
}

/** Oldest first. */
export interface ReservationPage {
  readonly ledger: string;
  readonly reservations: readonly LiveReservation[];
  /** Null on the last page. Any other may be short, or empty. */
  readonly next: number | null;
}

export type StatementKind = "reserve" | "resync" | "return" | Exclude<HoldAction, "commit">;

/** The amounts are those after the line: the line before, plus the two changes. */
export interface StatementLine extends Amounts {
  readonly at: Time;
  /** The ledger's settled version after the line. */
  readonly version: number | null;
  readonly kind: StatementKind;
  /** Of the withdrawal, or of the settlement or resync if it has one. */
  readonly id: string | null;
  readonly settledChange: Amount;
  readonly reservedChange: Amount;
  readonly metadata: Readonly<Record<string, string>> | null;
}

/** Oldest first. `opening` and `closing` are those of this page. */
export interface StatementPage extends Caveated {
  readonly ledger: string;
  readonly account: string;
  readonly opening: Amounts;
  readonly lines: readonly StatementLine[];
  readonly closing: Amounts;
  readonly next: number | null;
}

/** Where the log proves it. */
export interface Evidence {
  readonly journal: string;
  readonly entry: number;
}

export interface RequestView {
  readonly receivedAt: Time;
  readonly version: number | null;
  readonly reservations: readonly ClaimView[];
  readonly holdMs: number | null;
  readonly waitMs?: number;
  readonly priority?: number;
  readonly payout: Readonly<Record<string, unknown>> | null;
  readonly metadata: Readonly<Record<string, string>> | null;
  readonly createdAt: Time | null;
  readonly evidence: Evidence;
  readonly sentBy?: string;
}

/** What stood on the short account. Each list has its first ten at most. */
export interface InTheWay {
  readonly account: string;
  readonly reservations: readonly {
    readonly id: string;
    readonly amount: Amount;
    readonly version: number | null;
    readonly isHold: boolean;
  }[];
  /** What further reservations held. */
  readonly otherReserved: Amount;
  readonly waiting: readonly { readonly id: string; readonly amount: Amount }[];
  readonly moreWaiting: boolean;
}

/** What a withdrawal met, just before it was judged. */
export interface Situation {
  readonly at: Time;
  readonly settledVersion: number | null;
  readonly balances: readonly ({
    readonly account: string;
    readonly requested: Amount;
  } & Amounts &
    WithLimits)[];
  readonly shortfall: ShortfallView | null;
  readonly inTheWay: InTheWay | null;
  /** The ledger was in doubt, so these balances may have been wrong. */
  readonly inDoubt?: true;
}

/** What brought something about. `resume`: a doubt stopped the ledger no longer. */
export interface Cause {
  readonly kind:
    | "settlement"
    | "resync"
    | "wait_expired"
    | "resume"
    | "limit"
    | "lapse"
    | "return"
    | Exclude<HoldAction, "settle" | "commit">;
  /** Of the settlement or resync if it has one, or of the withdrawal or the limit. */
  readonly id: string | null;
  readonly version: number | null;
  readonly at: Time;
  readonly evidence: Evidence;
  readonly sentBy?: string;
}

export interface ReservationView {
  readonly state: HoldState;
  /** What it still holds. */
  readonly reserved: readonly AccountAmountView[];
  /** As it stands now, after any step of the clock. */
  readonly expiresAt: Time | null;
  readonly endedBy: Cause | null;
  /** Why `covers.through` passes it by, though it is no hold. */
  readonly beyondThrough?: "resync" | "no_version";
}

export interface PayoutStage {
  readonly at: Time;
  readonly stage: string;
  readonly details: Readonly<Record<string, unknown>>;
  readonly text: string;
}

export interface StoryLine {
  readonly at: Time;
  readonly kind:
    | "request"
    | "waiting"
    | "decision"
    | "hold"
    | "cleared"
    | "payout"
    | "repeat"
    | "alarm"
    | "rejection"
    | "resync"
    | "doubt"
    | "clock";
  readonly text: string;
  /** Sentences that support `text`. */
  readonly details: readonly string[];
  readonly sentBy?: string;
}

export interface Explanation {
  readonly ledger: string;
  readonly id: string;
  /** `rejected`: no request with this id was ever taken in. */
  readonly status: "approved" | "refused" | "already_executed" | "waiting" | "rejected";
  /** The answer in plain words. */
  readonly summary: string;
  /** All of the below in plain words, oldest first. Long runs of repeats and changes are cut. */
  readonly story: readonly StoryLine[];
  readonly request: RequestView | null;
  /** What made it wait, if it did. */
  readonly waited: Situation | null;
  /** What it met when it was decided; while it waits, what it meets now. */
  readonly met: Situation | null;
  readonly decision: DecisionView | null;
  readonly evidence: Evidence | null;
  /** Null if it was decided on arrival, unless by a release or a settlement that came before it. */
  readonly decidedBy: Cause | null;
  readonly reservation: ReservationView | null;
  readonly payout: readonly PayoutStage[];
  readonly rejections: readonly RejectionView[];
  /** An id can be used again once it is forgotten. Ask with `sequence` for one of these. */
  readonly otherUses: readonly {
    readonly sequence: number;
    readonly outcome: Outcome;
    readonly decidedAt: Time;
  }[];
}
