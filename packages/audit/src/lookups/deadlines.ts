import { waitDeadline } from "@earmark/core";
import { sound } from "../index/file.js";
import type { LedgerRows } from "../index/ledger-rows.js";
import type { Spot } from "../index/schema.js";

export interface ClockStep extends Spot {
  readonly at: number;
  readonly byMs: number;
}

export const START: Spot = { entry: 0, step: 0 };

// A step's own facts come before it moves the clock.
const STEPS_FROM = "FROM clock_steps WHERE journal = ? AND (entry, step) >= (?, ?)";

/** The last steps of the clock from one spot on and before another, oldest first. */
export function clockSteps(ledger: LedgerRows, from: Spot, to: Spot, limit: number): ClockStep[] {
  const sql = `SELECT entry, step, at, byMs ${STEPS_FROM} AND (entry, step) < (?, ?)
    ORDER BY entry DESC, step DESC LIMIT ?`;
  const span = [from.entry, from.step, to.entry, to.step];
  return ledger.file.all<ClockStep>(sql, ledger.journal, ...span, limit).reverse();
}

/** What a time that the book took note of at `spot` has become, now that the clock may have been set. */
export function movedSince({ file, journal }: LedgerRows, spot: Spot, time: number): number {
  const sql = `SELECT coalesce(sum(byMs), 0) ${STEPS_FROM}`;
  return time + sound(file.value<number>(sql, journal, spot.entry, spot.step));
}

/** When the withdrawal that has waited since `place` will be refused, if that is known. */
export function waitsUntil(ledger: LedgerRows, place: number): number | null {
  const sql = "SELECT waitMs, since FROM waiting WHERE ledger = ? AND place = ?";
  const { waitMs, since } = sound(
    ledger.file.get<{ waitMs: number | null; since: number | null }>(sql, ledger.number, place),
  );
  const deadline = waitDeadline(ledger.settings, waitMs === null ? {} : { waitMs }, since);
  return deadline === null ? null : movedSince(ledger, ledger.row(place), deadline);
}
