import type { Head, Journal } from "@earmark/journal";
import { childController, runTogether, systemClock } from "@earmark/runtime";
import { outputsOf, type Step, stepsIn } from "@earmark/scheduler-journal";
import { batchedFor, decodeCheckpoint, type Layout, type Receipt } from "@earmark/topics";
import type { CommandSpec, Context } from "../context.js";
import { achieved, progress } from "../progress.js";
import { projector } from "../services/projector.js";
import { type SchedulerFlags, schedulerInThread as scheduler } from "../services/scheduler.js";
import { counted } from "../terminal.js";
import { FILE_HELP, type FileFlags, fileFlags, publishFile, withEventFile } from "./publish.js";
import { RunReport } from "./run-report.js";

const POLL_MS = 5;

/** Ticks off one partition's receipts as their records turn up in the log, in order on each topic. */
class Outstanding {
  private readonly byTopic = new Map<string, Receipt[]>();

  constructor(
    private readonly layout: Layout,
    receipts: readonly Receipt[],
  ) {
    for (const receipt of receipts.toReversed()) {
      const stack = this.byTopic.get(receipt.topic) ?? [];
      this.byTopic.set(receipt.topic, stack);
      stack.push(receipt);
    }
  }

  get isDone(): boolean {
    return this.byTopic.size === 0;
  }

  /** Whether this step folded one of our records. */
  claim({ origin, offset }: Step): boolean {
    if (origin === "clock" || origin === "start") return false;
    const topic = this.layout.names[origin];
    const stack = this.byTopic.get(topic);
    const next = stack?.at(-1);
    if (!stack || !next || offset < next.first) return false;
    if (offset + 1 >= next.end) stack.pop();
    if (stack.length === 0) this.byTopic.delete(topic);
    return true;
  }
}

/** Reports what our records caused, and resolves once that is on the output topics too. */
async function follow(
  layout: Layout,
  journal: Journal,
  from: Head,
  outstanding: Outstanding,
  report: RunReport,
  advance: (records: number) => void,
  signal: AbortSignal,
): Promise<void> {
  const chain = journal.chain(from);
  let needed = 0;
  while (!outstanding.isDone) {
    signal.throwIfAborted();
    await journal.waitFor(chain.head.revision, 1000, signal);
    for await (const { payload, head } of journal.commits(chain)) {
      const ours = stepsIn(payload).filter((step) => outstanding.claim(step));
      for (const step of ours) await report.add(outputsOf(step));
      advance(ours.length);
      needed = head.revision;
      if (outstanding.isDone) break;
    }
  }
  const projected = async (): Promise<number> =>
    decodeCheckpoint(await layout.topics.checkpoint(layout.names.checkpoints, journal.partition))
      ?.revision ?? 0;
  while (needed > 0 && (await projected()) < needed) {
    signal.throwIfAborted();
    await systemClock.sleep(POLL_MS, signal);
  }
}

/** Runs a scheduler and a projector for as long as `work`. Where another process owns the partitions, they stand by. */
export async function whileDeciding(
  context: Context<SchedulerFlags>,
  report: RunReport,
  work: (stop: AbortSignal) => Promise<number>,
): Promise<number> {
  const done = childController(context.signal);
  const { environment } = context;
  const logger = report.takingAlarms(environment.logger);
  let status = 1;
  await runTogether(done.signal, [
    (stop) => scheduler.run({ ...context, environment: { ...environment, logger } }, stop),
    (stop) => projector.run(context, stop),
    async (stop) => {
      status = await work(stop);
      done.abort();
    },
  ]);
  return status;
}

function run(context: Context<FileFlags & SchedulerFlags>, path: string): Promise<number> {
  return withEventFile(path, context.flags, async (file) => {
    const { layout, journals } = await context.stores.both();
    await journals.open(layout.partitions);
    const starts = await Promise.all(
      Array.from({ length: layout.partitions }, async (_, partition) => {
        const journal = journals.journal("scheduler", partition);
        return { journal, from: await journal.latest() };
      }),
    );
    const report = new RunReport(context.flags);
    const status = await whileDeciding(context, report, async (stop) => {
      const receipts = await publishFile(context, file, stop, (events) =>
        batchedFor(context.flags.format, events),
      );
      const total = receipts.reduce((sum, { first, end }) => sum + end - first, 0);
      let done = 0;
      const advance = (records: number): void => {
        done += records;
        progress("Deciding", done, total);
      };
      advance(0);
      for (const { journal, from } of starts) {
        const ours = receipts.filter(({ partition }) => partition === journal.partition);
        await follow(layout, journal, from, new Outstanding(layout, ours), report, advance, stop);
      }
      return report.hasRejections ? 1 : 0;
    });
    await report.finish();
    achieved(`Ran ${counted(file.count, "event")}`);
    return status;
  });
}

export const runCommand: CommandSpec<FileFlags & SchedulerFlags> = {
  usage: "run <file>",
  summary: "decide a file's events, print the decisions and exit",
  examples: [
    "earmark run events.jsonl --fail-closed",
    "earmark run payments.csv --decimals 2 --data books",
  ],
  usual:
    "--data --fail-closed --scheduler --decimals --decimal-mark --encoding --json --kafka --log",
  details: `${FILE_HELP}\nState carries over in --data. Exit status 1 means that an event was rejected.`,
  flags: [...fileFlags(), ...scheduler.flags(), ...projector.flags()],
  run,
};
