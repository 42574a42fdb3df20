import type { Stored } from "../index/ledger-rows.js";
import { type FactRow, LAST_PLACE, type Spot } from "../index/schema.js";
import type {
  AlarmView,
  Explanation,
  RejectionView,
  RequestView,
  Situation,
  StoryLine,
} from "../views.js";
import type { ClockStep } from "./deadlines.js";
import { timeView } from "./format.js";
import type { Notice } from "./notices.js";
import type { Prospect } from "./situation.js";
import type { Use } from "./uses.js";
import {
  clockText,
  decisionText,
  doubtText,
  holdText,
  payoutText,
  repeatText,
  requestText,
  reservationText,
  resyncText,
  returnText,
  situationDetails,
  waitedText,
  waitingText,
} from "./words.js";

type Aside = Stored<
  | "Decision"
  | "WithdrawalWaiting"
  | "HoldChanged"
  | "SettlementRecorded"
  | "Alarm"
  | "PayoutReturned"
>;

interface Findings
  extends Pick<Explanation, "waited" | "decision" | "decidedBy" | "reservation" | "payout"> {
  readonly use: Use;
  readonly request: RequestView;
  readonly met: Situation;
  /** While it waits. */
  readonly prospect: Prospect | null;
  /** Repeats, changes to its hold, its return, and the ledger's resyncs and doubts. */
  readonly facts: readonly Aside[];
  readonly cleared: FactRow | null;
  readonly clockSteps: readonly ClockStep[];
  readonly notices: readonly Notice<AlarmView | RejectionView>[];
}

/** What has no place among a ledger's facts follows those of its step. */
type Placed = readonly [where: Spot & { readonly place?: number }, line: StoryLine];

function inLogOrder([a]: Placed, [b]: Placed): number {
  return a.entry - b.entry || a.step - b.step || (a.place ?? LAST_PLACE) - (b.place ?? LAST_PLACE);
}

function line(
  at: string,
  kind: StoryLine["kind"],
  text: string,
  details: string[] = [],
): StoryLine {
  return { at, kind, text, details };
}

function signed(told: StoryLine, sentBy: string | null | undefined): StoryLine {
  if (!sentBy) return told;
  const details = [`Sent by the token ${JSON.stringify(sentBy)}.`, ...told.details];
  return { ...told, details, sentBy };
}

export function rejectionLine({ at, code, message, sentBy }: RejectionView): StoryLine {
  const text =
    code === "ledger_in_doubt"
      ? `It was turned away, and its id stayed unused (${code}): ${message}.`
      : `A record with this id was rejected (${code}): ${message}.`;
  return signed(line(at, "rejection", text), sentBy);
}

export function tellStory(
  findings: Findings,
  decimals: number,
): Pick<Explanation, "summary" | "story"> {
  const { use, request, waited, met, decision, reservation, cleared, payout } = findings;
  const version = request.version ?? 0;
  const verdict = decision
    ? decisionText(decision, met, findings.decidedBy, waited !== null, decimals)
    : waitingText(version, met.shortfall, findings.prospect, decimals);
  const metadata = Object.entries(request.metadata ?? {}).map(
    ([key, value]) => `Metadata ${JSON.stringify(key)}: ${JSON.stringify(value)}.`,
  );

  const placed: Placed[] = [
    [
      use.first,
      signed(
        line(request.receivedAt, "request", requestText(request, decimals), metadata),
        request.sentBy,
      ),
    ],
  ];
  if (waited) {
    const text = waitedText(version, waited.shortfall, decimals);
    placed.push([use.first, line(waited.at, "waiting", text, situationDetails(waited, decimals))]);
  }
  if (use.decided) {
    placed.push([use.decided, line(met.at, "decision", verdict, situationDetails(met, decimals))]);
  }
  for (const aside of findings.facts) {
    if (aside.place !== cleared?.place)
      placed.push([aside, signed(asideLine(aside, decimals), aside.sentBy)]);
  }
  if (cleared && reservation?.endedBy) {
    const { at, sentBy } = reservation.endedBy;
    placed.push([
      cleared,
      signed(line(at, "cleared", reservationText(reservation, decimals)), sentBy),
    ]);
  }
  for (const step of findings.clockSteps) {
    placed.push([step, line(timeView(step.at), "clock", clockText(step.byMs))]);
  }
  const elsewhere: StoryLine[] = [];
  for (const { view, spot } of findings.notices) {
    const told =
      view.type === "Rejection"
        ? rejectionLine(view)
        : line(view.at, "alarm", `Alarm ${view.code}: ${view.message}.`);
    if (spot) placed.push([spot, told]);
    else elsewhere.push(told);
  }
  const stages = payout.map((stage) => line(stage.at, "payout", payoutText(stage, decimals)));
  const own = placed.sort(inLogOrder).map(([, each]) => each);
  const details = situationDetails(met, decimals);
  if (
    waited &&
    !decision &&
    (met.at !== waited.at || `${details}` !== `${situationDetails(waited, decimals)}`)
  )
    fitIn(own, [line(met.at, "waiting", verdict, details)], "waiting");
  // A return has its place among the ledger's facts.
  fitIn(
    own,
    stages.filter((_, index) => payout[index]?.stage !== "returned"),
    "decision",
  );
  fitIn(own, elsewhere, null);
  const summary = [
    verdict,
    reservation && reservationText(reservation, decimals),
    stages.at(-1)?.text,
  ];
  return { summary: summary.filter(Boolean).join(" "), story: own };
}

/**
 * Puts in, by their times, lines that the ledger's journal does not order. Times can go back, so the lines
 * keep their own order, and none goes before the story's line of the kind `after`.
 */
function fitIn(
  story: StoryLine[],
  lines: readonly StoryLine[],
  after: StoryLine["kind"] | null,
): void {
  let next = story.findIndex(({ kind }) => kind === after) + 1;
  for (const each of lines) {
    next = Math.max(next, story.findLastIndex(({ at }) => at <= each.at) + 1);
    story.splice(next++, 0, each);
  }
}

function asideLine({ at, fact }: Aside, decimals: number): StoryLine {
  switch (fact.type) {
    case "HoldChanged":
      return line(timeView(at), "hold", holdText(fact, decimals));
    case "SettlementRecorded":
      return line(timeView(at), "resync", resyncText(fact));
    case "PayoutReturned":
      return line(
        timeView(at),
        fact.status === "applied" ? "payout" : "repeat",
        returnText(fact, decimals),
      );
    case "Alarm":
      return line(timeView(at), "doubt", doubtText(fact));
    case "Decision":
      return line(timeView(at), "repeat", repeatText(fact));
    case "WithdrawalWaiting":
      return line(timeView(at), "repeat", "Sent again while it waited, which changed nothing.");
  }
}
