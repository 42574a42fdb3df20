import type { Decision, HoldChanged, PayoutReturned, SettlementRecorded } from "@earmark/core";
import type { LedgerRows } from "../index/ledger-rows.js";
import type { Line, Position } from "../index/lines.js";
import { type Bounds, refuse } from "../queries.js";
import type {
  Caveated,
  PastBalance,
  Series,
  StatementKind,
  StatementLine,
  StatementPage,
} from "../views.js";
import { amountsView, timeView } from "./format.js";
import { limitsAt } from "./limits.js";
import { type Moment, momentAtOrBelow, momentOfTime, momentOfVersion } from "./moments.js";

export function caveatsOf(...moments: (Moment | null)[]): Caveated {
  const caveats = moments.flatMap((moment) => moment?.caveat ?? []);
  return caveats.length > 0 ? { caveats } : {};
}

export function balanceAt(ledger: LedgerRows, account: string, moment: Moment): PastBalance {
  return {
    ledger: ledger.name,
    account,
    ...amountsView(ledger.lineAt(account, moment.place)),
    ...limitsAt(ledger, account, moment),
    settledVersion: ledger.versionAt(moment.place),
    ...caveatsOf(moment),
  };
}

/** The places after `after` and up to `to`. */
export interface Span extends Caveated {
  readonly after: number;
  readonly to: number;
}

/** Versions F to T run from the balance at version F − 1 to that at T, so periods join without a gap. */
export function spanOf(ledger: LedgerRows, { fromVersion, toVersion, since, until }: Bounds): Span {
  const { settledVersion, place: now } = ledger.totals;
  // The period after the settled version is the one under way. Later ones have no start yet.
  if (fromVersion !== undefined && settledVersion !== null && fromVersion - 1 > settledVersion)
    momentOfVersion(ledger, fromVersion);
  const from = fromVersion === undefined ? null : momentAtOrBelow(ledger, fromVersion - 1);
  const to = toVersion === undefined ? null : momentOfVersion(ledger, toVersion);
  const start = since === undefined ? null : momentOfTime(ledger, since - 1);
  const end = until === undefined ? null : momentOfTime(ledger, until);
  if (start && end && start.place > end.place)
    refuse(
      "the log's clock was set back, and the period ends before it begins; widen it, or go by versions",
    );
  return {
    after: Math.max(from?.place ?? 0, start?.place ?? 0),
    to: Math.min(to?.place ?? now, end?.place ?? now),
    ...caveatsOf(from, to, start, end),
  };
}

export function statementPage(
  ledger: LedgerRows,
  account: string,
  { after, to, caveats }: Span,
  limit: number,
): StatementPage {
  const opening = ledger.lineAt(account, Math.min(after, to));
  const found = ledger.lines(account, after, to, limit + 1);
  const page = found.slice(0, limit);
  const closing = page.at(-1) ?? opening;
  return {
    ledger: ledger.name,
    account,
    opening: amountsView(opening),
    lines: page.map((line, index) => statementLine(ledger, page[index - 1] ?? opening, line)),
    closing: amountsView(closing),
    next: found.length > limit ? closing.place : null,
    ...(caveats && { caveats }),
  };
}

function kindOf(fact: Decision | SettlementRecorded | HoldChanged | PayoutReturned): StatementKind {
  if (fact.type === "PayoutReturned") return "return";
  if (fact.type === "Decision") return "reserve";
  if (fact.type === "HoldChanged") return fact.action as StatementKind;
  return fact.resync ? "resync" : "settle";
}

function statementLine(ledger: LedgerRows, before: Position, line: Line): StatementLine {
  const { fact, at, version } = ledger.fact(
    line.place,
    "Decision",
    "SettlementRecorded",
    "HoldChanged",
    "PayoutReturned",
  );
  return {
    at: timeView(at),
    version,
    kind: kindOf(fact),
    id: fact.id,
    settledChange: String(line.settled - before.settled),
    reservedChange: String(line.reserved - before.reserved),
    ...amountsView(line),
    metadata: fact.type === "Decision" ? fact.metadata : null,
  };
}

export function series(ledger: LedgerRows, account: string, most: number): Omit<Series, "behind"> {
  const first = ledger.lines(account, 0, ledger.totals.place, most + 1);
  const sampled = first.length > most;
  const lines = sampled ? sample(ledger, account, first[0]?.place ?? 0, most) : first;
  const points = lines.map((line) => {
    const { version, at } = ledger.row(line.place);
    return { version, at: timeView(at), ...amountsView(line) };
  });
  return { ledger: ledger.name, account, sampled, points };
}

/** Even steps through the ledger's history, each giving the account's last line by then. */
function sample(ledger: LedgerRows, account: string, first: number, count: number): Line[] {
  const length = ledger.lineAt(account).place - first;
  const lines: Line[] = [];
  for (let index = 0; index < count; index++) {
    const line = ledger.lineAt(account, first + Math.round((length * index) / (count - 1)));
    if (line.place !== lines.at(-1)?.place) lines.push(line);
  }
  return lines;
}
