import {
  type CapAdjustment,
  type Decision,
  NO_TERMS,
  slotOf,
  Tally,
  type Terms,
  termsInForce,
} from "@earmark/core";
import { sound, stored } from "./file.js";
import type { LedgerRows } from "./ledger-rows.js";
import { LAST_PLACE, type Spot } from "./schema.js";

/** In place of an account, for the ledger's defaults. No account has an empty name. */
export const DEFAULTS = "";

const OF_WINDOW = "FROM buckets WHERE ledger = ? AND account = ? AND windowMs = ?";
const LAST_OF_SLOT = `SELECT at, amount, count ${OF_WINDOW} AND slot = ? AND place <= ? ORDER BY place DESC LIMIT 1`;
const NEXT_SLOT = `SELECT slot ${OF_WINDOW} AND slot > ? AND slot <= ? ORDER BY slot LIMIT 1`;

type BucketRow = { at: number; amount: string; count: number };

/** How far the log's clock had been set when a step began. */
export function steppedMsAt({ file, journal }: LedgerRows, { entry, step }: Spot): number {
  const sql =
    "SELECT coalesce(sum(byMs), 0) FROM clock_steps WHERE journal = ? AND (entry, step) < (?, ?)";
  return sound(file.value<number>(sql, journal, entry, step));
}

/** Those in force after a place. */
export function termsAt(ledger: LedgerRows, account: string, place = LAST_PLACE): Terms {
  if (!ledger.totals.hasLimits) return NO_TERMS;
  const sql =
    "SELECT place FROM terms WHERE ledger = ? AND account = ? AND place <= ? ORDER BY place DESC LIMIT 1";
  const of = (name: string): Terms => {
    const changed = ledger.file.value<number>(sql, ledger.number, name, place);
    return changed ? ledger.fact(changed, "LimitChanged").fact.terms : NO_TERMS;
  };
  return termsInForce(of(account), of(DEFAULTS));
}

/** What a window had counted by a place, as of the steady time `now`. Two seeks for each of its buckets. */
export function tallyAt(
  ledger: LedgerRows,
  account: string,
  windowMs: number,
  place: number,
  now: number,
): Tally {
  const { file, number } = ledger;
  const key = [number, account, windowMs];
  const after = (slot: number) =>
    file.value<number>(NEXT_SLOT, ...key, slot, slotOf(windowMs, now));
  const tally = new Tally(windowMs);
  for (
    let slot = after(slotOf(windowMs, now - windowMs) - 1);
    slot !== undefined;
    slot = after(slot)
  ) {
    const row = file.get<BucketRow>(LAST_OF_SLOT, ...key, slot, place);
    if (row)
      tally.add(
        row.at,
        stored(() => BigInt(row.amount)),
        row.count,
      );
  }
  return tally.moveTo(now);
}

/** What caps count of an approval. */
export function countedIn(ledger: LedgerRows, { reserved, decidedAt }: Decision): CapAdjustment[] {
  return reserved.flatMap(({ account, amount }) =>
    termsAt(ledger, account).windows.map((windowMs) => ({
      account,
      windowMs,
      countedAt: decidedAt,
      amount,
      count: 1,
    })),
  );
}

/** At the ledger's latest place. */
export function adjustBuckets(
  ledger: LedgerRows,
  adjustments: readonly CapAdjustment[],
  spot: Spot,
): void {
  if (adjustments.length === 0) return;
  const { file, number, totals } = ledger;
  const steppedMs = steppedMsAt(ledger, spot);
  for (const { account, windowMs, countedAt, amount, count } of adjustments) {
    const at = countedAt - steppedMs;
    const key = [number, account, windowMs, slotOf(windowMs, at)];
    const last = file.get<BucketRow>(LAST_OF_SLOT, ...key, LAST_PLACE) ?? {
      at,
      amount: "0",
      count: 0,
    };
    const sum = stored(() => BigInt(last.amount)) + amount;
    const values = [totals.place, Math.max(at, last.at), String(sum), last.count + count];
    file.run("INSERT OR REPLACE INTO buckets VALUES (?, ?, ?, ?, ?, ?, ?, ?)", ...key, ...values);
  }
}
