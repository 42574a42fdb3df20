import { isHold, type Outcome, sumByAccount, type Withdrawal } from "@earmark/core";
import { eventToJson } from "@earmark/protocol";
import type { LedgerRows, Stored } from "../index/ledger-rows.js";
import { ID_ROLE, LAST_PLACE, MARK } from "../index/schema.js";
import { NotFound } from "../queries.js";
import type { AlarmView, Explanation, RejectionView, RequestView } from "../views.js";
import { causeAt, fateOf } from "./causes.js";
import { clockSteps } from "./deadlines.js";
import { claimsView, decisionView, sentByView, timeView } from "./format.js";
import { ALWAYS, type During, MOST_TOLD, noticesOf, payoutStages, returnStage } from "./notices.js";
import { pastSituation, presentSituation, prospectOf } from "./situation.js";
import { rejectionLine, tellStory } from "./story.js";
import type { Use } from "./uses.js";
import { causeText } from "./words.js";

const STATUSES: Record<Outcome, Explanation["status"]> = {
  SufficientBalance: "approved",
  InsufficientBalance: "refused",
  AlreadyExecuted: "already_executed",
};

export function explainUse(
  ledger: LedgerRows,
  use: Use,
  withdrawal: Withdrawal,
  decimals: number,
): Explanation {
  const { first, waited, decided, end } = use;
  const { id } = withdrawal;
  const claims = sumByAccount(withdrawal.reservations);
  const [earlierUse = 0] = ledger.placesOf(id, ID_ROLE.decision, 1, 0, first.place);
  // A first use has no lower bound: it may have been rejected before, and the dispatcher's clock may trail.
  const during: During = [
    earlierUse ? first : ALWAYS[0],
    end === LAST_PLACE ? ALWAYS[1] : ledger.row(end),
  ];
  const later = (role: number): number[] =>
    ledger.placesOf(id, role, MOST_TOLD, first.place, end).reverse();
  const changes = later(ID_ROLE.change).map((place) => ledger.fact(place, "HoldChanged"));
  const repeats = later(ID_ROLE.repeat).map((place) =>
    ledger.fact(place, "Decision", "WithdrawalWaiting", "HoldChanged", "PayoutReturned"),
  );
  const returns = later(ID_ROLE.returned).map((place) => ledger.fact(place, "PayoutReturned"));
  const overtakers = ledger
    .placesOf(id, ID_ROLE.released, MOST_TOLD, earlierUse, first.place)
    .map((place) => ledger.fact(place, "HoldChanged"));
  const isApproved = decided?.fact.outcome === "SufficientBalance";
  const fate = isApproved ? fateOf(ledger, decided, changes.at(-1)) : null;
  const rejections = noticesOf<RejectionView>(ledger, "Rejection", id, during);
  const prospect = decided ? null : prospectOf(ledger, first.place);

  // What befell the ledger is told as far as it bore on the withdrawal.
  const waitEnd = decided?.place ?? LAST_PLACE;
  const lifeEnd = fate ? (fate.end ?? LAST_PLACE) : waitEnd;
  const doubts = ledger.marked(MARK.doubt, MOST_TOLD, first.place, waitEnd);
  const renumberable = decided && isHold(decided.fact) ? waitEnd : lifeEnd;
  const resyncs = ledger.marked(MARK.resync, MOST_TOLD, first.place, renumberable);
  const timedEnd = withdrawal.holdMs === null ? waitEnd : lifeEnd;
  const timedUntil = timedEnd === LAST_PLACE ? ALWAYS[1] : ledger.row(timedEnd);

  const findings = {
    request: requestView(ledger, first, withdrawal),
    waited: waited && pastSituation(ledger, claims, waited),
    met: decided ? pastSituation(ledger, claims, decided) : presentSituation(ledger, first.place),
    decision: decided && decisionView(decided.fact),
    evidence: decided && { journal: ledger.journal, entry: decided.entry },
    decidedBy: decided?.cause ? causeAt(ledger, decided.cause) : null,
    reservation: fate?.reservation ?? null,
    payout: [
      ...payoutStages(ledger, id, during),
      ...returns.map((each) => returnStage(each, decimals)),
    ],
    rejections: rejections.map(({ view }) => view),
  };
  const { summary, story } = tellStory(
    {
      ...findings,
      use,
      prospect,
      facts: [
        ...overtakers,
        ...changes,
        ...repeats,
        ...returns,
        ...doubts.map((place) => ledger.fact(place, "Alarm")),
        ...resyncs.map((place) => ledger.fact(place, "SettlementRecorded")),
      ],
      cleared: fate?.end && fate.reservation.state === "settled" ? ledger.row(fate.end) : null,
      clockSteps: clockSteps(ledger, first, timedUntil, MOST_TOLD),
      notices: [...noticesOf<AlarmView>(ledger, "Alarm", id, during), ...rejections],
    },
    decimals,
  );
  const status = decided ? STATUSES[decided.fact.outcome] : "waiting";
  const otherUses = otherUsesOf(ledger, id, decided?.place);
  return { ledger: ledger.name, id, status, summary, story, ...findings, otherUses };
}

/** For an id that no withdrawal was ever taken in with. */
export function explainUnknown(ledger: LedgerRows, id: string, sequence?: number): Explanation {
  const rejections = noticesOf<RejectionView>(ledger, "Rejection", id, ALWAYS).map(
    ({ view }) => view,
  );
  const last = rejections.at(-1);
  if (!last || sequence !== undefined) {
    const which = sequence === undefined ? "" : ` decided by sequence ${sequence}`;
    const message = `the ledger ${JSON.stringify(ledger.name)} has no withdrawal ${JSON.stringify(id)}${which}`;
    throw new NotFound("unknown_id", message + (which ? "" : overtakerOf(ledger, id)));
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

function overtakerOf(ledger: LedgerRows, id: string): string {
  const [place] = [ID_ROLE.covered, ID_ROLE.released].flatMap((role) =>
    ledger.placesOf(id, role, 1),
  );
  if (!place) return "";
  const cause = causeAt(ledger, place);
  return `, though ${causeText(cause)} named it at ${cause.at}`;
}

function requestView(ledger: LedgerRows, first: Stored, withdrawal: Withdrawal): RequestView {
  const { version, reservations, holdMs, waitMs, priority, metadata, createdAt } = withdrawal;
  return {
    receivedAt: timeView(first.at),
    version,
    reservations: claimsView(reservations),
    holdMs,
    ...(waitMs !== undefined && { waitMs }),
    ...(priority ? { priority } : {}),
    payout: (eventToJson(withdrawal).payout ?? null) as RequestView["payout"],
    metadata,
    createdAt: createdAt === null ? null : timeView(createdAt),
    evidence: { journal: ledger.journal, entry: first.entry },
    ...sentByView(first.sentBy),
  };
}

function otherUsesOf(ledger: LedgerRows, id: string, own?: number): Explanation["otherUses"] {
  const places = ledger.placesOf(id, ID_ROLE.decision, MOST_TOLD).filter((place) => place !== own);
  return places.reverse().map((place) => {
    const { sequence, outcome, decidedAt } = ledger.fact(place, "Decision").fact;
    return { sequence, outcome, decidedAt: timeView(decidedAt) };
  });
}
