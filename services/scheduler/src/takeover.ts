import type { Head, Journal, Manifest } from "@earmark/journal";
import { type Clock, EarmarkError, hasCode, type Logger } from "@earmark/runtime";
import {
  Recovery,
  RULES_VERSION,
  type Start,
  StepWriter,
  startStep,
} from "@earmark/scheduler-journal";
import type { Layout } from "@earmark/topics";
import type { SchedulerOptions } from "./options.js";
import { findResumption } from "./resume.js";

/** Past these, whoever keeps writing is taken to be the owner, and we back off. */
const ATTEMPTS = 20;

export interface Turn {
  readonly recovery: Recovery;
  readonly start: Start;
  readonly head: Head;
}

export interface TakeoverContext {
  readonly layout: Layout;
  readonly manifest: Manifest;
  readonly options: SchedulerOptions;
  readonly clock: Clock;
}

/** Recovers a partition's state, and fences its former owner by appending. Null if aborted first. */
export async function takeOver(
  { layout, manifest, options, clock }: TakeoverContext,
  journal: Journal,
  logger: Logger,
  signal: AbortSignal,
): Promise<Turn | null> {
  const recovery = await Recovery.begin(journal, logger);
  for (let attempt = 1; ; attempt++) {
    await recovery.catchUp(signal);
    if (signal.aborted) return null;
    const isFreshImport = manifest.importedLengths?.[journal.partition] === recovery.head.revision;
    const resumption = await findResumption(
      layout,
      recovery.keeper,
      options,
      isFreshImport,
      logger,
    ).catch(async (error: unknown) => {
      if (hasCode(error, "offset_out_of_range")) await checkNotOvertaken(journal, recovery.head);
      throw error;
    });
    const start: Start = {
      type: "Start",
      rules: RULES_VERSION,
      settings: options.settings,
      ...resumption,
    };
    const step = startStep(start, clock.now());
    const writer = new StepWriter();
    writer.add(step);
    try {
      const head = await journal.append(recovery.head, writer.take());
      recovery.keeper.refold(step);
      return { recovery, start, head };
    } catch (error) {
      if (attempt === ATTEMPTS || !hasCode(error, "fenced")) throw error;
    }
  }
}

/** Input that has gone from a topic is not lost if another scheduler folded it while we were behind. */
export async function checkNotOvertaken(journal: Journal, head: Head): Promise<void> {
  if ((await journal.length()) > head.revision)
    throw new EarmarkError("fenced", `another scheduler has written to ${journal.name}`);
}
