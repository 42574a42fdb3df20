import { DEFAULT_DISPATCH_SETTINGS, type DispatchSettings } from "@earmark/dispatcher-core";
import { LIMITS, suggest } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";

const YEAR_MS = 366 * 86_400_000;
const MILLION = 1_000_000;

type SettingFlag = readonly [spec: string, description: string, least: number, most: number];

export const SETTING_FLAGS: Record<keyof DispatchSettings, SettingFlag> = {
  maxPending: ["--pool-max-pending <n>", "payouts of a ledger that are ready", 1, MILLION],
  maxQueued: ["--pool-max-queued <n>", "payouts of a ledger behind a nonce gap", 1, MILLION],
  maxPerSender: ["--pool-max-per-sender <n>", "payouts of one sender in the pool", 1, MILLION],
  ttlMs: ["--pool-ttl-ms <ms>", "release a payout that is in no bundle by then", 1, YEAR_MS],
  nonceGapMs: ["--pool-nonce-gap-ms <ms>", "how long to wait for a missing nonce", 0, YEAR_MS],
  maxNonceGap: ["--pool-max-nonce-gap <n>", "most missing nonces to give up on", 0, LIMITS.integer],
  maxIdleSenders: ["--pool-max-idle-senders <n>", "whose nonces a ledger keeps", 0, 10 * MILLION],
  maxBacklog: ["--pool-max-backlog <n>", "unbundled payouts of a partition", 1, 10 * MILLION],
  maxBacklogBytes: ["--pool-max-backlog-bytes <n>", "the same, by size", 1, 2 ** 30],
  bundleSize: ["--bundle-size <n>", "most payouts in a bundle", 1, 1000],
  bundleBytes: ["--bundle-bytes <n>", "close a bundle at this size", 1, 4 * 2 ** 20],
  bundleWaitMs: ["--bundle-wait-ms <ms>", "how long to wait for a bundle to fill", 0, YEAR_MS],
  maxInFlight: ["--max-in-flight <n>", "bundles submitted and not yet guaranteed", 1, 1000],
  maxOpenBundles: ["--max-open-bundles <n>", "bundles that have not ended", 1, 1000],
  guaranteeTimeoutMs: ["--guarantee-timeout-ms <ms>", "before a new version is sent", 1, YEAR_MS],
  accumulateTimeoutMs: [
    "--accumulate-timeout-ms <ms>",
    "before a guaranteed bundle counts as unknown",
    1,
    YEAR_MS,
  ],
  maxVersions: ["--max-versions <n>", "submissions of a bundle before it is cancelled", 1, 1000],
  anchorMargin: ["--anchor-margin <n>", "slots of life that an anchor must have left", 0, 1000],
  keepBundles: ["--keep-bundles <n>", "ended bundles that are still listed", 1, 100_000],
};

/** Fills in the defaults, and holds each setting to its flag's range. */
export function dispatchSettingsOf(given: Partial<DispatchSettings> = {}): DispatchSettings {
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of stated) {
    if (!Object.hasOwn(SETTING_FLAGS, name))
      misconfigured(`${name} is not a setting; ${suggest(name, Object.keys(SETTING_FLAGS))}`);
    const [, , least, most] = SETTING_FLAGS[name as keyof DispatchSettings];
    if (!Number.isInteger(value) || value < least || value > most)
      misconfigured(`${name} must be a whole number from ${least} to ${most}`);
  }
  const settings = { ...DEFAULT_DISPATCH_SETTINGS, ...Object.fromEntries(stated) };
  if (settings.bundleWaitMs >= settings.ttlMs)
    misconfigured("--bundle-wait-ms must be below --pool-ttl-ms, or payouts expire as they wait");
  return settings;
}
