import { isInDoubt, type Started } from "@earmark/dispatcher-core";
import {
  encodePayoutSteps,
  PAYOUT_RULES_VERSION,
  type PayoutKeeper,
} from "@earmark/dispatcher-journal";
import type { Journal, Recovery, Turn } from "@earmark/journal";
import { misconfigured } from "@earmark/runtime";
import type { WorkerContext } from "./context.js";
import { newOrigin } from "./restore/check.js";

/** From the log's first entry, so that a copy from before any dispatcher ran still knows which keys came first. */
async function firstOrigin(scheduler: Journal): Promise<string> {
  for await (const { head } of scheduler.commits(scheduler.chain(), 1))
    return head.hash.slice(0, 16);
  return newOrigin();
}

/** Opens a turn with a `Started`, if the journals and the rail still fit. Null if aborted first. */
export function takeOver(
  { own, scheduler, clock, options }: WorkerContext,
  recovery: Recovery<PayoutKeeper>,
  signal: AbortSignal,
): Promise<Turn<PayoutKeeper> | null> {
  const { keeper } = recovery;
  const open = async () => {
    if (!(await scheduler.contains(keeper.read.answers))) {
      const message = `${own.name} follows entries up to ${keeper.read.answers.revision - 1} that ${scheduler.name} does not have; restore both from the same moment`;
      misconfigured(message);
    }
    const before = keeper.dispatch.started;
    const rail = options.rail.name;
    const sent = keeper.dispatch.openBundles().filter(isInDoubt).length;
    // Another rail would call them dead in good faith, while the first goes on to pay them.
    if (before && before.rail !== rail && sent > 0 && !options.adoptRail) {
      const message = `${sent} open bundle(s) were sent to ${before.rail}, not ${rail}; let them end there, or start once with --adopt-rail if it is the same rail at a new address`;
      misconfigured(message);
    }
    const input: Started = {
      type: "Started",
      rules: PAYOUT_RULES_VERSION,
      origin: before?.origin ?? (await firstOrigin(scheduler)),
      rail,
      settings: options.settings,
    };
    const time = clock.now();
    const payload = encodePayoutSteps([{ time, input, facts: [] }]);
    return { payload, fold: () => keeper.fold(input, time) };
  };
  return recovery.takeOver(open, options.snapshotBytes, signal);
}
