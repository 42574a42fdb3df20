import {
  type NoncePlace,
  type NonceReset,
  type PayoutBundle,
  type PayoutResult,
  paidInFull,
  type Reconciled,
  type Resolved,
  type Unsure,
} from "@earmark/dispatcher-core";
import { encodePayoutSteps, type PayoutKeeper, recoverPayouts } from "@earmark/dispatcher-journal";
import type { Journals, Recovery } from "@earmark/journal";
import { EarmarkError, type Environment } from "@earmark/runtime";
import { partitionFor } from "@earmark/topic-store";
import { isFreshCopy } from "./restore/check.js";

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
      if (fault) refuse(fault);
      return { payload: encodePayoutSteps([{ time: surroundings.clock.now(), input, facts: [] }]) };
    });
    return bundle;
  }
  return refuse(`there is no bundle ${JSON.stringify(key)}; earmark bundles lists their keys`);
}

async function recoveryOf(
  journals: Journals,
  { logger }: Surroundings,
  ledger: string,
): Promise<Recovery<PayoutKeeper>> {
  const { partitions } = await journals.existingManifest();
  const journal = journals.journal("dispatcher", partitionFor(ledger, partitions));
  const recovery = await recoverPayouts(journal, logger);
  await recovery.catchUp();
  return recovery;
}

/** Null if the dispatcher knows nothing of the sender. */
export async function findNonce(
  journals: Journals,
  surroundings: Surroundings,
  { ledger, sender }: Pick<NonceReset, "ledger" | "sender">,
): Promise<NoncePlace | null> {
  const { keeper } = await recoveryOf(journals, surroundings, ledger);
  return keeper.dispatch.placeOf(ledger, sender);
}

/** Appends an operator's word on a sender, as `resolveBundle` does. Returns where it stood before. */
export async function resetNonce(
  journals: Journals,
  surroundings: Surroundings,
  reset: Omit<NonceReset, "type">,
): Promise<NoncePlace | null> {
  const recovery = await recoveryOf(journals, surroundings, reset.ledger);
  const { dispatch } = recovery.keeper;
  const input: NonceReset = { type: "NonceReset", ...reset };
  let before: NoncePlace | null = null;
  await recovery.append(ATTEMPTS, () => {
    // An earlier release's dispatcher could not read it.
    if ((dispatch.started?.rules ?? 0) < 3)
      refuse("no dispatcher of this release has run on that ledger's partition; start one first");
    before = dispatch.placeOf(reset.ledger, reset.sender);
    return { payload: encodePayoutSteps([{ time: surroundings.clock.now(), input, facts: [] }]) };
  });
  return before;
}

export interface UnsurePayout extends Unsure {
  readonly ledger: string;
}

function unsureIn({ dispatch }: PayoutKeeper): UnsurePayout[] {
  return [...dispatch.unsure].flatMap(([ledger, waiting]) =>
    [...waiting.values()].flatMap((each) => (each.word ? [] : { ledger, ...each })),
  );
}

/** The payouts that wait for a word after a restore. `isWhole` once a dispatcher has found them all. */
export async function* listUnsure(
  journals: Journals,
  surroundings: Surroundings,
): AsyncGenerator<{ partition: number; payouts: UnsurePayout[]; isWhole: boolean }> {
  const { importedLengths } = await journals.existingManifest();
  for await (const { journal, keeper } of recoveries(journals, surroundings)) {
    const { partition } = journal;
    const isOpen =
      keeper.dispatch.restore?.isOpen || isFreshCopy(keeper.read, importedLengths?.[partition]);
    yield { partition, payouts: unsureIn(keeper), isWhole: !isOpen };
  }
}

export interface Reconciliation {
  /** Null: every ledger, as long as that leaves no doubt about an id. */
  readonly ledger: string | null;
  readonly ids: readonly string[] | "all";
  /** `paid`: at what was reserved. `unpaid`: free it. `unsent`: pay it now. */
  readonly outcome: "paid" | "unpaid" | "unsent" | readonly PayoutResult[];
  readonly note: string;
}

function wordOn(
  ledger: string,
  payouts: UnsurePayout[],
  { outcome, note }: Reconciliation,
): Reconciled {
  const items = payouts.map(({ item }) => item);
  const ids = items.map(({ id }) => id);
  const word = { type: "Reconciled", ledger, unsent: [], results: [], note } as const;
  if (outcome === "unsent") return { ...word, unsent: ids };
  if (outcome === "paid") return { ...word, results: paidInFull(items) };
  if (outcome === "unpaid")
    return { ...word, results: ids.map((id) => ({ id, paid: false, debits: [], reason: null })) };
  const ours = new Set(ids);
  return { ...word, results: outcome.filter(({ id }) => ours.has(id)) };
}

function refuse(message: string): never {
  throw new EarmarkError("invalid_input", message);
}

/** Appends an operator's word on unsure payouts, as `resolveBundle` does. Nothing is, unless all of it fits. */
export async function reconcilePayouts(
  journals: Journals,
  surroundings: Surroundings,
  reconciliation: Reconciliation,
): Promise<UnsurePayout[]> {
  const { ledger, ids } = reconciliation;
  const named = ids === "all" ? null : new Set(ids);
  const plans: { recovery: Recovery<PayoutKeeper>; words: Reconciled[] }[] = [];
  const chosen: UnsurePayout[] = [];
  for await (const recovery of recoveries(journals, surroundings)) {
    const byLedger = new Map<string, UnsurePayout[]>();
    for (const each of unsureIn(recovery.keeper)) {
      if ((ledger ?? each.ledger) !== each.ledger || named?.has(each.item.id) === false) continue;
      chosen.push(each);
      if (!byLedger.get(each.ledger)?.push(each)) byLedger.set(each.ledger, [each]);
    }
    const words = Array.from(byLedger, ([name, payouts]) => wordOn(name, payouts, reconciliation));
    if (words.length > 0) plans.push({ recovery, words });
  }

  const unfound = new Set(named);
  for (const { item } of named ? chosen : [])
    if (!unfound.delete(item.id))
      refuse(`several ledgers have an unsure payout ${JSON.stringify(item.id)}; add --ledger`);
  for (const id of unfound)
    refuse(`no payout ${JSON.stringify(id)} waits for a word; earmark unsure lists those that do`);
  const check = ({ recovery, words }: (typeof plans)[number]): void => {
    // The next turn would find the restore anew, and could not tell this word from one in the backup.
    if (reconciliation.outcome === "unsent" && recovery.keeper.dispatch.restore?.isOpen)
      refuse("nothing can be sent until a dispatcher has heard from its scheduler and the rail");
    for (const word of words) {
      const fault = recovery.keeper.dispatch.reconciliationFault(word);
      if (fault) refuse(fault);
    }
  };
  plans.forEach(check);
  for (const plan of plans) {
    await plan.recovery.append(ATTEMPTS, () => {
      check(plan);
      const time = surroundings.clock.now();
      return {
        payload: encodePayoutSteps(plan.words.map((input) => ({ time, input, facts: [] }))),
      };
    });
  }
  return chosen;
}
