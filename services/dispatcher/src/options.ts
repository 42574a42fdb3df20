import {
  DEFAULT_DISPATCH_SETTINGS,
  type DispatchSettings,
  type Rail,
} from "@earmark/dispatcher-core";
import { DEFAULT_SNAPSHOT_BYTES } from "@earmark/journal";
import type { Format } from "@earmark/protocol";

export interface DispatcherOptions {
  readonly rail: Rail;
  readonly settings: DispatchSettings;
  /** Between two questions to the rail about one bundle. */
  readonly pollMs: number;
  /** Before an event that the scheduler has not answered is published again. */
  readonly resendMs: number;
  /** The rail has a new name, and still knows the bundles that were sent under the old one. */
  readonly adoptRail: boolean;
  readonly format: Format;
  readonly snapshotBytes: number;
}

export const DEFAULT_DISPATCHER_OPTIONS: Omit<DispatcherOptions, "rail"> = {
  settings: DEFAULT_DISPATCH_SETTINGS,
  pollMs: 250,
  resendMs: 30_000,
  adoptRail: false,
  format: "avro",
  snapshotBytes: DEFAULT_SNAPSHOT_BYTES,
};
