import type { DispatchPayoutsOptions } from "./own-rail.js";

export {
  HttpRail,
  type HttpRailOptions,
  type RunningChain,
  type SimulatedChainOptions,
  startSimulatedChain,
  verifyRailRequest,
} from "@earmark/dispatcher";
export {
  type Anchor,
  type ApprovedPayout,
  type Bundle,
  type BundleLimits,
  BundleQueue,
  type BundleQueueSettings,
  type BundleState,
  type DispatchSettings,
  DrainQueue,
  FootprintScheduler,
  type FootprintSets,
  type FoundPayout,
  PayoutPool,
  type PayoutResult,
  type PoolAdmission,
  type PoolEntry,
  type PoolSettings,
  type PoolStatistics,
  planBundles,
  planWaves,
  type Rail,
  type RailHead,
  type RailPause,
  type RailPayout,
  type RailState,
  type RailStatus,
  type RailSubmission,
  RailThrottled,
} from "@earmark/dispatcher-core";
export {
  type EvmCheckerOptions,
  type EvmRailOptions,
  type EvmSigner,
  type EvmTransaction,
  evmChecker,
} from "@earmark/evm";
export type { DispatchPayoutsOptions };

/** Runs a dispatcher in this process, on a rail of your own or an EVM chain, until `signal` aborts. */
export async function dispatchPayouts(options: DispatchPayoutsOptions): Promise<void> {
  const { runOwnRail } = await import("./own-rail.js");
  await runOwnRail(options);
}
