import type { AccountAmount, Payout } from "@earmark/core";
import type { Anchor, RailHead } from "./slots.js";

export interface RailPayout extends Payout {
  /** The withdrawal's id. */
  readonly id: string;
  /** Empty if the withdrawal left it out. */
  readonly sender: string;
  /** Each 0 if the withdrawal left it out. */
  readonly feeRate: bigint;
  readonly gasLimit: number;
  /** What is reserved for it, and so the most that it should cost. */
  readonly amounts: readonly AccountAmount[];
  /** Payouts of one wave may run in parallel, once the wave before is done. From 0. */
  readonly wave: number;
}

/** One version of a bundle. Versions differ only in `version`, `anchor` and `expiresAt`. */
export interface RailSubmission {
  readonly key: string;
  readonly ledger: string;
  readonly number: number;
  readonly version: number;
  readonly anchor: Anchor | null;
  /** The rail must refuse this version if it first sees it later. */
  readonly expiresAt: number;
  /** By wave. */
  readonly payouts: readonly RailPayout[];
}

export interface PayoutResult {
  readonly id: string;
  readonly paid: boolean;
  /** What really left each account. One that was not paid may still have cost a fee. */
  readonly debits: readonly AccountAmount[];
  readonly reason: string | null;
}

export const RAIL_STATES = [
  /** The rail has no live version. One may still be on its way, so this frees nothing. */
  "absent",
  "pending",
  /** Only in answer to a submission, and only about that version. */
  "refused",
  "guaranteed",
  "accumulated",
  /** Nothing was paid under this key, and nothing ever will be. */
  "dead",
] as const;
export type RailState = (typeof RAIL_STATES)[number];

export interface RailStatus {
  readonly state: RailState;
  /** When `accumulated`: one for each payout. */
  readonly results: readonly PayoutResult[];
  readonly reason: string | null;
}

export interface FoundPayout {
  readonly id: string;
  /** Of every bundle that the rail ever took with this payout in it, whatever became of that. */
  readonly keys: readonly string[];
}

/** Why a rail cannot pay for now, through no fault of any payout. */
export interface RailPause {
  /** Null: every ledger. */
  readonly ledger: string | null;
  /** A stable code, such as `wallet_empty`. */
  readonly cause: string;
  /** For the operator: what is wrong, and what to do. */
  readonly message: string;
}

/** Thrown by a rail that is not to be called for a while. */
export class RailThrottled extends Error {
  override name = "RailThrottled";

  constructor(readonly retryAfterMs: number) {
    super(`the rail asks for a pause of ${retryAfterMs} ms`);
  }
}

/**
 * Whatever moves the money. It pays at most one version of a key, ever. Each call must end within
 * a deadline; one that throws has an unknown outcome, and is made again.
 */
export interface Rail {
  /** Tells this rail from any other, since only the one that was sent a bundle can speak for it. */
  readonly name: string;
  /** Null if it has no slots. Also shows that the rail can be reached. */
  head(signal: AbortSignal): Promise<RailHead | null>;
  submit(submission: RailSubmission, signal: AbortSignal): Promise<RailStatus>;
  status(key: string, signal: AbortSignal): Promise<RailStatus>;
  /** Bars the key for good, even one never seen, and answers `dead`; or says why it is too late. */
  cancel(key: string, signal: AbortSignal): Promise<RailStatus>;
  /**
   * Optional, for use after a restore. One answer for each of `ids`, or null if this rail cannot tell
   * after all. Each start calls it with no ids, to learn which.
   */
  find?(
    ledger: string,
    ids: readonly string[],
    signal: AbortSignal,
  ): Promise<readonly FoundPayout[] | null>;
  /** Optional. The lowest nonce that the sender has not used, or null if this rail cannot tell. */
  nextNonce?(ledger: string, sender: string, signal: AbortSignal): Promise<number | null>;
  /** Optional. Read after each call of `head`, whatever came of that. */
  pauses?(): readonly RailPause[];
}
