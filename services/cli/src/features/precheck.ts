import { precheckExtension } from "@earmark/gateway";
import {
  DEFAULT_PRECHECK_SETTINGS,
  PRECHECK_RANGES,
  type PrecheckSettings,
  precheckOver,
  rebuildReadModel,
} from "@earmark/precheck";
import type { Command, Option } from "commander";
import { addCommand } from "../context.js";
import { flag, grouped, wholeNumber } from "../flags.js";
import { print } from "../terminal.js";
import type { Feature } from "./feature.js";

type PrecheckFlags = { readonly precheckPostgres?: string; readonly precheckRedis?: string } & {
  readonly [Name in keyof PrecheckSettings as `precheck${Capitalize<Name>}`]: number;
};

const postgresFlag = (): Option =>
  flag("--precheck-postgres <url>", "the read model that gateways share; embedded when absent");

function setting(name: keyof PrecheckSettings, spec: string, description: string): Option {
  const [least, most] = PRECHECK_RANGES[name];
  return flag(spec, description)
    .argParser(wholeNumber(least, most))
    .default(DEFAULT_PRECHECK_SETTINGS[name]);
}

function addRebuild(program: Command): void {
  const parent = program.command("precheck").description("look after precheck's read model");
  addCommand<PrecheckFlags>(parent, {
    usage: "rebuild",
    summary: "empty the read model, and project the log into it again",
    details: "Charges that await their decision go on counting. Gateways may keep running.",
    flags: [postgresFlag()],
    async run({ stores, flags, environment }) {
      const where = { dataDir: flags.data, postgres: flags.precheckPostgres };
      const journals = await stores.readOnlyJournals();
      for await (const done of rebuildReadModel(journals, where, environment.logger)) {
        const line = `partition ${done.partition}: rebuilt to position ${done.position}`;
        await print([flags.json ? JSON.stringify(done) : line]);
      }
      return 0;
    },
  });
}

export const precheckFeature: Feature<PrecheckFlags> = {
  addCommands: addRebuild,
  gatewayFlags: () =>
    grouped("Precheck", [
      postgresFlag(),
      flag(
        "--precheck-redis <url>",
        "the estimates that gateways share; needs --precheck-postgres",
      ),
      setting(
        "safetyMultiple",
        "--precheck-safety-multiple <n>",
        "trust an estimate above this many times the amount",
      ),
      setting(
        "exactSizeBytes",
        "--precheck-exact-size-bytes <n>",
        "from this sizeBytes on, answer exactly",
      ),
      setting("reconcileMs", "--precheck-reconcile-ms <ms>", "between reconciliations"),
      setting(
        "maxLagMs",
        "--precheck-max-lag-ms <ms>",
        "give no answer from a read model further behind the topics",
      ),
    ]),
  async gatewayExtension({ stores, environment, flags }) {
    const precheck = precheckOver(stores, environment, {
      postgres: flags.precheckPostgres,
      redis: flags.precheckRedis,
      safetyMultiple: flags.precheckSafetyMultiple,
      exactSizeBytes: flags.precheckExactSizeBytes,
      reconcileMs: flags.precheckReconcileMs,
      maxLagMs: flags.precheckMaxLagMs,
    });
    if (flags.precheckPostgres !== undefined) precheck.start();
    return precheckExtension(precheck);
  },
};
