import {
  Caller,
  ClientError,
  DirectTransport,
  LONGEST_TIMEOUT_MS,
  questionFrom,
} from "@earmark/client";
import { DEFAULT_SETTINGS, type Resync, type Settings } from "@earmark/core";
import { readBalanceFile } from "@earmark/files";
import { DEFAULT_LEDGER, InvalidEvent, REJECTION_CODES } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import { partitionFor } from "@earmark/topic-store";
import type { Layout } from "@earmark/topics";
import { InvalidArgumentError, type Option } from "commander";
import type { CommandSpec, Context } from "../context.js";
import { commaSeparated, flag, grouped, wholeFlag } from "../flags.js";
import { progress } from "../progress.js";
import { type SchedulerFlags, scheduler } from "../services/scheduler.js";
import { note } from "../terminal.js";
import { type FileFlags, fileFlags } from "./publish.js";
import { reportResync } from "./resync-report.js";
import { whileDeciding } from "./run.js";
import { RunReport } from "./run-report.js";

interface Flags extends FileFlags, SchedulerFlags {
  readonly id: string;
  readonly version?: number | "none";
  readonly whole?: boolean;
  readonly coversThrough?: number;
  readonly coversIds?: string[];
  readonly allowEmpty?: boolean;
  readonly ledger: string;
  readonly timeoutMs: number;
}

/** What one resync states must not come from a variable left in the shell, such as an image's version. */
const typedOnly = (option: Option): Option => Object.assign(option, { envVar: undefined });

function versionOrNone(text: string): number | "none" {
  if (text === "none") return text;
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError("Expected a whole number, or none.");
}

async function resyncIn(path: string, flags: Flags): Promise<Resync> {
  const { ledger, id, version, whole } = flags;
  if (version === undefined) {
    misconfigured(
      "give --version N, the ledger's version when these balances were read, or --version none if its settlements have no versions",
    );
  }
  const { changes, notes } = await readBalanceFile(path, { ...flags, progress });
  for (const text of notes) note(text);
  if (changes.length === 0 && !flags.allowEmpty) {
    const effect = whole ? "make every balance 0" : "end any doubt and correct nothing";
    misconfigured(
      `the file holds no balances, so this would ${effect}; if that is meant, add --allow-empty`,
    );
  }
  const covers = { through: flags.coversThrough, ids: flags.coversIds };
  try {
    const fields = { ledger, id, version: version === "none" ? null : version, whole, covers };
    return { ...questionFrom("resync", fields), changes };
  } catch (error) {
    if (!(error instanceof InvalidEvent)) throw error;
    return misconfigured(
      `--${error.field?.replace(/\[.*/, "").replace(".", "-")} ${error.problem}`,
    );
  }
}

async function send(
  { flags }: Context<Flags>,
  layout: Layout,
  resync: Resync,
  alarms: RunReport,
  signal: AbortSignal,
): Promise<number> {
  const partition = partitionFor(resync.ledger, layout.partitions);
  const from = await layout.topics.offset(layout.names.activity, partition, "end");
  const caller = new Caller(new DirectTransport(layout, flags.format), flags);
  try {
    const answer = await caller.ask(resync, { signal });
    await reportResync(layout, { partition, from }, resync, answer, alarms, flags.json ?? false);
    return 0;
  } catch (error) {
    if (!(error instanceof ClientError && REJECTION_CODES.some((code) => code === error.code)))
      throw error;
    note(
      `earmark: the resync was rejected: ${error.message} (${error.code}). No balance has changed, and the ledger is in doubt until a resync is applied.`,
    );
    return 1;
  } finally {
    await caller.close();
  }
}

/** A scheduler that started without the last one's `--fail-closed` would let other ledgers in doubt approve. */
async function lastSettings(
  { flags, stores, environment }: Context<Flags>,
  layout: Layout,
): Promise<Partial<Settings>> {
  const journals = await stores.journals();
  await journals.open(layout.partitions);
  const journal = journals.journal("scheduler", partitionFor(flags.ledger, layout.partitions));
  const recovery = await recoverBook(journal, environment.logger);
  await recovery.catchUp();
  const isGiven = (name: keyof Settings): boolean =>
    flags[name] !== undefined && flags[name] !== DEFAULT_SETTINGS[name];
  const recorded = Object.entries(recovery.keeper.start?.settings ?? {});
  return Object.fromEntries(recorded.filter(([name]) => !isGiven(name as keyof Settings)));
}

async function run(context: Context<Flags>, path: string): Promise<number> {
  const { flags, stores, signal } = context;
  const resync = await resyncIn(path, flags);
  const alarms = new RunReport(flags);
  try {
    // On Kafka, a scheduler of ours would take partitions from those that are deployed.
    if (stores.options.kafka)
      return await send(context, await stores.existingLayout(), resync, alarms, signal);
    const { layout } = await stores.both();
    const inherited = { ...context, flags: { ...flags, ...(await lastSettings(context, layout)) } };
    return await whileDeciding(inherited, alarms, (stop) =>
      send(context, layout, resync, alarms, stop),
    );
  } finally {
    await alarms.finish();
  }
}

export const resyncCommand: CommandSpec<Flags> = {
  usage: "resync <file>",
  summary: "set a ledger's balances from a file, which ends any doubt",
  examples: ["earmark resync balances.csv --id fix-1 --version 1207 --whole"],
  usual:
    "--id --version --whole --covers-through --covers-ids --allow-empty --ledger --decimals --data --kafka --json",
  details:
    'FILE is CSV with the columns account,balance, or JSON Lines such as {"account":"ann","balance":"30"}; - is standard input. After any fault in it, nothing is sent.\nOn Kafka it waits for your scheduler. On embedded topics it runs one if none is running, with the settings of the last.',
  flags: [
    ...[
      flag("--id <id>", "it applies once by this id, so a retry is safe").makeOptionMandatory(),
      flag(
        "--version <n>",
        "required: the version that the balances are of, even a lower one; or none",
      ).argParser(versionOrNone),
      flag("--whole", "every account that the file does not name becomes 0"),
      wholeFlag(
        "--covers-through <n>",
        "the balances have paid the approvals up to this version",
        0,
      ),
      flag("--covers-ids <ids>", "and these, as ID[,…]; no other reservation is freed").argParser(
        (text, earlier: string[] = []) => [...earlier, ...commaSeparated(text)],
      ),
      flag("--allow-empty", "take a file that holds no balances"),
    ].map(typedOnly),
    flag("--ledger <name>", "whose balances they are").default(DEFAULT_LEDGER),
    wholeFlag(
      "--timeout-ms <ms>",
      "how long to wait for the answer",
      1,
      LONGEST_TIMEOUT_MS,
    ).default(120_000),
    ...fileFlags(),
    ...grouped("Scheduler, on embedded topics", scheduler.flags()),
  ],
  run,
};
