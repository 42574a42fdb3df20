import type { Acknowledged } from "../acknowledgements.js";
import { timeView } from "../lookups/format.js";
import type { Acknowledgement } from "../views.js";
import type { IndexFile } from "./file.js";

/** In `notice_counts`, beside the types of notices. */
export const UNACKNOWLEDGED = "Unacknowledged";

/**
 * The same in every index of a log, under any name of the log. The time keeps an alarm that was lost with
 * the end of its journal from lending its acknowledgement to another.
 */
export function alarmKey(journal: string, entry: number, ordinal: number, at: number): string {
  return [...journal.split("-").slice(-2), entry, ordinal, at].join("-");
}

export function countNotices(file: IndexFile, ledger: string, type: string, count: number): void {
  const sql = `INSERT INTO notice_counts (ledger, type, count) VALUES (?, ?, ?)
    ON CONFLICT DO UPDATE SET count = count + excluded.count`;
  file.run(sql, ledger, type, count);
}

/** The operators' journal may have been read before the one that has the alarm. */
export function needsAcknowledging(file: IndexFile, key: string, code: string): boolean {
  return code !== "doubt_ended" && !file.value("SELECT 1 FROM acknowledgements WHERE key = ?", key);
}

/** The first word on an alarm stands. */
export function addAcknowledged(file: IndexFile, { by, at, note, alarms }: Acknowledged): void {
  const view = JSON.stringify({ by, at: timeView(at), note } satisfies Acknowledgement);
  for (const { key, ledger } of alarms) {
    file.run("INSERT OR IGNORE INTO acknowledgements VALUES (?, ?)", key, view);
    const { changes } = file.run("UPDATE notices SET open = 0 WHERE key = ? AND open = 1", key);
    if (changes > 0 && ledger !== "") countNotices(file, ledger, UNACKNOWLEDGED, -1);
  }
}
