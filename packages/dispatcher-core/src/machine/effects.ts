import type { Commit, LedgerEvent } from "@earmark/core";
import { isInDoubt } from "../bundle-queue.js";
import { planWaves } from "../planning.js";
import type { RailSubmission } from "../rail.js";
import { type PayoutBundle, payoutKey, type State } from "./state.js";

/** An event that the scheduler has yet to answer. Safe to publish any number of times. */
export interface OwedEvent {
  /** The same for as long as it is owed. */
  readonly name: string;
  readonly event: LedgerEvent;
}

/** What to ask the rail about a bundle. Safe to ask any number of times. */
export interface RailQuery {
  readonly key: string;
  /** `submit`: until the rail has answered that version, and for its status from then on. */
  readonly call: "submit" | "status" | "cancel";
  readonly version: number;
}

export function* owedEvents(state: State): Generator<OwedEvent> {
  for (const [key, event] of state.settlements) yield { name: `settle ${key}`, event };
  for (const { key, state: stage, contents } of state.queue.openBundles()) {
    const { ledger } = contents;
    if (stage !== "preparing" || !state.mayStart(ledger)) continue;
    // A commit that met a halt is owed anew after it, however short that was.
    const name = `commit ${key} ${state.lane(ledger).resumptions}`;
    for (const { id } of contents.payouts) {
      if (state.members.get(payoutKey(ledger, id))?.isCommitted) continue;
      const request = { ledger, id, balances: [], payout: true, correlationId: key };
      yield { name: `${name} ${id}`, event: { type: "commit", ...request } satisfies Commit };
    }
  }
  for (const [key, { event }] of state.releases) yield { name: `${event.type} ${key}`, event };
}

export function railQueries(state: State): RailQuery[] {
  const open = state.queue.openBundles().filter(isInDoubt);
  const failed = [...state.unconfirmed].flatMap((key) => state.queue.get(key) ?? []);
  return [...open, ...failed].map((bundle) => {
    const { key, version, state: stage } = bundle;
    if (stage === "submitted" && state.mayResend(bundle)) return { key, version, call: "submit" };
    const isWanted = stage === "queued" || stage === "submitted" || stage === "guaranteed";
    return { key, version, call: isWanted ? "status" : "cancel" };
  });
}

/** Built anew each time from the payouts as they were approved. */
export function submissionOf(bundle: PayoutBundle, timeoutMs: number): RailSubmission {
  const { key, number, version, anchor, since, contents } = bundle;
  const payouts = planWaves(contents.payouts).flatMap((members, wave) =>
    members.map(({ id, reserved, payout }) => {
      const { sender, feeRate, gasLimit } = payout;
      const filled = { sender: sender ?? "", feeRate: feeRate ?? 0n, gasLimit: gasLimit ?? 0 };
      return { id, amounts: reserved, wave, ...payout, ...filled };
    }),
  );
  const { ledger } = contents;
  return { key, ledger, number, version, anchor, expiresAt: since + timeoutMs, payouts };
}
