export type { ApprovedPayout } from "./approved.js";
export * from "./bundle-queue.js";
export { DrainQueue } from "./drain.js";
export * from "./footprints.js";
export * from "./machine/dispatch.js";
export type { OwedEvent, RailQuery } from "./machine/effects.js";
export { keyOf } from "./machine/keys.js";
export * from "./machine/messages.js";
export { paidInFull, receiptFault } from "./machine/receipts.js";
export type { DispatchPiece } from "./machine/saved.js";
export { DEFAULT_DISPATCH_SETTINGS, type DispatchSettings } from "./machine/settings.js";
export {
  needsOperator,
  type PayoutBundle,
  payoutKey,
  type Restore,
  type Unsure,
} from "./machine/state.js";
export { type BundleLimits, type PlannedBundle, planBundles, planWaves } from "./planning.js";
export * from "./pool.js";
export * from "./rail.js";
export type { Anchor, RailHead } from "./slots.js";
