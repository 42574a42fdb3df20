import { present, type Settlement } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import { isInDoubt } from "../bundle-queue.js";
import type { PayoutResult } from "../rail.js";
import type { Resolved, SettlementSeen, Signal } from "./messages.js";
import { debitsByAccount, isOverpaid, receiptFault } from "./receipts.js";
import { letGo, shorten } from "./releases.js";
import { type PayoutBundle, payoutKey, type State } from "./state.js";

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
      return state.reportBundle(queue.annotate(key, { problem }), problem);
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
      return fail(state, bundle, "bundle_dead", message);
    }
  }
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
  if (owed?.ledger !== ledger) return;
  const bundle = state.queue.get(id);
  if (rejection === null) {
    state.settlements.delete(id);
    if (bundle?.state === "accumulated") return finalize(state, bundle);
    const message = "the late payment has been debited";
    const code = "paid_after_release";
    return void state.facts.push({ type: "PayoutAlarm", ledger, code, key: id, ids: [], message });
  }
  // Nothing before this in the journal applied it, so a new date cannot make it apply twice.
  state.settlements.set(id, { ...owed, createdAt: state.now });
  state.facts.push({
    type: "PayoutAlarm",
    ledger,
    code: "settlement_rejected",
    key: id,
    ids: owed.covers?.ids ?? [],
    message: `the settlement was rejected, and will be sent again: ${rejection}`,
  });
}

/** Highest first, so that a run of unpaid nonces can all be used again. */
export function giveBackNonces(
  state: State,
  ledger: string,
  payouts: readonly ApprovedPayout[],
): void {
  const { pool } = state.lane(ledger);
  for (const { payout } of payouts.toReversed())
    if (payout.nonce !== null) pool.giveBack(payout.sender, payout.nonce);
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
  const { ledger, payouts } = bundle.contents;
  state.queue.annotate(bundle.key, { problem: null, resolution: null });
  state.reportBundle(state.queue.accumulated(bundle.key, state.now), message);
  const byId = new Map(results.map((result) => [result.id, result]));
  const covered: string[] = [];
  const unpaid: ApprovedPayout[] = [];
  for (const payout of payouts) {
    const { id } = payout;
    const result = present(byId.get(id));
    const isHeld = dismiss(state, bundle, id);
    if (reportResult(state, bundle, payout, result)) {
      covered.push(id);
      continue;
    }
    unpaid.push(payout);
    const why = shorten(result.reason ?? "the rail did not pay it");
    if (isHeld) letGo(state, "abort", ledger, id, "payout_failed", why);
  }
  giveBackNonces(state, ledger, unpaid);
  if (!bill(state, bundle, results, covered)) finalize(state, bundle);
}

/** Reports what a payout cost, and says whether it cost anything. */
function reportResult(
  state: State,
  bundle: PayoutBundle,
  payout: ApprovedPayout,
  result: PayoutResult,
): boolean {
  const { id, paid, debits, reason } = result;
  if (!debits.some(({ amount }) => amount > 0n)) return false;
  const message = reason === null ? null : shorten(reason);
  state.reportPayout(bundle.contents.ledger, id, paid ? "paid" : "charged", { debits, message });
  if (isOverpaid(payout, result)) {
    const excess = `the rail paid more for ${JSON.stringify(id)} than was reserved; all of it is debited`;
    state.alarm(bundle, "overpaid", excess, [id]);
  }
  return true;
}

/** Owes the scheduler the bundle's one settlement, unless nothing was debited. */
function bill(
  state: State,
  { key, contents }: PayoutBundle,
  results: readonly PayoutResult[],
  ids: readonly string[],
): boolean {
  const debits = debitsByAccount(results);
  if (debits.length === 0) return false;
  const event: Settlement = {
    type: "settlement",
    ledger: contents.ledger,
    id: key,
    version: null,
    previous: null,
    changes: debits.map(({ account, amount }) => ({ account, delta: -amount, balance: null })),
    covers: { through: null, ids, amounts: [] },
    part: null,
    createdAt: state.now,
    correlationId: null,
  };
  state.settlements.set(key, event);
  return true;
}

function finalize(state: State, bundle: PayoutBundle): void {
  lighten(state, bundle);
  state.reportBundle(state.queue.finalize(bundle.key, state.now));
}

function fail(state: State, bundle: PayoutBundle, reason: string, message: string): void {
  const { ledger, payouts } = bundle.contents;
  lighten(state, bundle);
  state.queue.annotate(bundle.key, { problem: message });
  state.reportBundle(state.queue.fail(bundle.key, state.now), message);
  for (const { id } of payouts)
    if (dismiss(state, bundle, id)) letGo(state, "abort", ledger, id, reason, message);
  giveBackNonces(state, ledger, payouts);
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
  if (!bill(state, bundle, signal.results, []))
    return state.reportBundle(bundle, "the rail confirms that it paid nothing");
  state.alarm(bundle, "paid_after_release", `${late}; what it paid is debited`);
  const byId = new Map(signal.results.map((result) => [result.id, result]));
  for (const payout of contents.payouts)
    reportResult(state, bundle, payout, present(byId.get(payout.id)));
}
