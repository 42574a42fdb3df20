import { present } from "@earmark/core";
import { keyOf, partsOf } from "./keys.js";
import { entriesOf, withdrawFromLane } from "./lanes.js";
import type { Checked, DispatchInput, Restored, Started } from "./messages.js";
import { type PayoutBundle, payoutKey, type State } from "./state.js";
import { holdBack, takeBack } from "./unsure.js";

// Any turn may be the first on a journal that was restored. So each sends nothing new before its check.

export function startTurn(state: State, started: Started): void {
  state.start(started);
  state.isChecked = started.rules < 2;
  if (state.isChecked) state.checkedRail = started.rail;
}

const unsentBundles = (state: State): PayoutBundle[] =>
  state.queue.openBundles().filter(({ wasSubmitted }) => !wasSubmitted);

/** Those that would have been used first if the journal had gone on from here. The rail should know none. */
export function unusedKeys(state: State): string[] {
  const { origin, settings } = present(state.started);
  const next = Array.from({ length: settings.maxOpenBundles }, (_, index) =>
    keyOf(origin, state.queue.nextNumber + index),
  );
  return [...unsentBundles(state).map(({ key }) => key), ...next];
}

/** Whether the scheduler answers a dispatcher's request that this journal has no record of. */
export function isFromLostTime(state: State, input: DispatchInput): boolean {
  if (state.isChecked) return false;
  const { origin } = present(state.started);
  if (input.type === "SettlementSeen") {
    const isOwn =
      state.settlements.has(input.id) || state.queue.get(input.id)?.state === "finalized";
    return !isOwn && !input.rejection && partsOf(input.id)?.origin === origin;
  }
  if (input.type !== "HoldSeen" || input.action !== "commit" || input.result !== "done")
    return false;
  const { ledger, id, correlationId } = input;
  // Anyone may commit a hold that is no payout's, under any name.
  const lane = state.lanes.get(ledger);
  const isPayout =
    state.members.has(payoutKey(ledger, id)) ||
    lane?.pool.get(id) ||
    lane?.backlog.has(id) ||
    state.unsure.get(ledger)?.has(id);
  return Boolean(isPayout && partsOf(correlationId) && !state.queue.get(correlationId ?? ""));
}

/** Holds back every payout that has not been sent. Those that have are sent no more, and the rail speaks by their key. */
export function noticeRestore(state: State, { sign }: Restored): void {
  const before = state.restore?.isOpen || state.unsure.size > 0 ? state.restore?.rail : null;
  const rail = before ?? state.checkedRail ?? present(state.started).rail;
  state.restore = { isOpen: true, sign, noticedAt: state.now, rail, asksRail: false };
  state.isChecked = false;
  state.alarmed.clear();

  for (const { ledger, item } of state.lapsed.values()) holdBack(state, ledger, item, true);
  for (const { key, contents } of unsentBundles(state)) {
    const { ledger, payouts } = contents;
    const message = "it was not sent from this log, which may have been restored";
    state.reportBundle(state.queue.fail(key, state.now), message);
    for (const item of payouts) {
      state.members.delete(payoutKey(ledger, item.id));
      takeBack(state, ledger, item);
    }
  }
  for (const { key, wasGuaranteed } of state.queue.openBundles())
    if (state.rules >= 3 && !wasGuaranteed) state.queue.annotate(key, { isOutdated: true });
  for (const ledger of [...state.active]) {
    const lane = state.lane(ledger);
    for (const { item } of entriesOf(lane)) {
      withdrawFromLane(state, lane, item.id);
      holdBack(state, ledger, item);
    }
  }
  for (const [ledger, waiting] of state.unsure)
    for (const { item, isFreed, word } of waiting.values())
      if (word === null || word === "unsent") holdBack(state, ledger, item, isFreed);
  state.lapsed.clear();
}

export function closeCheck(state: State, { origin, marks, asksRail }: Checked): void {
  const started = present(state.started);
  state.started = { ...started, origin };
  state.marks = marks;
  state.isChecked = true;
  state.checkedRail = started.rail;
  state.lapsed.clear();
  state.alarmed.clear();
  state.restore &&= { ...state.restore, isOpen: false, asksRail };
}
