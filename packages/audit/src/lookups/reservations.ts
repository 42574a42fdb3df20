import { sound } from "../index/file.js";
import type { LedgerRows } from "../index/ledger-rows.js";
import { ID_ROLE } from "../index/schema.js";
import { MOST_SCANNED, type ReservationsQuery } from "../queries.js";
import type { LiveReservation, ReservationPage } from "../views.js";
import { fateOf } from "./causes.js";
import { movedSince } from "./deadlines.js";
import { timeView } from "./format.js";

const MOST_SORTED = 10_000;

/** An account's rows are not in the order of age. A few are sorted, and many are picked from the ledger's. */
function placesAfter({ file, number }: LedgerRows, after: number, account?: string): number[] {
  const later = (place: string): string =>
    `ledger = ? AND ${place} > ? ORDER BY ${place} LIMIT ${MOST_SCANNED + 1}`;
  if (account === undefined)
    return file.column(
      `SELECT DISTINCT place FROM reservations WHERE ${later("place")}`,
      number,
      after,
    );
  const beyond = `SELECT 1 FROM reservations WHERE account = ? AND ledger = ? LIMIT 1 OFFSET ${MOST_SORTED}`;
  // A plus keeps SQLite from the index that has that column.
  const [name, place] = file.value(beyond, account, number)
    ? ["+account", "place"]
    : ["account", "+place"];
  const sql = `SELECT place FROM reservations WHERE ${name} = ? AND ${later(place)}`;
  return file.column(sql, account, number, after);
}

export function reservationPage(
  ledger: LedgerRows,
  { account, state, minAgeMs = 0, after = 0 }: ReservationsQuery,
  limit: number,
  now: number,
): ReservationPage {
  const places = placesAfter(ledger, after, account);
  const reservations: LiveReservation[] = [];
  let seen = 0;
  for (const place of places) {
    if (seen === MOST_SCANNED || reservations.length === limit) break;
    seen++;
    const each = reservationAt(ledger, place, now);
    if (each.ageMs >= minAgeMs && each.state === (state ?? each.state)) reservations.push(each);
  }
  return {
    ledger: ledger.name,
    reservations,
    next: seen < places.length ? sound(places[seen - 1]) : null,
  };
}

function reservationAt(ledger: LedgerRows, place: number, now: number): LiveReservation {
  const approval = ledger.fact(place, "Decision");
  const { id, version } = approval.fact;
  const [change] = ledger.placesOf(id, ID_ROLE.change, 1, place);
  const last = change ? ledger.fact(change, "HoldChanged") : undefined;
  const { reserved, state, expiresAt, beyondThrough } = fateOf(ledger, approval, last).reservation;
  return {
    id,
    amounts: reserved,
    state,
    version,
    since: timeView(approval.at),
    ageMs: Math.max(0, now - movedSince(ledger, approval, approval.at)),
    expiresAt,
    ...(beyondThrough && { beyondThrough }),
  };
}
