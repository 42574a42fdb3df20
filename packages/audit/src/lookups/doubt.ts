import type { Alarm } from "@earmark/core";
import { outputToJson } from "@earmark/protocol";
import type { LedgerRows } from "../index/ledger-rows.js";
import { LAST_PLACE, MARK } from "../index/schema.js";
import type { AlarmView, LedgerSummary } from "../views.js";
import { timeView } from "./format.js";

/** The latest alarm before a place that a doubt began or ended. It alone says how the ledger stood. */
export function doubtBefore(ledger: LedgerRows, before = LAST_PLACE): Alarm | null {
  const [place] = ledger.marked(MARK.doubt, 1, 0, before);
  return place ? ledger.fact(place, "Alarm").fact : null;
}

export function doubtSummary(ledger: LedgerRows): Pick<LedgerSummary, "doubt" | "doubtEndedAt"> {
  const [latest, { doubt }] = [doubtBefore(ledger), ledger.totals];
  if (!latest) return {};
  if (!doubt) return { doubtEndedAt: timeView(latest.at) };
  const alarms = Object.values(doubt.causes)
    .sort((a, b) => b - a)
    .map((place) => outputToJson(ledger.fact(place, "Alarm").fact) as unknown as AlarmView);
  const since = timeView(ledger.row(doubt.first).at);
  return { doubt: { since, halted: latest.halted === true, alarms } };
}
