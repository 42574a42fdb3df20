import type { RailPause } from "../rail.js";
import { entriesOf } from "./lanes.js";
import type { HaltSeen, PausesSeen } from "./messages.js";
import type { Lane, State } from "./state.js";

// Time that does not count against a payout: a halt of its ledger, a pause of the rail, a step of the clock.

function retime({ pool, backlog }: Lane, change: (time: number) => number): void {
  pool.retime(change);
  backlog.retime(change);
}

/** Its time, which stood at `since`, has moved on. Its payouts have grown no older. */
function catchUp(state: State, lane: Lane, since: number): void {
  const byMs = state.laneTime(lane.ledger) - since;
  retime(lane, (addedAt) => Math.min(state.now, addedAt + byMs));
}

export function seeHalt(state: State, { ledger, halted }: HaltSeen): void {
  if (halted === state.halted.has(ledger)) return;
  const since = state.laneTime(ledger);
  state.facts.push({ type: "LedgerHalted", ledger, halted });
  if (halted) return void state.halted.set(ledger, since);
  state.halted.delete(ledger);
  const lane = state.lanes.get(ledger);
  if (!lane) return;
  catchUp(state, lane, since);
  lane.resumptions++;
}

const without = (pauses: readonly RailPause[], others: readonly RailPause[]): RailPause[] =>
  pauses.filter((a) => !others.some((b) => a.ledger === b.ledger && a.cause === b.cause));

export function seePauses(state: State, { pauses }: PausesSeen): void {
  const { now, pausedAt } = state;
  const [begun, ended] = [without(pauses, state.pauses), without(state.pauses, pauses)];
  if (begun.length + ended.length === 0) return;
  for (const { ledger, cause } of ended)
    state.facts.push({ type: "PauseEnded", ledger: ledger ?? "", cause });
  for (const { ledger, cause, message } of begun)
    state.alarmOn(ledger ?? "", "rail_paused", `payouts are paused (${cause}): ${message}`, []);
  state.queue.retime((since, { contents }) =>
    state.isPaused(contents.ledger) ? Math.min(now, since + now - pausedAt) : since,
  );
  const times = Array.from(state.active, (ledger) => [ledger, state.laneTime(ledger)] as const);
  state.pauses = pauses;
  state.pausedAt = now;
  for (const [ledger, since] of times) catchUp(state, state.lane(ledger), since);
}

export function stepClock(state: State, byMs: number): void {
  const moved = (time: number): number => time + byMs;
  state.queue.retime(moved);
  if (state.pauses.length > 0) state.pausedAt += byMs;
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
  if (state.pauses.length > 0) yield state.pausedAt;
  for (const { since } of state.queue.openBundles()) yield since;
  for (const ledger of state.active)
    for (const { addedAt } of entriesOf(state.lane(ledger))) yield addedAt;
}
