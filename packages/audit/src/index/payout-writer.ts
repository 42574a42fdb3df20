import type { PayoutEvent, PayoutEventStage, PayoutStep } from "@earmark/dispatcher-journal";
import type { PayoutState } from "../list-views.js";
import { claimsView } from "../lookups/format.js";
import { returnText } from "../lookups/words.js";
import type { IndexFile } from "./file.js";
import { LedgerRows } from "./ledger-rows.js";
import { ID_ROLE } from "./schema.js";
import { totalKey } from "./sort-key.js";

/** Null: the stage leaves the state as it is. */
const STATES: Record<PayoutEventStage, PayoutState | null> = {
  backlog: "pooled",
  queued: "pooled",
  pending: "pooled",
  cleared: "pooled",
  bundled: "bundled",
  committed: "bundled",
  ready: "bundled",
  requeued: "bundled",
  submitted: "sent",
  guaranteed: "sent",
  cancelling: "sent",
  unknown: "unknown",
  unsure: "unsure",
  paid: "paid",
  resynced: null,
  charged: "unpaid",
  releasing: "unpaid",
  released: "unpaid",
  failed: "unpaid",
  abandoned: "elsewhere",
  accounted: "elsewhere",
  accumulated: null,
  finalized: null,
  alarm: null,
};

/** Keeps the present state of payouts and bundles, from one commit of a dispatcher's journal. */
export function followPayouts(
  file: IndexFile,
  journal: string,
  steps: readonly PayoutStep[],
  events: readonly PayoutEvent[],
): void {
  for (const step of steps) addStep(file, journal, step);
  for (const { ledger, id, at, stage, details, sentence } of events) {
    const state = STATES[stage];
    if (!state) continue;
    const sql = `UPDATE payout_states SET state = ?, at = ?, text = ?,
      bundle = iif(? = 'pooled', NULL, coalesce(?, bundle)) WHERE ledger = ? AND id = ?`;
    file.run(sql, state, at, sentence, state, details.bundle, ledger, id);
    if (state === "paid" || state === "elsewhere") followReturn(LedgerRows.find(file, ledger), id);
  }
}

/** The scheduler's journal tells of a return, and may be read before the dispatcher's or after. */
export function followReturn(ledger: LedgerRows, id: string): void {
  const [place] = ledger.placesOf(id, ID_ROLE.returned, 1);
  const [decided = 0] = place ? ledger.placesOf(id, ID_ROLE.decision, 1) : [];
  if (!place || place < decided) return;
  const { at, fact } = ledger.fact(place, "PayoutReturned");
  const sql = `UPDATE payout_states SET state = 'returned', at = ?, text = ? WHERE ledger = ? AND id = ?`;
  ledger.file.run(sql, at, returnText(fact, 0), ledger.name, id);
}

function addStep(file: IndexFile, journal: string, { time, input, facts }: PayoutStep): void {
  if (input.type === "Approved") {
    const { ledger, id, reserved, payout } = input;
    const { sender, destination } = payout;
    const request = JSON.stringify({ sender, destination, amounts: claimsView(reserved) });
    const sql = `INSERT OR REPLACE INTO payout_states VALUES (?, ?, ?, ?, ?, 'pooled', ?, NULL, '')`;
    if (facts.length > 0) file.run(sql, ledger, id, time, totalKey(reserved), request, time);
  }
  if (input.type === "PausesSeen") {
    file.run("DELETE FROM pauses WHERE journal = ?", journal);
    for (const { ledger, cause, message } of input.pauses)
      file.run("INSERT INTO pauses VALUES (?, ?, ?, ?)", journal, ledger, cause, message);
  }
  for (const fact of facts) {
    if (fact.type !== "BundleChanged") continue;
    const { key, ledger, number, ids, state, version, message } = fact;
    file.run(
      `INSERT INTO bundles VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0) ON CONFLICT DO UPDATE SET
       payouts = excluded.payouts, state = excluded.state, version = excluded.version,
       at = excluded.at, message = excluded.message, resolved = 0`,
      ...[key, ledger, number, time, ids.length, state, version, time, message],
    );
  }
  if (input.type === "Resolved")
    file.run("UPDATE bundles SET resolved = 1 WHERE key = ?", input.key);
}
