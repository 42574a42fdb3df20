import { randomBytes } from "node:crypto";
import { isInDoubt, type Started } from "@earmark/dispatcher-core";
import {
  encodePayoutSteps,
  PAYOUT_RULES_VERSION,
  PayoutRecovery,
} from "@earmark/dispatcher-journal";
import type { Head, Journal } from "@earmark/journal";
import { type Clock, EarmarkError, hasCode, type Logger } from "@earmark/runtime";
import type { DispatcherOptions } from "./options.js";

/** Past these, whoever keeps writing is taken to be the owner, and we back off. */
const ATTEMPTS = 20;

export interface Journaling {
  readonly own: Journal;
  readonly scheduler: Journal;
  readonly clock: Clock;
  readonly logger: Logger;
}

export interface Turn {
  readonly recovery: PayoutRecovery;
  readonly head: Head;
}

/** Recovers a partition's state, and fences its former owner by appending. Null if aborted first. */
export async function takeOver(
  { own, scheduler, clock, logger }: Journaling,
  options: DispatcherOptions,
  signal: AbortSignal,
): Promise<Turn | null> {
  const recovery = await PayoutRecovery.begin(own, logger);
  const { keeper } = recovery;
  for (let attempt = 1; ; attempt++) {
    await recovery.catchUp(signal);
    if (signal.aborted) return null;
    if (!(await scheduler.contains(keeper.read.answers))) {
      const message = `${own.name} follows entries up to ${keeper.read.answers.revision - 1} that ${scheduler.name} does not have; restore both from the same moment`;
      throw new EarmarkError("bad_configuration", message);
    }
    const before = keeper.dispatch.started;
    const rail = options.rail.name;
    const sent = keeper.dispatch.openBundles().filter(isInDoubt).length;
    // Another rail would call them dead in good faith, while the first goes on to pay them.
    if (before && before.rail !== rail && sent > 0 && !options.adoptRail) {
      const message = `${sent} open bundle(s) were sent to ${before.rail}, not ${rail}; let them end there, or start once with --adopt-rail if it is the same rail at a new address`;
      throw new EarmarkError("bad_configuration", message);
    }
    const input: Started = {
      type: "Started",
      rules: PAYOUT_RULES_VERSION,
      origin: before?.origin ?? randomBytes(8).toString("hex"),
      rail,
      settings: options.settings,
    };
    const time = clock.now();
    try {
      const head = await own.append(recovery.head, encodePayoutSteps([{ time, input, facts: [] }]));
      keeper.fold(input, time);
      return { recovery, head };
    } catch (error) {
      if (attempt === ATTEMPTS || !hasCode(error, "fenced")) throw error;
    }
  }
}
