import { present } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import { Claims } from "../planning.js";
import { bill, lostPaymentId, reportResult } from "./debits.js";
import { enterLane, forgoNonce } from "./lanes.js";
import type { Approved, CoverSeen, HoldSeen, Reconciled } from "./messages.js";
import { receiptFault } from "./receipts.js";
import { letGo, shorten } from "./releases.js";
import { payoutKey, type State, type Unsure } from "./state.js";

// Payouts that may have been paid in the time that a restore has lost, from then until someone knows.

export function put(state: State, ledger: string, unsure: Unsure): void {
  const waiting = state.unsure.get(ledger) ?? new Map<string, Unsure>();
  if (!waiting.has(unsure.item.id)) state.count(ledger, unsure.item, 1);
  state.unsure.set(ledger, waiting.set(unsure.item.id, unsure));
  if (unsure.word || unsure.isFreed) state.toReconcile.add(ledger);
}

function drop(state: State, ledger: string, { item }: Unsure): void {
  const waiting = state.unsure.get(ledger);
  waiting?.delete(item.id);
  state.count(ledger, item, -1);
  if (waiting?.size === 0) state.unsure.delete(ledger);
  state.toReconcile.add(ledger);
}

/** It leaves, and not for the pool, where its sender's later payouts would otherwise wait for its nonce. */
function end(state: State, ledger: string, unsure: Unsure): void {
  drop(state, ledger, unsure);
  forgoNonce(state, ledger, unsure.item);
}

export function holdBack(
  state: State,
  ledger: string,
  item: ApprovedPayout,
  isFreed = false,
): void {
  put(state, ledger, { item, isFreed, word: null });
  const { isOpen, sign, asksRail } = present(state.restore);
  if (isOpen && !isFreed) state.adopted.add(payoutKey(ledger, item.id));
  else state.adopted.delete(payoutKey(ledger, item.id));
  state.reportPayout(ledger, item.id, "unsure");
  // Where the rail is asked about each payout, this is routine.
  if (asksRail || state.alarmed.has(ledger)) return;
  state.alarmed.add(ledger);
  const message = `this log may be older than what has been paid: ${sign}. Payouts from before then wait for the rail's word, or an operator's; see earmark unsure`;
  state.alarmOn(ledger, "restored", message, []);
}

/** Holds back a payout that was in a bundle. Its commit is ours, and its nonce is its own still. */
export function takeBack(state: State, ledger: string, item: ApprovedPayout): void {
  const { sender, nonce } = item.payout;
  if (sender !== null && nonce !== null) state.lane(ledger).pool.reopen(sender, nonce);
  holdBack(state, ledger, item);
  state.adopted.add(payoutKey(ledger, item.id));
}

export function approve(state: State, { ledger, id, reserved, payout, unsure }: Approved): void {
  const item = { id, reserved, payout };
  if (unsure) return holdBack(state, ledger, item);
  if (!state.unsure.has(ledger)) return enterLane(state, ledger, item);
  // It must not pass an unsure one that it conflicts with.
  put(state, ledger, { item, isFreed: false, word: "unsent" });
  state.reportPayout(ledger, id, "backlog");
}

/** Someone with the right to settle has said what became of it. */
export function seeCover(state: State, { ledger, id }: Omit<CoverSeen, "type">): void {
  const wasLapsed = state.lapsed.delete(payoutKey(ledger, id));
  const unsure = state.unsure.get(ledger)?.get(id);
  if (!unsure && !wasLapsed) return;
  state.reportPayout(ledger, id, "accounted");
  state.adopted.delete(payoutKey(ledger, id));
  if (unsure) end(state, ledger, unsure);
}

/** That a hold was released or has expired says nothing of whether it was paid in the lost time. */
export function seeUnsureHold(state: State, unsure: Unsure, seen: HoldSeen): void {
  const { ledger, id, state: fate } = seen;
  if (unsure.isFreed) return;
  if (fate === "aborted") return seeCover(state, seen);
  if (fate !== "released" && fate !== "expired") return;
  put(state, ledger, { ...unsure, isFreed: true });
  state.adopted.delete(payoutKey(ledger, id));
  state.reportPayout(ledger, id, "released", { reason: `hold_${fate}` });
}

/** Why a word cannot be taken, if it cannot. */
export function reconciliationFault(
  state: State,
  { ledger, unsent, results }: Reconciled,
): string | null {
  const named = new Set<string>();
  for (const { id, result } of [
    ...unsent.map((id) => ({ id, result: null })),
    ...results.map((result) => ({ id: result.id, result })),
  ]) {
    const name = `${JSON.stringify(id)} of the ledger ${JSON.stringify(ledger)}`;
    const unsure = state.unsure.get(ledger)?.get(id);
    if (!unsure) return `${name} is not unsure`;
    if (unsure.word || named.has(id)) return `what became of ${name} has been said already`;
    named.add(id);
    const fault = result && receiptFault([unsure.item], [result]);
    if (fault) return `the receipt does not fit: ${fault}`;
  }
  return null;
}

export function takeWord(state: State, input: Reconciled): void {
  const fault = reconciliationFault(state, input);
  if (fault) throw new Error(`a word on unsure payouts cannot apply: ${fault}`);
  const { ledger, unsent, results, note } = input;
  const say = (id: string, word: Unsure["word"]): void => {
    const unsure = state.unsure.get(ledger)?.get(id);
    if (unsure) put(state, ledger, { ...unsure, word });
  };
  for (const id of unsent) say(id, "unsent");
  for (const result of results) say(result.id, { result, note });
}

/** Acts on what has been said. Those to be paid go to their lane in order, as in a pool. */
export function reconcile(state: State): void {
  for (const [ledger, waiting] of state.unsure) {
    if (!state.toReconcile.has(ledger)) continue;
    const ahead = new Claims();
    for (const unsure of waiting.values()) {
      const { item, isFreed, word } = unsure;
      if (word && word !== "unsent") conclude(state, ledger, unsure, word);
      else if (word && (isFreed || !ahead.conflicts(item))) clear(state, ledger, unsure);
      else if (!isFreed) ahead.mark(item);
    }
  }
  state.toReconcile.clear();
}

function clear(state: State, ledger: string, unsure: Unsure): void {
  state.reportPayout(ledger, unsure.item.id, "cleared");
  if (unsure.isFreed) {
    state.lapse(ledger, unsure.item);
    return end(state, ledger, unsure);
  }
  drop(state, ledger, unsure);
  enterLane(state, ledger, unsure.item);
}

function conclude(
  state: State,
  ledger: string,
  unsure: Unsure,
  { result, note }: Exclude<Unsure["word"], "unsent" | null>,
): void {
  const { item, isFreed } = unsure;
  const why = note === null ? result.reason : `resolved by an operator: ${note}`;
  if (reportResult(state, ledger, null, item, { ...result, reason: why })) {
    state.adopted.delete(payoutKey(ledger, item.id));
    bill(state, ledger, lostPaymentId(ledger, item), [result], [item.id]);
  } else if (isFreed) state.reportPayout(ledger, item.id, "cleared");
  else {
    const reason = note === null ? "payout_failed" : "resolved_unpaid";
    letGo(state, "abort", ledger, item.id, reason, shorten(why ?? "the rail did not pay it"));
  }
  end(state, ledger, unsure);
}
