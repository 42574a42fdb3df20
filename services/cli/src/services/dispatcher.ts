import {
  DEFAULT_DISPATCHER_OPTIONS,
  DEFAULT_RAIL_TIMEOUT_MS,
  dispatchSettingsOf,
  HttpRail,
  runDispatcher,
  SETTING_FLAGS,
} from "@earmark/dispatcher";
import { DEFAULT_DISPATCH_SETTINGS, type DispatchSettings } from "@earmark/dispatcher-core";
import { EarmarkError } from "@earmark/runtime";
import type { Option } from "commander";
import type { Context } from "../context.js";
import { flag, grouped, wholeNumber } from "../flags.js";
import { awaitStores, type Service } from "./service.js";

/** How to reach a rail. Whatever is absent has its default. */
export interface DispatcherRun {
  readonly rail: string;
  readonly railSecret?: string | undefined;
  readonly railTimeoutMs?: number | undefined;
  readonly railPollMs?: number | undefined;
  readonly adoptRail?: boolean | undefined;
  readonly snapshotBytes?: number | undefined;
  readonly settings?: Partial<DispatchSettings> | undefined;
}

type DispatcherFlags = Partial<Omit<DispatcherRun, "settings">> & Record<string, unknown>;

function settingOptions(): [setting: string, option: Option][] {
  return Object.entries(SETTING_FLAGS).map(([setting, [spec, description, least, most]]) => [
    setting,
    flag(spec, description)
      .argParser(wholeNumber(least, most))
      .default(DEFAULT_DISPATCH_SETTINGS[setting as keyof DispatchSettings]),
  ]);
}

/** Runs a dispatcher over the context's stores, against an HTTP rail, until `signal` aborts. */
export async function runDispatcherWith(
  context: Context,
  run: DispatcherRun,
  signal: AbortSignal,
): Promise<void> {
  const { environment, flags } = context;
  const rail = new HttpRail({
    url: run.rail,
    secret: run.railSecret,
    timeoutMs: run.railTimeoutMs,
  });
  if (rail.isExposed) {
    const message = "the rail's answers decide what is debited, and are not protected; use https";
    environment.logger.warn({ rail: rail.name }, message);
  }
  const defaults = DEFAULT_DISPATCHER_OPTIONS;
  const settings = dispatchSettingsOf(run.settings);
  const options = {
    ...defaults,
    rail,
    settings,
    pollMs: run.railPollMs ?? defaults.pollMs,
    adoptRail: run.adoptRail ?? false,
    snapshotBytes: run.snapshotBytes ?? defaults.snapshotBytes,
    format: flags.format,
  };
  const stores = await awaitStores(context, "dispatcher", signal);
  if (stores) await runDispatcher(environment, stores.layout, stores.journals, options, signal);
}

export const dispatcher: Service<DispatcherFlags> = {
  name: "dispatcher",
  summary: "pay approved withdrawals out on a rail, and settle them",
  details:
    "It follows the scheduler's log. Start several to share the partitions; those left over stand by.",
  flags: () =>
    grouped("Dispatcher", [
      flag("--rail <url>", "the HTTP rail that pays; serve runs no dispatcher without one"),
      flag(
        "--rail-secret <secret>",
        "signs requests; prefer the variable, which others cannot list",
      ),
      flag("--rail-timeout-ms <ms>", "for each request")
        .argParser(wholeNumber(1, 600_000))
        .default(DEFAULT_RAIL_TIMEOUT_MS),
      flag("--rail-poll-ms <ms>", "between questions about a bundle")
        .argParser(wholeNumber(10, 3_600_000))
        .default(DEFAULT_DISPATCHER_OPTIONS.pollMs),
      flag("--adopt-rail", "the rail that has our open bundles has moved to this address"),
      ...settingOptions().map(([, option]) => option),
    ]),
  isWanted: (flags) => flags.rail !== undefined,
  async run(context, signal) {
    const { flags } = context;
    const { rail } = flags;
    if (rail === undefined)
      throw new EarmarkError("bad_configuration", "the dispatcher needs --rail URL");
    const settings = Object.fromEntries(
      settingOptions().map(([setting, option]) => [setting, flags[option.attributeName()]]),
    );
    await runDispatcherWith(context, { ...flags, rail, settings }, signal);
  },
};
