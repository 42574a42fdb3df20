/**
 * Raised by a release that would decide an old input differently. Each such rule asks `settings.rules`,
 * and keeps its old way for the inputs that were decided by it.
 */
export const RULES_VERSION = 3;

export const DESTINATION_KINDS = ["any", "evm", "iban"] as const;
export type DestinationKind = (typeof DESTINATION_KINDS)[number];

/** What an operator chooses of how to decide. */
export interface Settings {
  readonly scheduler: "eager" | "naive";
  readonly afterRefusal: "refuse" | "retry";
  readonly strictSettlements: boolean;
  /** How many of a partition's last decisions, settlement ids and amendments stay in memory, each. */
  readonly idWindow: number;
  /** Waiting withdrawals in a partition. */
  readonly maxWaiting: number;
  /** Parked settlements in a partition; and, counted apart, settlements that still lack parts. */
  readonly maxParked: number;
  /** Changes and covers in one settlement; in all that are parked; and in all that lack parts. */
  readonly maxSettlementItems: number;
  readonly payoutMinFeeRate: bigint;
  readonly payoutMaxPayloadBytes: number;
  // What follows came with rules 2. Absent, false or 0, each is off.
  /** A ledger in doubt approves nothing. Implies `strictSettlements`. */
  readonly failClosed?: boolean;
  /** How long a settlement may stay parked before its ledger is in doubt. */
  readonly maxGapMs?: number;
  /** How long a ledger's feed may be silent before it is in doubt. */
  readonly maxSilenceMs?: number;
  /** The `waitMs` of a withdrawal that has none. */
  readonly maxWaitMs?: number;
  /** An id that has left its window is forgotten. Otherwise it is recalled before it is needed. */
  readonly forgetIds?: boolean;
  /** What the rail can pay to. A payout to anything else is rejected. */
  readonly payoutDestinations?: DestinationKind;
}

/** Everything besides the events that shapes a decision. The log records it. */
export interface BookSettings extends Settings {
  readonly rules: number;
}

export const DEFAULT_SETTINGS: Required<Settings> = {
  scheduler: "eager",
  afterRefusal: "refuse",
  strictSettlements: false,
  idWindow: 2_000_000,
  maxWaiting: 1_000_000,
  maxParked: 100_000,
  maxSettlementItems: 5_000_000,
  payoutMinFeeRate: 1_000_000_000n,
  payoutMaxPayloadBytes: 32_768,
  failClosed: false,
  maxGapMs: 0,
  maxSilenceMs: 0,
  maxWaitMs: 0,
  forgetIds: false,
  payoutDestinations: "any",
};

/** An id is kept until time passes its `createdAt`, so that must not lie far ahead. */
export const MAX_CLOCK_SKEW_MS = 3_600_000;

export function failsClosed({ rules, failClosed }: BookSettings): boolean {
  return rules >= 2 && failClosed === true;
}

export function forgetsIds({ rules, forgetIds }: BookSettings): boolean {
  return rules < 2 || forgetIds === true;
}
