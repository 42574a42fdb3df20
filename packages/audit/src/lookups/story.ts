import type { Stored } from "../index/ledger-rows.js";
import type {
  AlarmView,
  Explanation,
  RejectionView,
  RequestView,
  Situation,
  StoryLine,
} from "../views.js";
import { timeView } from "./format.js";
import type { Use } from "./uses.js";
import {
  decisionText,
  holdText,
  requestText,
  reservationText,
  situationDetails,
  waitedText,
  waitingText,
} from "./words.js";

type Later = Stored<"Decision" | "WithdrawalWaiting" | "HoldChanged">;

interface Findings
  extends Pick<
    Explanation,
    "waited" | "decision" | "decidedBy" | "reservation" | "payout" | "rejections"
  > {
  readonly use: Use;
  readonly request: RequestView;
  readonly met: Situation;
  /** Repeats, and changes to its hold. */
  readonly facts: readonly Later[];
  readonly clearedAt: number | null;
  readonly alarms: readonly AlarmView[];
}

function line(
  at: string,
  kind: StoryLine["kind"],
  text: string,
  details: string[] = [],
): StoryLine {
  return { at, kind, text, details };
}

export function rejectionLine({ at, code, message }: RejectionView): StoryLine {
  return line(at, "rejection", `A record with this id was rejected (${code}): ${message}.`);
}

export function tellStory(findings: Findings): Pick<Explanation, "summary" | "story"> {
  const { use, request, waited, met, decision, reservation, clearedAt, payout } = findings;
  const version = request.version ?? 0;
  const verdict = decision
    ? decisionText(decision, met, findings.decidedBy)
    : waitingText(version, met.shortfall);
  const metadata = Object.entries(request.metadata ?? {}).map(
    ([key, value]) => `Metadata ${JSON.stringify(key)}: ${JSON.stringify(value)}.`,
  );

  const placed: [place: number, line: StoryLine][] = [
    [0, line(request.receivedAt, "request", requestText(request), metadata)],
  ];
  if (waited) {
    const text = waitedText(version, waited.shortfall);
    placed.push([use.first.place, line(waited.at, "waiting", text, situationDetails(waited))]);
  }
  if (use.decided) {
    placed.push([use.decided.place, line(met.at, "decision", verdict, situationDetails(met))]);
  } else if (
    met.at !== waited?.at ||
    situationDetails(met).join() !== situationDetails(waited).join()
  ) {
    placed.push([use.end, line(met.at, "waiting", verdict, situationDetails(met))]);
  }
  for (const later of findings.facts) {
    if (later.place !== clearedAt) placed.push([later.place, laterLine(later)]);
  }
  if (clearedAt !== null && reservation?.endedBy) {
    placed.push([clearedAt, line(reservation.endedBy.at, "cleared", reservationText(reservation))]);
  }

  // The ledger's facts keep their own order; the rest fall in among them by time.
  const story = [
    ...placed.sort(([a], [b]) => a - b).map(([, each]) => each),
    ...payout.map(({ at, text }) => line(at, "payout", text)),
    ...findings.alarms.map(({ at, code, message }) =>
      line(at, "alarm", `Alarm ${code}: ${message}.`),
    ),
    ...findings.rejections.map(rejectionLine),
  ].sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  const summary = [verdict, reservation && reservationText(reservation), payout.at(-1)?.text];
  return { summary: summary.filter(Boolean).join(" "), story };
}

function laterLine({ at, fact }: Later): StoryLine {
  if (fact.type === "HoldChanged") return line(timeView(at), "hold", holdText(fact));
  const text =
    fact.type === "Decision"
      ? `Sent again, and answered with the first decision (sequence ${fact.sequence}, AlreadyExecuted).`
      : "Sent again while it waited, which changed nothing.";
  return line(timeView(at), "repeat", text);
}
