import type { LedgerRows } from "../index/ledger-rows.js";
import { NotFound } from "../queries.js";

/** Where the last settlement at or below `version` left the ledger. 0 if there is none. */
export function placeAtOrBelow({ file, number }: LedgerRows, version: number): number {
  const sql = `SELECT place FROM versions WHERE ledger = ? AND version <= ?
    ORDER BY version DESC LIMIT 1`;
  return file.value<number>(sql, number, version) ?? 0;
}

/** As `placeAtOrBelow`, but only where the answer can never change. */
export function placeOfVersion(ledger: LedgerRows, version: number): number {
  const { settledVersion } = ledger.totals;
  if (settledVersion !== null && version <= settledVersion) return placeAtOrBelow(ledger, version);
  const state =
    settledVersion === null ? "has settled no version" : `is at version ${settledVersion}`;
  const message = `version ${version} has not settled: the ledger ${JSON.stringify(ledger.name)} ${state}`;
  throw new NotFound("version_not_settled", message);
}

/** The last place at or before `time`. A ledger's time never goes back, so halving finds it. */
export function placeOfTime(ledger: LedgerRows, time: number): number {
  let [low, high] = [0, ledger.totals.place];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (ledger.row(middle).at <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}
