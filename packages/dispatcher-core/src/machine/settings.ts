import { type BundleQueueSettings, DEFAULT_BUNDLE_QUEUE_SETTINGS } from "../bundle-queue.js";
import type { BundleLimits } from "../planning.js";
import { DEFAULT_POOL_SETTINGS, type PoolSettings } from "../pool.js";

/** Everything besides its inputs that shapes what the dispatcher does. The log records it. */
export interface DispatchSettings
  extends Omit<PoolSettings, "minFeeRate" | "maxPayloadBytes">,
    BundleQueueSettings,
    BundleLimits {
  /** How long a bundle that is not full waits for more. */
  readonly bundleWaitMs: number;
  /** Payouts of a partition that are in no bundle. A ledger's approvals beyond its share are left in the log. */
  readonly maxBacklog: number;
  readonly maxBacklogBytes: number;
}

const { minFeeRate: _fee, maxPayloadBytes: _payload, ...pool } = DEFAULT_POOL_SETTINGS;

export const DEFAULT_DISPATCH_SETTINGS: Required<DispatchSettings> = {
  ...pool,
  ...DEFAULT_BUNDLE_QUEUE_SETTINGS,
  maxNonceGap: 100,
  bundleSize: 100,
  bundleBytes: 512 * 1024,
  bundleWaitMs: 200,
  maxBacklog: 100_000,
  maxBacklogBytes: 64 * 2 ** 20,
};

/** The scheduler has made the static checks already, before it reserved anything. */
export function poolSettingsOf(settings: DispatchSettings): PoolSettings {
  return { ...settings, minFeeRate: 0n, maxPayloadBytes: Number.POSITIVE_INFINITY };
}
