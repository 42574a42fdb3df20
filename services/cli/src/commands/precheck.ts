import {
  DEFAULT_PRECHECK_SETTINGS,
  PRECHECK_RANGES,
  type Precheck,
  precheckOver,
  rebuildReadModel,
} from "@earmark/precheck";
import type { Option } from "commander";
import type { CommandSpec, Context } from "../context.js";
import { flag, grouped, settingFlags } from "../flags.js";
import { printResult } from "../terminal.js";

export interface PrecheckFlags {
  readonly precheckPostgres?: string;
  readonly precheckRedis?: string;
}

const postgresFlag = (): Option =>
  flag("--precheck-postgres <url>", "the read model that gateways share; embedded when absent");

const SETTINGS = settingFlags(DEFAULT_PRECHECK_SETTINGS, {
  safetyMultiple: [
    "--precheck-safety-multiple <n>",
    "trust an estimate above this many times the amount",
    ...PRECHECK_RANGES.safetyMultiple,
  ],
  exactSizeBytes: [
    "--precheck-exact-size-bytes <n>",
    "from this sizeBytes on, answer exactly",
    ...PRECHECK_RANGES.exactSizeBytes,
  ],
  reconcileMs: [
    "--precheck-reconcile-ms <ms>",
    "between reconciliations",
    ...PRECHECK_RANGES.reconcileMs,
  ],
  maxLagMs: [
    "--precheck-max-lag-ms <ms>",
    "give no answer from a read model further behind the topics",
    ...PRECHECK_RANGES.maxLagMs,
  ],
});

/** The gateway's flags for precheck. */
export const precheckFlags = grouped("Precheck", [
  postgresFlag(),
  flag("--precheck-redis <url>", "the estimates that gateways share; needs --precheck-postgres"),
  ...SETTINGS.options,
]);

export function precheckOf({ stores, environment, flags }: Context<PrecheckFlags>): Precheck {
  const { precheckPostgres: postgres, precheckRedis: redis } = flags;
  return precheckOver(stores, environment, { postgres, redis, ...SETTINGS.read(flags) });
}

export const rebuildCommand: CommandSpec<PrecheckFlags> = {
  usage: "rebuild",
  summary: "empty the read model, and project the log into it again",
  examples: ["earmark precheck rebuild"],
  details: "Charges that await their decision go on counting. Gateways may keep running.",
  flags: [postgresFlag()],
  async run({ stores, flags, environment }) {
    const where = { dataDir: flags.data, postgres: flags.precheckPostgres };
    const journals = await stores.readOnlyJournals();
    for await (const done of rebuildReadModel(journals, where, environment.logger)) {
      const line = `partition ${done.partition}: rebuilt to position ${done.position}`;
      await printResult(flags.json, done, line);
    }
    return 0;
  },
};
