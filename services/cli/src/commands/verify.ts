import { availableParallelism } from "node:os";
import {
  compareWithTopics,
  findingOf,
  type NotedHead,
  readerOf,
  type TopicComparison,
  type Verified,
  verifyLog,
  withArchive,
} from "@earmark/audit";
import { misconfigured } from "@earmark/runtime";
import type { CommandSpec, Context } from "../context.js";
import { flag, wholeFlag } from "../flags.js";
import { progress } from "../progress.js";
import { counted, print, printResult } from "../terminal.js";
import { headFlag } from "./audit-shared.js";

/** Each holds a partition's state, so more must be asked for. */
const MOST_THREADS_BY_DEFAULT = 4;

interface Flags {
  readonly head?: NotedHead;
  readonly topics?: boolean;
  readonly ids?: boolean;
  readonly threads?: number;
}

type Result = Verified & { readonly topics?: TopicComparison };

async function verify(
  { stores, flags }: Context<Flags>,
  archive: string | undefined,
): Promise<Result> {
  const options = { noted: flags.head, ids: flags.ids, progress };
  if (archive !== undefined) {
    if (flags.topics) misconfigured("--topics compares with the live log, not an archive");
    return withArchive(archive, (reader) => verifyLog(reader, options));
  }
  const log = await stores.readOnlyJournals();
  const layout = flags.topics ? await stores.existingLayout() : undefined;
  const threads = flags.threads ?? Math.min(availableParallelism(), MOST_THREADS_BY_DEFAULT);
  const sideBySide = { log, threads };
  const verified = await verifyLog(await readerOf(log), { ...options, sideBySide });
  return layout
    ? { ...verified, topics: await compareWithTopics(log, layout, progress) }
    : verified;
}

function inWords({ decisions, entries, head, topics }: Result, isNoted: boolean): string[] {
  const lines = [
    `Verified ${counted(decisions, "decision")} in ${counted(entries, "entry", "entries")}.`,
  ];
  if (isNoted) lines.push("The history passes through the head hash given.");
  if (topics) {
    const { compared, expired, unpublished } = topics;
    const parts = [
      `The decisions topic agrees on ${counted(compared, "decision")}`,
      expired > 0 && `${expired} have left it by retention`,
      unpublished > 0 && `${unpublished} are not published yet`,
    ];
    lines.push(`${parts.filter(Boolean).join("; ")}.`);
  }
  return [...lines, `Head hash: ${head}`];
}

export const verifyCommand: CommandSpec<Flags> = {
  usage: "verify [archive]",
  summary: "check the hash chain, and that replay gives what was recorded",
  examples: ["earmark verify --topics", 'earmark verify january.avro --head "$NOTED"'],
  details:
    "It checks the log, or an archive, which needs nothing else. Note the head hash that it prints: given later as --head, it shows that the history was neither rewritten nor cut off.",
  flags: [
    headFlag(),
    flag("--topics", "also compare the log with the decisions topic"),
    flag(
      "--ids",
      "also check that every old id was recalled, and rightly; needs temporary disk space",
    ),
    wholeFlag(
      "--threads <count>",
      `how many check a large log at once; by default one for each core, up to ${MOST_THREADS_BY_DEFAULT}`,
      1,
      256,
    ),
  ],
  async run(context, archive?: string) {
    const { json, head } = context.flags;
    try {
      const result = await verify(context, archive);
      await printResult(json, { ok: true, ...result }, ...inWords(result, !!head));
      return 0;
    } catch (error) {
      const finding = findingOf(error);
      if (finding && json) await print([JSON.stringify({ ok: false, ...finding })]);
      throw error;
    }
  },
};
