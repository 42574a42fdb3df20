import { entriesOf } from "./lanes.js";
import type { HaltSeen } from "./messages.js";
import type { Lane, State } from "./state.js";

// Time that does not count against a payout: a halt of its ledger, and a step of the clock.

function retime({ pool, backlog }: Lane, change: (time: number) => number): void {
  pool.retime(change);
  backlog.retime(change);
}

export function seeHalt(state: State, { ledger, halted }: HaltSeen): void {
  const { now } = state;
  const since = state.halted.get(ledger);
  if (halted === (since !== undefined)) return;
  state.facts.push({ type: "LedgerHalted", ledger, halted });
  if (since === undefined) return void state.halted.set(ledger, now);
  state.halted.delete(ledger);
  const lane = state.lanes.get(ledger);
  if (!lane) return;
  retime(lane, (addedAt) => Math.min(now, addedAt + now - since));
  lane.resumptions++;
}

export function stepClock(state: State, byMs: number): void {
  const moved = (time: number): number => time + byMs;
  state.queue.retime(moved);
  for (const ledger of state.active) retime(state.lane(ledger), moved);
  for (const [ledger, since] of state.halted) state.halted.set(ledger, moved(since));
}

/** The last time from which anything's age is counted. Null if nothing has an age. */
export function latestTime(state: State): number | null {
  let latest = Number.NEGATIVE_INFINITY;
  for (const time of times(state)) latest = Math.max(latest, time);
  return Number.isFinite(latest) ? latest : null;
}

function* times(state: State): Generator<number> {
  yield* state.halted.values();
  for (const { since } of state.queue.openBundles()) yield since;
  for (const ledger of state.active)
    for (const { addedAt } of entriesOf(state.lane(ledger))) yield addedAt;
}
