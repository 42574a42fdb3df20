import { present, type SettlementRecorded } from "@earmark/core";
import type { Clock } from "@earmark/runtime";
import { factsAt, type LedgerRows } from "../index/ledger-rows.js";
import { LAST_PLACE, MARK } from "../index/schema.js";
import { type BalanceQuery, NotFound, refuse, timeIn, wholeIn } from "../queries.js";
import { timeView } from "./format.js";

/** A place that a version or a time names. With a caveat, there were others that it could have named. */
export interface Moment {
  readonly place: number;
  /** If later than that of its place. */
  readonly time?: number;
  readonly caveat?: string | undefined;
}

/** Checks a query now, and finds its moment once the index is at hand. */
export function momentIn(
  query: BalanceQuery,
  clock: Pick<Clock, "now">,
): (ledger: LedgerRows) => Moment {
  const version = wholeIn("atVersion", query.atVersion);
  const time = timeIn("at", query.at);
  if (version !== undefined && time !== undefined) refuse("ask for a version or a time, not both");
  if (version !== undefined) return (ledger) => momentOfVersion(ledger, version);
  if (time !== undefined) return (ledger) => ({ ...momentOfTime(ledger, time), time });
  return ({ totals }) => ({ place: totals.place, time: clock.now() });
}

export function settlementAfter(ledger: LedgerRows, version: number): SettlementRecorded | null {
  if ((ledger.totals.settledVersion ?? -1) <= version) return null;
  const sql =
    "SELECT place FROM facts WHERE ledger = ? AND place > ? AND version > ? ORDER BY place LIMIT 1";
  const { place } = momentAtOrBelow(ledger, version);
  const found = present(ledger.file.value<number>(sql, ledger.number, place, version));
  return ledger.fact(found, "SettlementRecorded").fact;
}

/** Where the last settlement or resync at or below `version` left the ledger. 0 if there is none. */
export function momentAtOrBelow(ledger: LedgerRows, version: number): Moment {
  const sql = `SELECT place FROM versions WHERE ledger = ? AND version <= ?
    ORDER BY version DESC LIMIT 1`;
  const place = ledger.file.value<number>(sql, ledger.number, version) ?? 0;
  const undoing = undoingOf(ledger, version);
  const caveat =
    undoing &&
    `version ${version} was reached more than once, as ${undoing}; this is the latest, and a time gives an earlier one`;
  return { place, caveat };
}

/** As `momentAtOrBelow`, but only where nothing but a resync can change the answer. */
export function momentOfVersion(ledger: LedgerRows, version: number): Moment {
  const { settledVersion } = ledger.totals;
  if (settledVersion !== null && version <= settledVersion) return momentAtOrBelow(ledger, version);
  const state =
    settledVersion === null ? "has settled no version" : `is at version ${settledVersion}`;
  const undoing = undoingOf(ledger, version);
  const message = `version ${version} has not settled: the ledger ${JSON.stringify(ledger.name)} ${state}`;
  throw new NotFound("version_not_settled", undoing ? `${message}, and ${undoing}` : message);
}

/** Tells of the latest resync that took back what `version` had meant. */
function undoingOf(ledger: LedgerRows, version: number): string | undefined {
  const versionAt = (place: string): string =>
    `(SELECT version FROM ${factsAt("marks.ledger", place)})`;
  const sql = `SELECT place FROM marks WHERE ledger = ? AND kind = ${MARK.renumbering}
    AND ? BETWEEN ${versionAt("marks.place")} AND ${versionAt("marks.place - 1")}
    ORDER BY place DESC LIMIT 1`;
  const place = ledger.file.value<number>(sql, ledger.number, version);
  if (place === undefined) return undefined;
  const { fact, at } = ledger.fact(place, "SettlementRecorded");
  return `the resync ${JSON.stringify(fact.id)} of ${timeView(at)} took it from ${ledger.versionAt(place - 1)} to ${fact.version}`;
}

/**
 * The last place at or before `time`. Where time went back, each run between such steps may have one, and
 * the nearest in time is taken. Taking the first or the last would let one day of a wrong clock hide all
 * the true history that it jumped over.
 */
export function momentOfTime(ledger: LedgerRows, time: number): Moment {
  const found: { place: number; at: number }[] = [];
  let end = ledger.totals.place;
  for (const start of [...ledger.marked(MARK.rewind, LAST_PLACE), 1]) {
    const reaches = end === ledger.totals.place || ledger.row(end).at >= time;
    const place = reaches ? lastAtOrBefore(ledger, time, start, end) : 0;
    if (place >= start) found.push({ place, at: ledger.row(place).at });
    end = start - 1;
  }
  if (found.length < 2) return { place: found[0]?.place ?? 0 };
  const { place, at } = present(found.sort((a, b) => b.at - a.at)[0]);
  const caveat = `the log's clock was set back, and passed ${timeView(time)} more than once; this goes by what it recorded at ${timeView(at)}, the nearest before`;
  return { place, caveat };
}

/** The ranges of places whose times are within bounds, latest first. Where time went back, there may be several. */
export function spansOfTime(
  ledger: LedgerRows,
  since = Number.NEGATIVE_INFINITY,
  until = Number.POSITIVE_INFINITY,
): [first: number, last: number][] {
  const spans: [number, number][] = [];
  let end = ledger.totals.place;
  for (const start of [...ledger.marked(MARK.rewind, LAST_PLACE), 1]) {
    const first = lastAtOrBefore(ledger, since - 1, start, end) + 1;
    const last = lastAtOrBefore(ledger, until, start, end);
    if (first <= last) spans.push([first, last]);
    end = start - 1;
  }
  return spans;
}

/** Below `start` if there is none. */
function lastAtOrBefore(ledger: LedgerRows, time: number, start: number, end: number): number {
  let [low, high] = [start - 1, end];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (ledger.row(middle).at <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}
