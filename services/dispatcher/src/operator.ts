import {
  type PayoutBundle,
  type PayoutResult,
  paidInFull,
  type Resolved,
} from "@earmark/dispatcher-core";
import { encodePayoutSteps, type PayoutKeeper, recoverPayouts } from "@earmark/dispatcher-journal";
import type { Journals, Recovery } from "@earmark/journal";
import { EarmarkError, type Environment } from "@earmark/runtime";

/** Each lost race with a busy dispatcher costs one short read. */
const ATTEMPTS = 500;

type Surroundings = Pick<Environment, "clock" | "logger">;

export interface Resolution {
  readonly key: string;
  /** `paid`: each payout at what is reserved for it. Or the rail's receipt. */
  readonly outcome: "paid" | "unpaid" | readonly PayoutResult[];
  readonly note: string;
}

async function* recoveries(
  journals: Journals,
  { logger }: Surroundings,
): AsyncGenerator<Recovery<PayoutKeeper>> {
  const { partitions } = await journals.existingManifest();
  for (let partition = 0; partition < partitions; partition++) {
    const recovery = await recoverPayouts(journals.journal("dispatcher", partition), logger);
    await recovery.catchUp();
    yield recovery;
  }
}

/** From the log alone, so no dispatcher need be running. */
export async function* listBundles(
  journals: Journals,
  surroundings: Surroundings,
): AsyncGenerator<{ partition: number; open: PayoutBundle[]; ended: PayoutBundle[] }> {
  for await (const { journal, keeper } of recoveries(journals, surroundings)) {
    const { dispatch } = keeper;
    yield {
      partition: journal.partition,
      open: dispatch.openBundles(),
      ended: dispatch.endedBundles(),
    };
  }
}

/**
 * Appends an operator's word to the dispatcher's journal, at the revision at which the bundle was
 * seen to be unknown. A running dispatcher picks it up at once, and a stopped one when it starts.
 */
export async function resolveBundle(
  journals: Journals,
  surroundings: Surroundings,
  { key, outcome, note }: Resolution,
): Promise<PayoutBundle> {
  for await (const recovery of recoveries(journals, surroundings)) {
    const { dispatch } = recovery.keeper;
    const bundle = dispatch.bundle(key);
    if (!bundle) continue;
    const paid = outcome === "paid" ? paidInFull(bundle.contents.payouts) : outcome;
    const input: Resolved = {
      type: "Resolved",
      key,
      results: paid === "unpaid" ? null : paid,
      note,
    };
    await recovery.append(ATTEMPTS, () => {
      const fault = dispatch.resolutionFault(input);
      if (fault) throw new EarmarkError("invalid_input", fault);
      return { payload: encodePayoutSteps([{ time: surroundings.clock.now(), input, facts: [] }]) };
    });
    return bundle;
  }
  const message = `there is no bundle ${JSON.stringify(key)}; earmark bundles lists their keys`;
  throw new EarmarkError("invalid_input", message);
}
