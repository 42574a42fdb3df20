import type {
  Abort,
  Amend,
  Cap,
  Change,
  Claim,
  Commit,
  Covers,
  Footprint,
  Limit,
  Payout,
  Release,
  Resync,
  Return,
  Settlement,
  TermName,
  Void,
  Withdrawal,
} from "@earmark/core";

// What callers write: the JSON form of the events, less `type`, with bigint and Date allowed.

/** Whole minor units. A number must be a safe integer. */
export type Amount = bigint | string | number;

export interface InLedger {
  /** By default the client's own, which by default is `main`. */
  readonly ledger?: string | undefined;
}

export interface AmountRequest {
  readonly account: string;
  /** An amount, or `"all"` for all that is available. */
  readonly amount: Amount;
}

export interface ClaimRequest extends AmountRequest {
  /** As much of `amount` as fits is approved, if that is at least this. */
  readonly atLeast?: Amount | null | undefined;
}

export interface PayoutRequest {
  readonly destination: string;
  /** One sender's payouts are paid in order. Those without one are in none. */
  readonly sender?: string | null | undefined;
  readonly nonce?: number | null | undefined;
  readonly feeRate?: Amount | null | undefined;
  readonly gasLimit?: number | null | undefined;
  readonly payload?: string | undefined;
  readonly footprint?:
    | (Partial<Omit<Footprint, "factorMask">> & { readonly factorMask?: Amount | null })
    | undefined;
}

export interface WithdrawRequest extends InLedger {
  /** Yours to choose, and to send again on a retry. */
  readonly id: string;
  readonly reservations: readonly ClaimRequest[];
  /** With a version that is not yet settled, it may wait for funds. */
  readonly version?: number | null | undefined;
  /** How long it may wait before it is refused. */
  readonly waitMs?: number | null | undefined;
  /** Among those that wait on an account, the higher goes first. 0 when absent. */
  readonly priority?: number | null | undefined;
  /** W3C Trace Context, which the decision echoes. A retry may have another. */
  readonly traceparent?: string | null | undefined;
  readonly holdMs?: number | null | undefined;
  readonly payout?: PayoutRequest | null | undefined;
  readonly metadata?: Readonly<Record<string, string>> | null | undefined;
  /** Now, when absent. Keep the first one on a retry that may come much later. */
  readonly createdAt?: Date | number | string | null | undefined;
}

export interface ReserveRequest extends Omit<WithdrawRequest, "holdMs" | "payout"> {
  /** How long the hold lives unless it is extended or committed. */
  readonly holdMs: number;
}

export interface BalanceRequest {
  readonly account: string;
  readonly balance: Amount;
  /** Of the row that it was read from. One not above the account's last is skipped. */
  readonly revision?: number | null | undefined;
}

export type ChangeRequest = { readonly account: string; readonly delta: Amount } | BalanceRequest;

export interface CoversRequest {
  /** Approvals at versions up to this one have been paid. It never clears a hold. */
  readonly through?: number | null | undefined;
  readonly ids?: readonly string[] | undefined;
  /** Reservations paid in part. The rest of each stays reserved. */
  readonly amounts?: readonly (AmountRequest & { readonly id: string })[] | undefined;
}

export type SettleRequest = InLedger & {
  readonly changes?: readonly ChangeRequest[] | undefined;
  /** The reservations that these changes have paid: `{}` for none. */
  readonly covers: CoversRequest;
  readonly createdAt?: Date | number | string | null | undefined;
} & (
    | { readonly id: string; readonly version?: undefined }
    /** `previous` is null only for a ledger's first version. */
    | { readonly id?: string; readonly version: number; readonly previous: number | null }
  );

export interface ResyncRequest extends InLedger {
  readonly id: string;
  /** The settled version from now on, even a lower one. */
  readonly version?: number | null | undefined;
  /** Every account that `changes` does not name becomes 0. */
  readonly whole?: boolean | undefined;
  readonly changes?: readonly BalanceRequest[] | undefined;
  /** The reservations that these balances have paid. No other is freed. */
  readonly covers?: CoversRequest | undefined;
  readonly createdAt?: Date | number | string | null | undefined;
}

export interface CapRequest {
  readonly amount?: Amount | null | undefined;
  readonly count?: number | null | undefined;
  /** Without it, `amount` caps each single withdrawal. */
  readonly windowMs?: number | null | undefined;
}

/** A term that is left out stays as it was. */
export type LimitRequest = InLedger & {
  readonly id: string;
  readonly overdraft?: Amount | null | undefined;
  /** The whole new list. */
  readonly caps?: readonly CapRequest[] | null | undefined;
  readonly frozen?: boolean | null | undefined;
  /** Terms to take away, so that the ledger's default holds again. */
  readonly clear?: readonly TermName[] | undefined;
  /** What it does lapses after this long. */
  readonly forMs?: number | null | undefined;
  readonly createdAt?: Date | number | string | null | undefined;
} & (
    | { readonly account: string; readonly defaults?: false | undefined }
    /** For each of the ledger's accounts that lacks the term itself. */
    | { readonly account?: undefined; readonly defaults: true }
  );

export interface HoldRequest extends InLedger {
  readonly id: string;
}

export interface ReleaseRequest extends HoldRequest {
  readonly note?: string | undefined;
}

export interface ReturnRequest extends ReleaseRequest {
  /** What came back. None, if your ledger reports the credit itself. */
  readonly amounts: readonly AmountRequest[];
}

export interface AbortRequest extends ReleaseRequest {
  /** Needed for a payout's hold, and allowed only to those who may settle. */
  readonly payout?: boolean | undefined;
}

export interface CommitRequest extends HoldRequest {
  /** As for `abort`. */
  readonly payout?: boolean | undefined;
}

export interface Amendment {
  /** The new time to live, from now. */
  readonly holdMs?: number | undefined;
  /** The whole new reservation, not a difference. */
  readonly reservations?: readonly AmountRequest[] | undefined;
  /** Makes a retry apply once. Random when absent. */
  readonly amendmentId?: string | undefined;
}

export interface AmendRequest extends HoldRequest, Amendment {}

type Fields<Request> = Request extends unknown ? keyof Request : never;
type Lacking<Event, Request> = Exclude<keyof Event, Fields<Request> | "type" | "correlationId">;
type None<Names extends never> = Names;

/** Never used. It makes the compiler name a field of an event that a caller could not give. */
export type EveryFieldCanBeGiven = None<
  | Lacking<Withdrawal, WithdrawRequest>
  | Lacking<Claim, ClaimRequest>
  | Lacking<Limit, LimitRequest>
  | Lacking<Cap, CapRequest>
  | Lacking<Payout, PayoutRequest>
  | Lacking<Omit<Settlement, "part">, SettleRequest>
  | Lacking<Omit<Resync, "part">, ResyncRequest>
  | Lacking<Return, ReturnRequest>
  | Lacking<Void, ReleaseRequest>
  | Lacking<Change, ChangeRequest>
  | Lacking<Covers, CoversRequest>
  | Lacking<Release, ReleaseRequest>
  | Lacking<Abort, AbortRequest>
  | Lacking<Omit<Commit, "balances">, CommitRequest>
  | Lacking<Amend, AmendRequest>
>;
