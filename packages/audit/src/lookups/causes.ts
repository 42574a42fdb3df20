import { type BookSettings, clearsUnnumbered, type Decision, isHold } from "@earmark/core";
import { sound } from "../index/file.js";
import type { LedgerRows, Stored } from "../index/ledger-rows.js";
import { type FactRow, NEVER_CLEARED } from "../index/schema.js";
import type { Cause, ReservationView } from "../views.js";
import { movedSince } from "./deadlines.js";
import { claimsView, sentByView, timeView } from "./format.js";

export function causeAt(ledger: LedgerRows, place: number): Cause {
  const { fact, at, entry, cause, sentBy } = ledger.fact(
    place,
    "SettlementRecorded",
    "HoldChanged",
    "Decision",
    "Alarm",
    "LimitChanged",
    "PayoutReturned",
  );
  const of = (kind: Cause["kind"], version: number | null = null): Cause => {
    const evidence = { journal: ledger.journal, entry };
    return { kind, id: fact.id, version, at: timeView(at), evidence, ...sentByView(sentBy) };
  };
  switch (fact.type) {
    case "SettlementRecorded":
      return of(fact.resync ? "resync" : "settlement", fact.version);
    case "HoldChanged":
      if (fact.action === "settle") return causeAt(ledger, sound(cause));
      return of(fact.action as Cause["kind"]);
    case "Decision":
      return of("wait_expired");
    case "LimitChanged":
      return of(fact.status === "lapsed" ? "lapse" : "limit");
    case "PayoutReturned":
      return of("return");
    case "Alarm":
      return { ...of("resume"), id: null };
  }
}

export interface Fate {
  readonly reservation: ReservationView;
  /** Where it ended, if it has. */
  readonly end: number | null;
}

/** What became of an approval's reservation. */
export function fateOf(
  ledger: LedgerRows,
  approval: Stored<"Decision">,
  last: Stored<"HoldChanged"> | undefined,
): Fate {
  const ended = (state: ReservationView["state"], end: number): Fate => ({
    reservation: { state, reserved: [], expiresAt: null, endedBy: causeAt(ledger, end) },
    end,
  });
  if (last?.fact.reserved.length === 0) return ended(last.fact.state, last.place);

  const sql = "SELECT place FROM clearings WHERE ledger = ? AND first = ?";
  const clearing = ledger.file.value<number>(sql, ledger.number, approval.first);
  if (clearing) return ended("settled", clearing);

  const latest = last ?? approval;
  const { reserved, expiresAt } = latest.fact;
  const beyondThrough = whyBeyondThrough(ledger.settings, approval.fact, approval);
  const reservation: ReservationView = {
    state: last?.fact.state ?? (isHold(approval.fact) ? "live" : "reserved"),
    reserved: claimsView(reserved),
    expiresAt: expiresAt === null ? null : timeView(movedSince(ledger, latest, expiresAt)),
    endedBy: null,
    ...(beyondThrough && { beyondThrough }),
  };
  return { reservation, end: null };
}

export function whyBeyondThrough(
  settings: BookSettings,
  fact: Decision,
  { clearing, unnumbered }: Pick<FactRow, "clearing" | "unnumbered">,
): ReservationView["beyondThrough"] {
  if (isHold(fact)) return undefined;
  if (clearing === NEVER_CLEARED) return "resync";
  return unnumbered && !clearsUnnumbered(settings) ? "no_version" : undefined;
}
