import type { LedgerRows, Line, Position } from "../index/ledger-rows.js";
import type { Bounds } from "../queries.js";
import type { PastBalance, Series, StatementKind, StatementLine, StatementPage } from "../views.js";
import { amountsView, timeView } from "./format.js";
import { placeAtOrBelow, placeOfTime, placeOfVersion } from "./moments.js";

export function balanceAt(ledger: LedgerRows, account: string, place: number): PastBalance {
  return {
    ledger: ledger.name,
    account,
    ...amountsView(ledger.lineAt(account, place)),
    settledVersion: ledger.versionAt(place),
  };
}

/** The places after `after` and up to `to`. */
export interface Span {
  readonly after: number;
  readonly to: number;
}

/** Versions F to T run from the balance at version F − 1 to that at T, so periods join without a gap. */
export function spanOf(ledger: LedgerRows, { fromVersion, toVersion, since, until }: Bounds): Span {
  let [after, to] = [0, ledger.totals.place];
  if (fromVersion !== undefined) {
    const { settledVersion } = ledger.totals;
    // The period after the settled version is the one under way. Later ones have no start yet.
    if (settledVersion !== null && fromVersion - 1 > settledVersion)
      placeOfVersion(ledger, fromVersion);
    after = placeAtOrBelow(ledger, fromVersion - 1);
  }
  if (since !== undefined) after = Math.max(after, placeOfTime(ledger, since - 1));
  if (toVersion !== undefined) to = placeOfVersion(ledger, toVersion);
  if (until !== undefined) to = Math.min(to, placeOfTime(ledger, until));
  return { after, to };
}

export function statementPage(
  ledger: LedgerRows,
  account: string,
  { after, to }: Span,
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
  };
}

function statementLine(ledger: LedgerRows, before: Position, line: Line): StatementLine {
  const { fact, at, version } = ledger.fact(
    line.place,
    "Decision",
    "SettlementRecorded",
    "HoldChanged",
  );
  const settlementOrHold = fact.type === "HoldChanged" ? (fact.action as StatementKind) : "settle";
  return {
    at: timeView(at),
    version,
    kind: fact.type === "Decision" ? "reserve" : settlementOrHold,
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
