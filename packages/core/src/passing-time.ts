import { raiseDoubt, restateDoubt } from "./doubt.js";
import { doubtOverdueFeeds, reviewDoubts, watch } from "./feed-watch.js";
import { expireHolds } from "./holds.js";
import { lapseLimits } from "./limits/set-limit.js";
import { retimePayouts } from "./reservations.js";
import { raiseAlarm } from "./settlement-reports.js";
import { type Ledger, NO_VERSION, type State } from "./state.js";
import { expireWaits, retryAllWaiting, setWaitTimer } from "./waiting.js";

/** When the book next has something to do without an event. */
export function nextDeadline(state: State): number | null {
  if (state.pending.length > 0) return state.time;
  const next = Math.min(
    state.deadlines.peek()?.expiresAt ?? Number.POSITIVE_INFINITY,
    state.waitTimers.peek()?.at ?? Number.POSITIVE_INFINITY,
    state.lapses.peek()?.lapsesAt ?? Number.POSITIVE_INFINITY,
    state.watched.peek()?.watchedUntil ?? Number.POSITIVE_INFINITY,
  );
  return Number.isFinite(next) ? next : null;
}

/** Whatever stops approvals goes before the expiries, which free money; whatever lets them go on, after. */
export function passTime(state: State, time: number): void {
  if (time <= state.time && state.pending.length === 0) return;
  state.time = Math.max(time, state.time);
  const hasPending = state.pending.length > 0;
  if (hasPending) takeUpPending(state);
  doubtOverdueFeeds(state);
  expireWaits(state, lapseLimits(state));
  expireHolds(state);
  if (!hasPending) return;
  for (const ledger of state.ledgers.values())
    if (reviewDoubts(state, ledger) || restateDoubt(state, ledger)) retryAllWaiting(state, ledger);
}

function takeUpPending(state: State): void {
  const isInputLost = state.pending.includes("input_lost");
  state.pending = [];
  for (const ledger of state.ledgers.values()) {
    // What rules 1 left without a time counts from now.
    const hasFeed = ledger.settledVersion !== NO_VERSION || !ledger.accounts.funded().next().done;
    if (hasFeed) ledger.feed.heardAt ??= state.time;
    retime(state, ledger, (since) => since ?? state.time);
    if (isInputLost)
      raiseDoubt(
        state,
        ledger,
        "input_lost",
        "records of the settlements topic were deleted before they were read",
      );
    if (!ledger.feed.isHalted) restateDoubt(state, ledger);
  }
}

/** `change` must keep the order of the times that it is given. */
function retime(
  state: State,
  ledger: Ledger,
  change: (since: number | null) => number | null,
): void {
  for (const parked of ledger.parkedByAge.values()) parked.since = change(parked.since);
  for (const waiter of ledger.waiting.values()) {
    waiter.since = change(waiter.since);
    setWaitTimer(state, ledger, waiter);
  }
  watch(state, ledger);
}

/** The clock was set, and no time passed: every deadline moves with it, and so stays as far away. */
export function stepClock(state: State, byMs: number): void {
  const moved = (time: number | null): number | null => (time === null ? null : time + byMs);
  state.time += byMs;
  state.steppedMs += byMs;
  for (const limit of state.lapses.values()) limit.lapsesAt += byMs;
  for (const hold of state.deadlines.values()) hold.expiresAt = moved(hold.expiresAt);
  for (const ledger of state.ledgers.values()) {
    ledger.feed.heardAt = moved(ledger.feed.heardAt);
    if (ledger.feed.haltedAt !== undefined) {
      ledger.feed.haltedAt += byMs;
      retimePayouts(state, ledger, byMs);
    }
    retime(state, ledger, moved);
  }
}

/** A clock is the partition's. The ledgers that have deadlines hear of it, or else one for all. */
export function reportClock(state: State, message: string): void {
  const timed = [...state.deadlines.values(), ...state.waitTimers.values()];
  const lapsing = state.lapses.values().map(({ ledger }) => ledger);
  const ledgers = [...new Set(timed.map(({ ledger }) => ledger.name).concat(lapsing))].sort();
  const [first = "main"] = state.ledgers.keys();
  for (const ledger of ledgers.length > 0 ? ledgers : [first]) {
    raiseAlarm(state, { ledger, version: null, id: null }, "clock_wrong", message);
  }
}
