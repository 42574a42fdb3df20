import { misconfigured } from "@earmark/runtime";

export interface PrecheckSettings {
  /** The estimate is trusted only where it is above the amount times this. */
  readonly safetyMultiple: number;
  /** A request whose `sizeBytes` is this or more takes the exact path. */
  readonly exactSizeBytes: number;
  /** The pause between reconciliations. */
  readonly reconcileMs: number;
  /** Every answer reflects all that was on the input topics this long ago. */
  readonly maxLagMs: number;
}

export const DEFAULT_PRECHECK_SETTINGS: PrecheckSettings = {
  safetyMultiple: 1000,
  exactSizeBytes: 100_000_000,
  reconcileMs: 10_000,
  maxLagMs: 5000,
};

const DAY_MS = 86_400_000;

export const PRECHECK_RANGES = {
  safetyMultiple: [1, Number.MAX_SAFE_INTEGER - 1],
  exactSizeBytes: [0, Number.MAX_SAFE_INTEGER - 1],
  reconcileMs: [10, DAY_MS],
  maxLagMs: [100, DAY_MS],
} as const;

export type GivenSettings = { readonly [Name in keyof PrecheckSettings]?: number | undefined };

export function settingsFrom(given: GivenSettings): PrecheckSettings {
  const settings = { ...DEFAULT_PRECHECK_SETTINGS };
  for (const name of Object.keys(settings) as (keyof PrecheckSettings)[]) {
    const value = given[name] ?? settings[name];
    const [least, most] = PRECHECK_RANGES[name];
    if (Number.isInteger(value) && value >= least && value <= most) settings[name] = value;
    else misconfigured(`precheck's ${name} must be a whole number from ${least} to ${most}`);
  }
  return settings;
}
