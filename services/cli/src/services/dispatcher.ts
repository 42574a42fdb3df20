import {
  DEFAULT_DISPATCHER_OPTIONS,
  DEFAULT_RAIL_TIMEOUT_MS,
  type DispatcherOptions,
  dispatchSettingsOf,
  HttpRail,
  runDispatcher,
  SETTING_FLAGS,
} from "@earmark/dispatcher";
import { DEFAULT_DISPATCH_SETTINGS } from "@earmark/dispatcher-core";
import { misconfigured } from "@earmark/runtime";
import type { Context } from "../context.js";
import { flag, grouped, settingFlags, wholeFlag } from "../flags.js";
import { awaitStores, type Service } from "./service.js";

interface DispatcherFlags {
  readonly rail?: string;
  readonly railSecret?: string;
  readonly railTimeoutMs: number;
  readonly railPollMs: number;
  readonly adoptRail?: boolean;
  /** The scheduler's flag, under `serve`. */
  readonly snapshotBytes?: number;
}

const SETTINGS = settingFlags(DEFAULT_DISPATCH_SETTINGS, SETTING_FLAGS);

function optionsOf({ environment, flags }: Context<DispatcherFlags>): DispatcherOptions {
  const defaults = DEFAULT_DISPATCHER_OPTIONS;
  const { format, railPollMs: pollMs, adoptRail = false } = flags;
  const snapshotBytes = flags.snapshotBytes ?? defaults.snapshotBytes;
  const url = flags.rail ?? misconfigured("the dispatcher needs --rail URL");
  const rail = new HttpRail({ url, secret: flags.railSecret, timeoutMs: flags.railTimeoutMs });
  if (rail.isExposed) {
    const message = "the rail's answers decide what is debited, and are not protected; use https";
    environment.logger.warn({ rail: rail.name }, message);
  }
  const settings = dispatchSettingsOf(SETTINGS.read(flags));
  return { ...defaults, rail, settings, pollMs, adoptRail, snapshotBytes, format };
}

export const dispatcher: Service<DispatcherFlags> = {
  name: "dispatcher",
  summary: "pay approved withdrawals out on a rail, and settle them",
  examples: ['earmark dispatcher --rail https://rail.example --log "$DB"'],
  usual: "--rail --rail-secret --rail-timeout-ms --rail-poll-ms",
  details:
    "It follows the scheduler's log. Start several to share the partitions; those left over stand by.",
  flags: () =>
    grouped("Dispatcher", [
      flag("--rail <url>", "the HTTP rail that pays; serve runs no dispatcher without one"),
      flag(
        "--rail-secret <secret>",
        "signs requests; prefer the variable, which others cannot list",
      ),
      wholeFlag("--rail-timeout-ms <ms>", "for each request", 1, 600_000).default(
        DEFAULT_RAIL_TIMEOUT_MS,
      ),
      wholeFlag("--rail-poll-ms <ms>", "between questions about a bundle", 10, 3_600_000).default(
        DEFAULT_DISPATCHER_OPTIONS.pollMs,
      ),
      flag("--adopt-rail", "the rail that has our open bundles has moved to this address"),
      ...SETTINGS.options,
    ]),
  isWanted: (flags) => flags.rail !== undefined,
  async run(context, signal) {
    const options = optionsOf(context);
    const stores = await awaitStores(context, "dispatcher", signal);
    if (stores)
      await runDispatcher(context.environment, stores.layout, stores.journals, options, signal);
  },
};
