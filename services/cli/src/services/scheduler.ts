import { DEFAULT_SETTINGS, DESTINATION_KINDS, type Settings } from "@earmark/core";
import { DEFAULT_SNAPSHOT_BYTES } from "@earmark/journal";
import { avroEvents, LIMITS } from "@earmark/protocol";
import { messageOf } from "@earmark/runtime";
import { runScheduler, runSchedulerThread, type SchedulerOptions } from "@earmark/scheduler";
import { InvalidArgumentError } from "commander";
import {
  amount,
  commaSeparated,
  fileContent,
  flag,
  grouped,
  settingFlags,
  wholeFlag,
} from "../flags.js";
import { limitGarbage } from "./garbage.js";
import { awaitStores, type Service } from "./service.js";

export type SchedulerFlags = Partial<
  Settings & Omit<SchedulerOptions, "settings"> & { writerSchema: unknown[] }
>;

/** Each of these fills one `Map`, which can throw not far above this. */
const MOST_IN_A_MAP = 8_000_000;

const LIMIT_FLAGS = settingFlags(DEFAULT_SETTINGS, {
  maxGapMs: [
    "--max-gap-ms <ms>",
    "doubt a ledger whose missing settlement is this late; 0 for never",
    0,
    LIMITS.holdMs,
  ],
  maxSilenceMs: [
    "--max-silence-ms <ms>",
    "doubt a ledger whose feed is silent for this long; 0 for never",
    0,
    LIMITS.holdMs,
  ],
  maxWaitMs: [
    "--max-wait-ms <ms>",
    "refuse a withdrawal without waitMs after this long a wait; 0 for never",
    0,
    LIMITS.holdMs,
  ],
  idWindow: [
    "--id-window <n>",
    "decisions of a partition whose ids stay in memory",
    1,
    200_000_000,
  ],
  maxWaiting: ["--max-waiting <n>", "waiting withdrawals in a partition", 0, MOST_IN_A_MAP],
  maxParked: ["--max-parked <n>", "parked settlements in a partition", 0, MOST_IN_A_MAP],
  maxSettlementItems: [
    "--max-settlement-items <n>",
    "changes and covers in a settlement sent in parts",
    1,
    MOST_IN_A_MAP,
  ],
}).options;

function acceptWriterSchemas(paths: string): unknown[] {
  return commaSeparated(paths).map((path) => {
    try {
      const schema: unknown = JSON.parse(fileContent(path));
      avroEvents.acceptWriter(schema);
      return schema;
    } catch (error) {
      throw new InvalidArgumentError(`${path}: ${messageOf(error)}`);
    }
  });
}

export function schedulerOptionsOf(flags: SchedulerFlags): SchedulerOptions {
  const given = Object.entries(flags).filter(
    ([key, value]) => key in DEFAULT_SETTINGS && value !== undefined,
  );
  return {
    settings: { ...DEFAULT_SETTINGS, ...Object.fromEntries(given) },
    snapshotBytes: flags.snapshotBytes ?? DEFAULT_SNAPSHOT_BYTES,
    adoptTopics: flags.adoptTopics ?? false,
    adoptSchemaRegistry: flags.adoptSchemaRegistry ?? false,
    acceptInputLoss: flags.acceptInputLoss ?? false,
    coldStandby: flags.coldStandby ?? false,
  };
}

export const scheduler: Service<SchedulerFlags> = {
  name: "scheduler",
  summary: "decide withdrawals: fold the input topics into the log",
  examples: ['earmark scheduler --fail-closed --kafka localhost:9092 --log "$DB"'],
  usual: "--fail-closed --max-gap-ms --max-silence-ms --max-wait-ms --scheduler --partitions",
  details:
    "Start several to share the partitions; those left over stand by. Give them the same settings.",
  flags: () =>
    grouped("Scheduler", [
      flag("--scheduler <kind>", "naive waits for each withdrawal's version")
        .choices(["eager", "naive"])
        .default(DEFAULT_SETTINGS.scheduler),
      flag("--after-refusal <policy>", "for a due withdrawal behind one just refused")
        .choices(["refuse", "retry"])
        .default(DEFAULT_SETTINGS.afterRefusal),
      flag("--strict-settlements", "reject a versioned settlement that lacks covers or previous"),
      flag(
        "--fail-closed",
        "approve nothing on a ledger whose feed is in doubt; implies --strict-settlements",
      ),
      flag("--forget-ids", "keep no index of the ids that have left the window"),
      ...LIMIT_FLAGS,
      flag("--payout-min-fee-rate <n>", "reject payouts that offer less")
        .argParser(amount)
        .default(DEFAULT_SETTINGS.payoutMinFeeRate, String(DEFAULT_SETTINGS.payoutMinFeeRate)),
      wholeFlag(
        "--payout-max-payload-bytes <n>",
        "reject payouts that carry more",
        0,
        LIMITS.payloadBytes,
      ).default(DEFAULT_SETTINGS.payoutMaxPayloadBytes),
      flag("--payout-destinations <kind>", "reject payouts to anything else")
        .choices(DESTINATION_KINDS)
        .default(DEFAULT_SETTINGS.payoutDestinations),
      wholeFlag("--snapshot-bytes <n>", "least growth of the log between snapshots", 1).default(
        DEFAULT_SNAPSHOT_BYTES,
      ),
      flag(
        "--writer-schema <files>",
        "other versions of our .avsc files that producers write with",
      ).argParser(acceptWriterSchemas),
      flag("--adopt-topics", "move the log to input topics that it was not written from"),
      flag(
        "--adopt-schema-registry",
        "believe a registry that has lost or changed ids that were read",
      ),
      flag("--accept-input-loss", "go on past input that retention deleted or a broker lost"),
      flag("--cold-standby", "keep no state for others' partitions: less memory, slower fail-over"),
    ]),
  async run(context, signal) {
    limitGarbage();
    const stores = await awaitStores(context, "scheduler", signal);
    if (!stores) return;
    const options = schedulerOptionsOf(context.flags);
    await runScheduler(context.environment, stores.layout, stores.journals, options, signal);
  },
};

/** For `serve` and `run`, where it shares a process. */
export const schedulerInThread: Service<SchedulerFlags> = {
  ...scheduler,
  run({ environment, stores, flags }, signal) {
    const job = {
      stores: stores.options,
      options: schedulerOptionsOf(flags),
      writerSchemas: flags.writerSchema ?? [],
    };
    return runSchedulerThread(environment, job, stores.door, signal);
  },
};
