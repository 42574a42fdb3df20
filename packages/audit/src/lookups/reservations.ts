import { isHold } from "@earmark/core";
import { IndexDamage, sound } from "../index/file.js";
import { factsAt, type LedgerRows } from "../index/ledger-rows.js";
import { type FactRow, LAST_PLACE, type Spot } from "../index/schema.js";
import { MOST_SCANNED, type ReservationsQuery } from "../queries.js";
import type { LiveReservation, ReservationPage } from "../views.js";
import { whyBeyondThrough } from "./causes.js";
import { clockSteps, movedSince, START } from "./deadlines.js";
import { claimsView, timeView } from "./format.js";

const MOST_SORTED = 10_000;
const END: Spot = { entry: LAST_PLACE, step: 0 };

/** The last place that is at least so old. Ages leave out the clock's steps, so they only fall. */
function lastAsOld(ledger: LedgerRows, ageMs: number, now: number): number {
  let [low, high] = [0, ledger.totals.place];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const row = ledger.row(middle);
    if (now - movedSince(ledger, row, row.at) >= ageMs) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** An account's rows are not in the order of age. A few are sorted, and many are picked from the ledger's. */
function placesIn(
  { file, number }: LedgerRows,
  { account, state, order = "asc" }: ReservationsQuery,
  span: readonly [above: number, upTo: number, most: number],
): number[] {
  const among = (place: string): string =>
    `ledger = ? AND ${place} > ? AND ${place} <= ? ORDER BY ${place} ${order} LIMIT ?`;
  const select = (from: string, place: string, ...values: unknown[]): number[] =>
    file.column(`SELECT DISTINCT place FROM ${from} ${among(place)}`, ...values, number, ...span);
  if (account === undefined) {
    if (state && state !== "reserved") return select("holds WHERE state = ? AND", "place", state);
    return select("reservations WHERE", "place");
  }
  const beyond = `SELECT 1 FROM reservations WHERE account = ? AND ledger = ? LIMIT 1 OFFSET ${MOST_SORTED}`;
  // A plus keeps SQLite from the index that has that column.
  const [name, place] = file.value(beyond, account, number)
    ? ["+account", "place"]
    : ["account", "+place"];
  return select(`reservations WHERE ${name} = ? AND`, place, account);
}

export function reservationPage(
  ledger: LedgerRows,
  query: ReservationsQuery,
  limit: number,
  now: number,
): ReservationPage {
  const { state, minAgeMs, after, order } = query;
  const youngest = minAgeMs ? lastAsOld(ledger, minAgeMs, now) : LAST_PLACE;
  const [above, upTo] =
    order === "desc" ? [0, Math.min(youngest, (after ?? LAST_PLACE) - 1)] : [after ?? 0, youngest];
  const places = placesIn(ledger, query, [above, upTo, (state ? MOST_SCANNED : limit) + 1]);
  const reservations: LiveReservation[] = [];
  let seen = 0;
  const most = Math.min(places.length, MOST_SCANNED);
  while (seen < most && reservations.length < limit) {
    for (const each of reservationsAt(
      ledger,
      places.slice(seen, Math.min(most, seen + limit)),
      now,
    )) {
      if (reservations.length === limit) break;
      seen++;
      if (each.state === (state ?? each.state)) reservations.push(each);
    }
  }
  return {
    ledger: ledger.name,
    reservations,
    next: seen < places.length ? sound(places[seen - 1]) : null,
  };
}

type Approval = Pick<
  FactRow,
  "place" | "first" | "at" | "entry" | "step" | "clearing" | "unnumbered" | "sequence" | "bytes"
>;

/** What was approved at these places and is still reserved. One query serves all that never changed. */
export function reservationsAt(
  ledger: LedgerRows,
  places: readonly number[],
  now: number,
): LiveReservation[] {
  if (places.length === 0) return [];
  const { file, number, settings } = ledger;
  const rows = file.all<Approval & { change: number | null }>(
    `SELECT value AS place, facts.place AS first, at, entry, step, clearing, unnumbered, sequence, bytes,
       (SELECT change FROM last_changes WHERE ledger = facts.ledger AND place = value) AS change
     FROM json_each(?) CROSS JOIN facts
     ON facts.ledger = ? AND facts.place = (SELECT place FROM ${factsAt("?", "value")})`,
    ...[JSON.stringify(places), number, number],
  );
  if (rows.length !== places.length) throw new IndexDamage("a reservation has no approval");
  const hasSteps = clockSteps(ledger, START, END, 1).length > 0;
  const moved = (spot: Spot, time: number) => (hasSteps ? movedSince(ledger, spot, time) : time);
  return rows.map((row) => {
    const fact = ledger.factIn(row);
    if (fact.type !== "Decision") throw new IndexDamage(`a reservation is a ${fact.type}`);
    const last = row.change === null ? null : ledger.fact(row.change, "HoldChanged");
    const { reserved, expiresAt } = last?.fact ?? fact;
    const beyondThrough = whyBeyondThrough(settings, fact, row);
    return {
      id: fact.id,
      amounts: claimsView(reserved),
      state: last?.fact.state ?? (isHold(fact) ? "live" : "reserved"),
      version: fact.version,
      since: timeView(fact.decidedAt),
      ageMs: Math.max(0, now - moved(row, fact.decidedAt)),
      expiresAt: expiresAt === null ? null : timeView(moved(last ?? row, expiresAt)),
      ...(beyondThrough && { beyondThrough }),
    };
  });
}
