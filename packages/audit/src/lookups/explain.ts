import { isHold, type Outcome, sumByAccount, type Withdrawal } from "@earmark/core";
import { eventToJson } from "@earmark/protocol";
import { sound, storedJson } from "../index/file.js";
import type { LedgerRows, Stored } from "../index/ledger-rows.js";
import { ID_ROLE, LAST_PLACE } from "../index/schema.js";
import { NotFound } from "../queries.js";
import type {
  AlarmView,
  Cause,
  Explanation,
  PayoutStage,
  RejectionView,
  RequestView,
  ReservationView,
} from "../views.js";
import { claimsView, decisionView, timeView } from "./format.js";
import { pastSituation, presentSituation } from "./situation.js";
import { rejectionLine, tellStory } from "./story.js";
import type { Use } from "./uses.js";

/** Of each kind of thing that can happen to an id again and again, the last this many are told. */
const MOST_TOLD = 20;
const MOST_PAYOUT_STAGES = 100;

const STATUSES: Record<Outcome, Explanation["status"]> = {
  SufficientBalance: "approved",
  InsufficientBalance: "refused",
  AlreadyExecuted: "already_executed",
};

export function explainUse(ledger: LedgerRows, use: Use, withdrawal: Withdrawal): Explanation {
  const { first, waited, decided, end } = use;
  const { id } = withdrawal;
  const claims = sumByAccount(withdrawal.reservations);
  // Times tell an id's uses apart, and no more: the dispatcher's clock may trail the broker's.
  const isFirstUse = ledger.placesOf(id, ID_ROLE.decision, 1, 0, first.place).length === 0;
  const during: During = [
    isFirstUse ? 0 : first.at,
    end === LAST_PLACE ? LAST_PLACE : ledger.row(end).at,
  ];
  const later = (role: number): number[] =>
    ledger.placesOf(id, role, MOST_TOLD, first.place, end).reverse();
  const changes = later(ID_ROLE.change).map((place) => ledger.fact(place, "HoldChanged"));
  const repeats = later(ID_ROLE.repeat).map((place) =>
    ledger.fact(place, "Decision", "WithdrawalWaiting", "HoldChanged"),
  );
  const fate =
    decided?.fact.outcome === "SufficientBalance" ? fateOf(ledger, decided, changes) : null;

  const findings = {
    request: requestView(ledger, first, withdrawal),
    waited: waited && pastSituation(ledger, claims, waited),
    met: decided ? pastSituation(ledger, claims, decided) : presentSituation(ledger, first.place),
    decision: decided && decisionView(decided.fact),
    evidence: decided && { journal: ledger.journal, entry: decided.entry },
    decidedBy: decided?.cause ? causeAt(ledger, decided.cause) : null,
    reservation: fate?.reservation ?? null,
    payout: payoutStages(ledger, id, during),
    rejections: noticesOf<RejectionView>(ledger, "Rejection", id, during),
  };
  const { summary, story } = tellStory({
    ...findings,
    use,
    facts: [...changes, ...repeats],
    clearedAt: fate?.clearedAt ?? null,
    alarms: noticesOf<AlarmView>(ledger, "Alarm", id, during),
  });
  const status = decided ? STATUSES[decided.fact.outcome] : "waiting";
  const otherUses = otherUsesOf(ledger, id, decided?.place);
  return { ledger: ledger.name, id, status, summary, story, ...findings, otherUses };
}

/** For an id that no withdrawal was ever taken in with. */
export function explainUnknown(ledger: LedgerRows, id: string, sequence?: number): Explanation {
  const rejections = noticesOf<RejectionView>(ledger, "Rejection", id, [0, LAST_PLACE]);
  const last = rejections.at(-1);
  if (!last || sequence !== undefined) {
    const which = sequence === undefined ? "" : ` decided by sequence ${sequence}`;
    const message = `the ledger ${JSON.stringify(ledger.name)} has no withdrawal ${JSON.stringify(id)}${which}`;
    throw new NotFound("unknown_id", message);
  }
  return {
    ledger: ledger.name,
    id,
    status: "rejected",
    summary: `Never decided. ${rejectionLine(last).text}`,
    story: rejections.map(rejectionLine),
    request: null,
    waited: null,
    met: null,
    decision: null,
    evidence: null,
    decidedBy: null,
    reservation: null,
    payout: [],
    rejections,
    otherUses: [],
  };
}

function requestView(ledger: LedgerRows, first: Stored, withdrawal: Withdrawal): RequestView {
  const { version, reservations, holdMs, metadata, createdAt } = withdrawal;
  return {
    receivedAt: timeView(first.at),
    version,
    reservations: claimsView(reservations),
    holdMs,
    payout: (eventToJson(withdrawal).payout ?? null) as RequestView["payout"],
    metadata,
    createdAt: createdAt === null ? null : timeView(createdAt),
    evidence: { journal: ledger.journal, entry: first.entry },
  };
}

function causeAt(ledger: LedgerRows, place: number): Cause {
  const { fact, at, entry } = ledger.fact(place, "SettlementRecorded", "HoldChanged");
  const evidence = { journal: ledger.journal, entry };
  if (fact.type === "SettlementRecorded") {
    return { kind: "settlement", id: fact.id, version: fact.version, at: timeView(at), evidence };
  }
  if (fact.action === "settle") return causeAt(ledger, sound(ledger.row(place).cause));
  const kind = fact.action as Cause["kind"];
  return { kind, id: fact.id, version: null, at: timeView(at), evidence };
}

/** What became of an approval's reservation, and the place where a settlement cleared it, if one did. */
function fateOf(
  ledger: LedgerRows,
  approval: Stored<"Decision">,
  changes: readonly Stored<"HoldChanged">[],
): { reservation: ReservationView; clearedAt: number | null } {
  const ended = (state: ReservationView["state"], place: number) => ({
    reservation: { state, reserved: [], expiresAt: null, endedBy: causeAt(ledger, place) },
    clearedAt: state === "settled" ? place : null,
  });
  const last = changes.at(-1);
  if (last?.fact.reserved.length === 0) return ended(last.fact.state, last.place);

  const sql = "SELECT place FROM clearings WHERE ledger = ? AND approval = ?";
  const clearing = ledger.file.value<number>(sql, ledger.number, approval.place);
  if (clearing) return ended("settled", clearing);

  const { reserved, expiresAt } = (last ?? approval).fact;
  const reservation: ReservationView = {
    state: last?.fact.state ?? (isHold(approval.fact) ? "live" : "reserved"),
    reserved: claimsView(reserved),
    expiresAt: expiresAt === null ? null : timeView(expiresAt),
    endedBy: null,
  };
  return { reservation, clearedAt: null };
}

type During = readonly [since: number, until: number];

function noticesOf<View>(
  { file, name }: LedgerRows,
  type: "Alarm" | "Rejection",
  id: string,
  during: During,
): View[] {
  const sql = `SELECT view FROM notices INDEXED BY notices_by_id
    WHERE type = ? AND ledger = ? AND id = ? AND at BETWEEN ? AND ?
    ORDER BY at DESC, rowid DESC LIMIT ${MOST_TOLD}`;
  const views = file.column<string>(sql, type, name, id, ...during);
  return views.reverse().map(storedJson<View>);
}

function payoutStages({ file, name }: LedgerRows, id: string, during: During): PayoutStage[] {
  const sql = `SELECT view FROM payouts WHERE ledger = ? AND id = ? AND at BETWEEN ? AND ?
    ORDER BY at DESC, rowid DESC LIMIT ${MOST_PAYOUT_STAGES}`;
  const views = file.column<string>(sql, name, id, ...during);
  return views.reverse().map(storedJson<PayoutStage>);
}

function otherUsesOf(ledger: LedgerRows, id: string, own?: number): Explanation["otherUses"] {
  const places = ledger.placesOf(id, ID_ROLE.decision, MOST_TOLD).filter((place) => place !== own);
  return places.reverse().map((place) => {
    const { sequence, outcome, decidedAt } = ledger.fact(place, "Decision").fact;
    return { sequence, outcome, decidedAt: timeView(decidedAt) };
  });
}
