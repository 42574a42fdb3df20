/**
 * Raised by a release that would decide an old input differently. Each such rule asks `settings.rules`,
 * and keeps its old way for the inputs that were decided by it.
 */
export const RULES_VERSION = 1;

/** What an operator chooses of how to decide. */
export interface Settings {
  readonly scheduler: "eager" | "naive";
  readonly afterRefusal: "refuse" | "retry";
  readonly strictSettlements: boolean;
  /** How many of a partition's last decisions, settlement ids and amendments are remembered, each. */
  readonly idWindow: number;
  /** Waiting withdrawals in a partition. */
  readonly maxWaiting: number;
  /** Parked settlements in a partition; and, counted apart, settlements that still lack parts. */
  readonly maxParked: number;
  /** Changes and covers in one settlement; in all that are parked; and in all that lack parts. */
  readonly maxSettlementItems: number;
  readonly payoutMinFeeRate: bigint;
  readonly payoutMaxPayloadBytes: number;
}

/** Everything besides the events that shapes a decision. The log records it. */
export interface BookSettings extends Settings {
  readonly rules: number;
}

export const DEFAULT_SETTINGS: Settings = {
  scheduler: "eager",
  afterRefusal: "refuse",
  strictSettlements: false,
  idWindow: 2_000_000,
  maxWaiting: 1_000_000,
  maxParked: 100_000,
  maxSettlementItems: 5_000_000,
  payoutMinFeeRate: 1_000_000_000n,
  payoutMaxPayloadBytes: 32_768,
};

/** An id is kept until time passes its `createdAt`, so that must not lie far ahead. */
export const MAX_CLOCK_SKEW_MS = 3_600_000;
