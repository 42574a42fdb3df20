import { present } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import { isInDoubt } from "../bundle-queue.js";
import type { PayoutResult } from "../rail.js";
import { bill, closeBill, isOfBundle, reportResult, seeLostPayment } from "./debits.js";
import type { Resolved, SettlementSeen, Signal } from "./messages.js";
import { receiptFault } from "./receipts.js";
import { letGo, shorten } from "./releases.js";
import { maySplit, split } from "./splits.js";
import { type PayoutBundle, payoutKey, type State } from "./state.js";
import { takeBack } from "./unsure.js";

export function hearRail(state: State, signal: Signal): void {
  const { queue, now } = state;
  const { key } = signal;
  const bundle = queue.get(key);
  if (!bundle?.wasSubmitted) return;
  const reason = signal.reason === null ? null : shorten(signal.reason);
  if (bundle.state === "failed") return hearOfFailed(state, bundle, signal);
  if (!isInDoubt(bundle)) return;
  switch (signal.state) {
    case "refused": {
      if (!queue.refused(key, signal.version ?? 0, now)) return;
      const problem = `the rail refused version ${signal.version}: ${reason ?? "no reason given"}`;
      const more = state.rules >= 3 && { isRefused: true };
      return state.reportBundle(queue.annotate(key, { problem, ...more }), problem);
    }
    case "guaranteed":
      if (!queue.guaranteed(key, now)) return;
      // What an operator concluded before this is out of date.
      return state.reportBundle(queue.annotate(key, { problem: null, resolution: null }));
    case "accumulated": {
      const fault = receiptFault(bundle.contents.payouts, signal.results);
      return fault
        ? dispute(state, bundle, reason ? `${fault} (${reason})` : fault)
        : accumulate(state, bundle, signal.results, null);
    }
    case "dead": {
      // A rail that has claimed to pay cannot free the money by saying the opposite.
      if (bundle.contents.isDisputed) return;
      const message = bundle.contents.problem ?? reason ?? "the rail did not take its bundle";
      return bury(state, bundle, message);
    }
  }
}

/** The rail has barred its key. */
function bury(state: State, bundle: PayoutBundle, message: string): void {
  const { ledger, payouts, isOutdated } = bundle.contents;
  // Only the check can tell whether it is outdated. The rail will be asked again.
  if (state.rules >= 3 && !state.isChecked) return;
  if (isOutdated) {
    close(
      state,
      bundle,
      `${message}; its payouts may have gone in another before this log was restored`,
    );
    const held = payouts.filter(({ id }) => dismiss(state, bundle, id));
    for (const item of held) takeBack(state, ledger, item);
    doubtResync(state, bundle, payouts);
  } else if (maySplit(state, bundle)) {
    close(state, bundle, `${message}; it is split in two, to find the payout at fault`);
    split(state, bundle);
  } else fail(state, bundle, "bundle_dead", message);
}

export function enactResolution(state: State, bundle: PayoutBundle, resolution: Resolved): void {
  const message = `resolved by an operator: ${resolution.note}`;
  if (resolution.results) return accumulate(state, bundle, resolution.results, message);
  fail(state, bundle, "resolved_unpaid", message);
  for (const key of state.unconfirmed) if (!state.queue.get(key)) state.unconfirmed.delete(key);
  // The operator has seen a disputed receipt already, and has overruled it.
  if (!bundle.contents.isDisputed) state.unconfirmed.add(bundle.key);
}

export function seeSettlement(state: State, { ledger, id, rejection }: SettlementSeen): void {
  const owed = state.settlements.get(id);
  const bundle = state.queue.get(id);
  if (!owed && bundle?.contents.ledger === ledger && rejection === null)
    return seeLostDebit(state, bundle);
  if (!owed && rejection === null) return seeLostPayment(state, ledger, id);
  if (owed?.ledger !== ledger) return;
  if (rejection === null) {
    closeBill(state, ledger, id);
    if (bundle?.state === "accumulated") return finalize(state, bundle);
    if (!isOfBundle(id)) return void state.facts.push({ type: "SettlementApplied", ledger, id });
    return state.alarmOn(ledger, "paid_after_release", "the late payment has been debited", [], id);
  }
  // Nothing before this in the journal applied it, so a new date cannot make it apply twice.
  state.settlements.set(id, { ...owed, createdAt: state.now });
  const message = `the settlement was rejected, and will be sent again: ${rejection}`;
  state.alarmOn(ledger, "settlement_rejected", message, owed.covers?.ids ?? [], id);
}

/** A second settlement under its key would at best be a duplicate, and at worst put the ledger in doubt. */
function seeLostDebit(state: State, bundle: PayoutBundle): void {
  if (state.rules < 2 || !isInDoubt(bundle) || bundle.contents.isDebited) return;
  state.queue.annotate(bundle.key, { isDebited: true });
  state.facts.push({ type: "SettlementApplied", ledger: bundle.contents.ledger, id: bundle.key });
}

/** Highest first, so that a run of unpaid nonces can all be used again. */
export function giveBackNonces(
  state: State,
  ledger: string,
  payouts: readonly ApprovedPayout[],
): void {
  const { pool } = state.lane(ledger);
  for (const { payout } of payouts.toReversed())
    if (payout.sender !== null && payout.nonce !== null) pool.giveBack(payout.sender, payout.nonce);
}

function dispute(state: State, bundle: PayoutBundle, fault: string): void {
  if (bundle.contents.isDisputed) return;
  const problem = shorten(`the rail's receipt does not fit: ${fault}`);
  state.queue.annotate(bundle.key, { isDisputed: true, problem, resolution: null });
  state.reportBundle(state.queue.doubt(bundle.key, state.now), problem);
  state.alarm(bundle, "bad_receipt", problem);
}

/** Ends the payout's time in its bundle. Says whether its hold is still ours. */
function dismiss(state: State, { key, contents }: PayoutBundle, id: string): boolean {
  const member = payoutKey(contents.ledger, id);
  return state.members.get(member)?.key === key && state.members.delete(member);
}

function accumulate(
  state: State,
  bundle: PayoutBundle,
  results: readonly PayoutResult[],
  message: string | null,
): void {
  const { ledger, payouts, resynced = [], isDebited } = bundle.contents;
  state.queue.annotate(bundle.key, { problem: null, resolution: null });
  state.reportBundle(state.queue.accumulated(bundle.key, state.now), message);
  const byId = new Map(results.map((result) => [result.id, result]));
  const covered: string[] = [];
  const unpaid: ApprovedPayout[] = [];
  for (const payout of payouts) {
    const { id } = payout;
    const result = present(byId.get(id));
    const isHeld = dismiss(state, bundle, id);
    if (reportResult(state, ledger, bundle.key, payout, result)) {
      if (!resynced.includes(id)) covered.push(id);
      continue;
    }
    unpaid.push(payout);
    const why = shorten(result.reason ?? "the rail did not pay it");
    if (isHeld) letGo(state, "abort", ledger, id, "payout_failed", why);
  }
  giveBackNonces(state, ledger, unpaid);
  doubtResync(state, bundle, unpaid);
  const undebited = results.filter(({ id }) => !resynced.includes(id));
  if (isDebited || !bill(state, ledger, bundle.key, undebited, covered)) finalize(state, bundle);
}

/** A resync has taken a payment in, and the rail did not make it. */
function doubtResync(state: State, bundle: PayoutBundle, unpaid: readonly ApprovedPayout[]): void {
  const ids = unpaid.map(({ id }) => id).filter((id) => bundle.contents.resynced?.includes(id));
  const message = "a resync covered payouts that the rail has not paid; check their accounts";
  if (ids.length > 0) state.alarm(bundle, "resync_unclear", message, ids);
}

function finalize(state: State, bundle: PayoutBundle): void {
  lighten(state, bundle);
  state.reportBundle(state.queue.finalize(bundle.key, state.now));
}

function close(state: State, bundle: PayoutBundle, message: string): void {
  lighten(state, bundle);
  state.queue.annotate(bundle.key, { problem: message });
  state.reportBundle(state.queue.fail(bundle.key, state.now), message);
}

function fail(state: State, bundle: PayoutBundle, reason: string, message: string): void {
  const { ledger, payouts } = bundle.contents;
  close(state, bundle, message);
  for (const { id } of payouts)
    if (dismiss(state, bundle, id)) letGo(state, "abort", ledger, id, reason, message);
  giveBackNonces(state, ledger, payouts);
  doubtResync(state, bundle, payouts);
}

/** An ended bundle is remembered without what only the rail needed. */
function lighten(state: State, { key, contents }: PayoutBundle): void {
  const payouts = contents.payouts.map((each) => ({
    ...each,
    payout: { ...each.payout, payload: "", footprint: null },
  }));
  state.queue.annotate(key, { payouts, resolution: null });
}

/** The money has been freed. If the rail paid all the same, the ledger must still hear of it. */
function hearOfFailed(state: State, bundle: PayoutBundle, signal: Signal): void {
  const { key, contents } = bundle;
  if (signal.state === "dead" && state.unconfirmed.delete(key))
    return state.reportBundle(bundle, "the rail has barred its key");
  if (signal.state !== "accumulated" || contents.wasPaidLate) return;
  state.unconfirmed.delete(key);
  state.queue.annotate(key, { wasPaidLate: true });
  const fault = receiptFault(contents.payouts, signal.results);
  const late = "the rail reports a bundle as paid after its holds were freed";
  if (fault) {
    const message = `${late}, with a receipt that does not fit (${shorten(fault)}); nothing is debited`;
    return state.alarm(bundle, "paid_after_release", message);
  }
  const undebited = signal.results.filter(({ id }) => !contents.resynced?.includes(id));
  if (!bill(state, contents.ledger, key, undebited, []))
    return state.reportBundle(bundle, "the rail confirms that it paid nothing");
  state.alarm(bundle, "paid_after_release", `${late}; what it paid is debited`);
  const byId = new Map(signal.results.map((result) => [result.id, result]));
  for (const payout of contents.payouts)
    reportResult(state, contents.ledger, key, payout, present(byId.get(payout.id)));
}
