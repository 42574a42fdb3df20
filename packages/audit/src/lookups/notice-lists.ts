import { type IndexFile, storedJson } from "../index/file.js";
import { LAST_PLACE } from "../index/schema.js";
import type { Acknowledgement, AlarmView, ListedAlarm } from "../views.js";
import type { Ledgers } from "./lists.js";
import { cursorOf, keyIn } from "./scan.js";

interface Row {
  readonly number: number;
  readonly rank: number;
  readonly key: string;
  readonly view: string;
}

export interface NoticePaging {
  readonly after: string | undefined;
  readonly limit: number;
  /** Only alarms that nobody has acknowledged. */
  readonly isOpen?: boolean;
}

/** Newest first. */
export function recentNotices(
  file: IndexFile,
  type: "Alarm" | "Rejection",
  ledgers: Ledgers,
  { after, limit, isOpen }: NoticePaging,
): { rows: Row[]; next: string | null } {
  const from = after === undefined ? [LAST_PLACE, 0] : keyIn(after, type, ["rank", "number"]);
  const select = (filter: string, ...values: string[]): Row[] =>
    file.all<Row>(
      `SELECT rowid AS number, rank, key, view FROM notices WHERE type = ? ${filter}
       ${isOpen ? "AND open = 1" : ""} AND (rank, rowid) < (?, ?) ORDER BY rank DESC, rowid DESC LIMIT ?`,
      ...[type, ...values, ...from, limit + 1],
    );
  let rows = ledgers ? [] : select("");
  for (const ledger of ledgers ?? []) {
    rows = [...rows, ...select("AND ledger = ?", ledger)]
      .sort((a, b) => b.rank - a.rank || b.number - a.number)
      .slice(0, limit + 1);
  }
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    rows: rows.slice(0, limit),
    next: last ? cursorOf(type, [last.rank, last.number]) : null,
  };
}

export function listedAlarm(
  file: IndexFile,
  { key, view }: Pick<Row, "key" | "view">,
): ListedAlarm {
  const word = file.value<string>("SELECT view FROM acknowledgements WHERE key = ?", key);
  const acknowledged = word && storedJson<Acknowledgement>(word);
  return { ...storedJson<AlarmView>(view), key, ...(acknowledged && { acknowledged }) };
}

export function alarmNamed(file: IndexFile, key: string): ListedAlarm | null {
  const view = file.value<string>("SELECT view FROM notices WHERE key = ?", key);
  return view ? listedAlarm(file, { key, view }) : null;
}
