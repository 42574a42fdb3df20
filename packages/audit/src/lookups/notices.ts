import { storedJson } from "../index/file.js";
import type { LedgerRows, Stored } from "../index/ledger-rows.js";
import { LAST_PLACE, type Spot } from "../index/schema.js";
import type { PayoutStage } from "../views.js";
import { claimsView, timeView } from "./format.js";
import { returnText } from "./words.js";

// What is told of an id besides its ledger's facts.

/** Of each kind of thing that can happen to an id again and again, the last this many are told. */
export const MOST_TOLD = 20;
const MOST_PAYOUT_STAGES = 100;

/** Bounds one use of an id: by spot in the ledger's own journal, and by time in any other. */
export type During = readonly [since: Bound, until: Bound];
type Bound = Spot & { readonly at: number };

export const ALWAYS: During = [
  { entry: 0, step: 0, at: 0 },
  { entry: LAST_PLACE, step: 0, at: LAST_PLACE },
];

export interface Notice<View> {
  readonly view: View;
  /** Null if another partition has it. */
  readonly spot: Spot | null;
}

export function noticesOf<View>(
  { file, name, journal }: LedgerRows,
  type: "Alarm" | "Rejection",
  id: string,
  [since, until]: During,
): Notice<View>[] {
  const sql = `SELECT view, journal, entry, step FROM notices INDEXED BY notices_by_id
    WHERE type = ? AND ledger = ? AND id = ?
    AND iif(journal = ?, (entry, step) BETWEEN (?, ?) AND (?, ?), at BETWEEN ? AND ?)
    ORDER BY rank DESC, rowid DESC LIMIT ${MOST_TOLD}`;
  const bounds = [since.entry, since.step, until.entry, until.step, since.at, until.at];
  return file
    .all<Spot & { view: string; journal: string }>(sql, type, name, id, journal, ...bounds)
    .reverse()
    .map((row) => ({ view: storedJson(row.view), spot: row.journal === journal ? row : null }));
}

export function payoutStages(
  ledger: LedgerRows,
  id: string,
  [since, until]: During,
): PayoutStage[] {
  const sql = `SELECT view FROM payouts WHERE ledger = ? AND id = ? AND at BETWEEN ? AND ?
    ORDER BY rowid DESC LIMIT ${MOST_PAYOUT_STAGES}`;
  const views = ledger.file.column<string>(sql, ledger.name, id, since.at, until.at);
  return views.reverse().map(storedJson<PayoutStage>);
}

/** The one stage that the scheduler's journal has, and not the dispatcher's. */
export function returnStage({ at, fact }: Stored<"PayoutReturned">, decimals = 0): PayoutStage {
  const details = { credits: claimsView(fact.amounts), message: fact.note };
  return { at: timeView(at), stage: "returned", details, text: returnText(fact, decimals) };
}
