import type { Head, Journal, Manifest, Recovery, Turn } from "@earmark/journal";
import { type Clock, EarmarkError, hasCode, type Logger, misconfigured } from "@earmark/runtime";
import {
  type Bookkeeper,
  RULES_VERSION,
  type Start,
  StepWriter,
  startStep,
} from "@earmark/scheduler-journal";
import { decodeCheckpoint, type Layout } from "@earmark/topics";
import type { SchedulerOptions } from "./options.js";
import { findResumption } from "./resume.js";

export interface TakeoverContext {
  readonly layout: Layout;
  readonly manifest: Manifest;
  readonly options: SchedulerOptions;
  readonly clock: Clock;
}

/** Opens a turn with a `Start`, which says where in the topics it resumes. Null if aborted first. */
export function takeOver(
  { layout, manifest, options, clock }: TakeoverContext,
  recovery: Recovery<Bookkeeper>,
  logger: Logger,
  signal: AbortSignal,
): Promise<Turn<Bookkeeper> | null> {
  const { journal, keeper } = recovery;
  const open = async () => {
    const isFreshImport = manifest.importedLengths?.[journal.partition] === recovery.head.revision;
    const resumption = await findResumption(layout, keeper, options, isFreshImport, logger).catch(
      async (error: unknown) => {
        if (hasCode(error, "offset_out_of_range")) await checkNotOvertaken(journal, recovery.head);
        throw error;
      },
    );
    const isMove = keeper.start && keeper.start.store !== resumption.store;
    if (isMove && !options.adoptTopics && !isFreshImport) await checkNotAnothers(layout, journal);
    const start: Start = {
      type: "Start",
      rules: RULES_VERSION,
      settings: options.settings,
      ...resumption,
    };
    // First in the first schema, so that an earlier release reads the rules' version and says to upgrade.
    const versions = keeper.start?.rules === RULES_VERSION ? [undefined] : [1, undefined];
    const steps = versions.map((version) => startStep(start, clock.now(), version));
    const writer = new StepWriter();
    for (const step of steps) writer.add(step);
    return { payload: writer.take(), fold: () => steps.map((step) => keeper.refold(step)) };
  };
  return recovery.takeOver(open, options.snapshotBytes, signal);
}

/** Input that has gone from a topic is not lost if another scheduler folded it while we were behind. */
export async function checkNotOvertaken(journal: Journal, head: Head): Promise<void> {
  if ((await journal.length()) > head.revision)
    throw new EarmarkError("fenced", `another scheduler has written to ${journal.name}`);
}

/** A log may be fed from any --data, but not from one that holds another system's settlements. */
async function checkNotAnothers({ topics, names }: Layout, journal: Journal): Promise<void> {
  const checkpoint = decodeCheckpoint(
    await topics.checkpoint(names.checkpoints, journal.partition),
  );
  if (!checkpoint || (await journal.contains(checkpoint))) return;
  misconfigured(
    `${names.decisions} was written from another log than ${journal.name}; check --data, --log and --log-name`,
  );
}
