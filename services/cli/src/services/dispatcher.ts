import {
  DEFAULT_DISPATCHER_OPTIONS,
  DEFAULT_RAIL_TIMEOUT_MS,
  type DispatcherOptions,
  dispatchSettingsOf,
  HttpRail,
  runDispatcher,
  SETTING_FLAGS,
} from "@earmark/dispatcher";
import { DEFAULT_DISPATCH_SETTINGS, type Rail } from "@earmark/dispatcher-core";
import { openEvmRail } from "@earmark/evm";
import type { Journals } from "@earmark/journal";
import { misconfigured } from "@earmark/runtime";
import type { Context } from "../context.js";
import { flag, grouped, settingFlags, wholeFlag } from "../flags.js";
import { type EvmFlags, evmRailFlags, evmRailOptionsOf, wantsEvmRail } from "./evm.js";
import { awaitStores, type Service } from "./service.js";

interface DispatcherFlags extends EvmFlags {
  readonly rail?: string;
  readonly railSecret?: string;
  readonly railTimeoutMs: number;
  readonly railPollMs: number;
  readonly adoptRail?: boolean;
  /** The scheduler's flag, under `serve`. */
  readonly snapshotBytes?: number;
}

const SETTINGS = settingFlags(DEFAULT_DISPATCH_SETTINGS, SETTING_FLAGS);

/** The flags are checked at once, and the EVM rail is opened once there is a log for its record. */
function railOf(context: Context<DispatcherFlags>): (journals: Journals) => Rail | Promise<Rail> {
  const { environment, flags } = context;
  if (flags.rail === undefined && wantsEvmRail(flags)) {
    const options = evmRailOptionsOf(context);
    return (journals) => openEvmRail(environment, journals, options);
  }
  if ((flags.evmKey ?? flags.evmKeystore) !== undefined)
    misconfigured("the dispatcher pays on --rail or with an EVM wallet, not both");
  const url = flags.rail ?? misconfigured("the dispatcher needs --rail URL, or --evm-url");
  const rail = new HttpRail({ url, secret: flags.railSecret, timeoutMs: flags.railTimeoutMs });
  if (rail.isExposed) {
    const message = "the rail's answers decide what is debited, and are not protected; use https";
    environment.logger.warn({ rail: rail.name }, message);
  }
  return () => rail;
}

function optionsOf({ flags }: Context<DispatcherFlags>): Omit<DispatcherOptions, "rail"> {
  const defaults = DEFAULT_DISPATCHER_OPTIONS;
  const { format, railPollMs: pollMs, adoptRail = false } = flags;
  const snapshotBytes = flags.snapshotBytes ?? defaults.snapshotBytes;
  const settings = dispatchSettingsOf(SETTINGS.read(flags));
  return { ...defaults, settings, pollMs, adoptRail, snapshotBytes, format };
}

export const dispatcher: Service<DispatcherFlags> = {
  name: "dispatcher",
  summary: "pay approved withdrawals out on a rail, and settle them",
  examples: ['earmark dispatcher --rail https://rail.example --log "$DB"'],
  usual:
    "--rail --rail-secret --rail-timeout-ms --rail-poll-ms --evm-url --evm-chain-id --evm-assets --evm-keystore",
  details:
    "It follows the scheduler's log. Start several to share the partitions; those left over stand by.",
  flags: () =>
    grouped("Dispatcher", [
      flag("--rail <url>", "the HTTP rail that pays; serve needs it, or an EVM wallet, to pay"),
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
    ]).concat(evmRailFlags()),
  isWanted: (flags) => flags.rail !== undefined || wantsEvmRail(flags),
  async run(context, signal) {
    const [openRail, options] = [railOf(context), optionsOf(context)];
    const stores = await awaitStores(context, "dispatcher", signal);
    if (!stores) return;
    const { layout, journals } = stores;
    const rail = await openRail(journals);
    await runDispatcher(context.environment, layout, journals, { ...options, rail }, signal);
  },
};
