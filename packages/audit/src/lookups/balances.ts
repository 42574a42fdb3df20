import { quote } from "@earmark/protocol";
import { wholeText } from "@earmark/sqlite";
import { sound } from "../index/file.js";
import type { LedgerRows } from "../index/ledger-rows.js";
import { termsAt } from "../index/limit-rows.js";
import { type LineRow, lastLineIn, type Position } from "../index/lines.js";
import { LAST_PLACE, LINE_ROLE } from "../index/schema.js";
import {
  BALANCE_FILTERS,
  type BalancesQuery,
  choiceIn,
  limitIn,
  MOST_SCANNED,
  prefixIn,
  refuse,
} from "../queries.js";
import { compareNames } from "../reconcile/compare.js";
import type { AccountView, BalancePage } from "../views.js";
import { caveatsOf } from "./account.js";
import { amountsView } from "./format.js";
import { limitsAt } from "./limits.js";
import type { Moment } from "./moments.js";

type Filter = NonNullable<BalancesQuery["only"]>;

const FILTERS: Record<Filter, (position: Position, overdraft: () => bigint) => boolean> = {
  nonzero: ({ settled, reserved }) => settled !== 0n || reserved !== 0n,
  reserved: ({ reserved }) => reserved !== 0n,
  overdrawn: ({ settled, reserved }, overdraft) =>
    settled < reserved && settled + overdraft() < reserved,
};

/** It holds the place too, so that every page is of one moment while the ledger moves on. */
export interface Cursor {
  readonly place: number;
  readonly account: string;
}

export const cursorText = ({ place, account }: Cursor): string => `${place}:${account}`;

export function cursorIn(after: string | undefined): Cursor | undefined {
  if (after === undefined) return undefined;
  const [, place, account] = /^(\d{1,15}):(.+)$/s.exec(after) ?? [];
  if (account) return { place: Number(place), account };
  return refuse(`after: expected the next of the page before, found ${quote(after)}`);
}

const nameFrom = (bound: string): string =>
  `SELECT account FROM lines WHERE ledger = ? AND ${bound} ORDER BY account LIMIT 1`;
const lastLine = (role: number): string =>
  `(SELECT place || ' ' || settled || ' ' || reserved || ' ' || later FROM lines
    WHERE ledger = ? AND account = name AND role = ${role} AND place <= ? ORDER BY place DESC LIMIT 1)`;

/** Three seeks for each account, however long its history. */
const accountsFrom = (comparison: string): string => `WITH RECURSIVE names (name) AS (
    SELECT (${nameFrom(`account ${comparison} ?`)})
    UNION ALL SELECT (${nameFrom("account > name")}) FROM names WHERE name IS NOT NULL LIMIT ?)
  SELECT ${wholeText("name")}, ${lastLine(LINE_ROLE.approval)} AS approval,
    ${lastLine(LINE_ROLE.movement)} AS movement FROM names WHERE name IS NOT NULL`;

type Row = { name: string; approval: string | null; movement: string | null };

function lineRowIn(text: string | null): LineRow[] {
  if (!text) return [];
  const [place, settled, reserved, later] = text.split(" ");
  return [
    {
      place: Number(place),
      settled: sound(settled),
      reserved: sound(reserved),
      later: sound(later),
    },
  ];
}

/** Null if nothing had moved it by then. */
function positionIn({ approval, movement }: Row, place: number): Position | null {
  return lastLineIn([approval, movement].flatMap(lineRowIn), place);
}

export interface Selection {
  readonly prefix: string;
  readonly only: Filter | undefined;
  readonly after: Cursor | undefined;
  readonly limit: number;
}

export function selectionIn(query: BalancesQuery): Selection {
  const only = choiceIn("only", query.only, BALANCE_FILTERS);
  return { prefix: prefixIn(query), only, after: cursorIn(query.after), limit: limitIn(query) };
}

export function balancePage(
  ledger: LedgerRows,
  moment: Moment,
  { prefix, only, after, limit }: Selection,
): BalancePage {
  const { file, number, name, totals } = ledger;
  const { place } = after ?? moment;
  if (place > totals.place) refuse("after: that is not the next of a page of this ledger");
  const scanned = only ? MOST_SCANNED : limit;
  // A slice of a comparison may have ended before the first name with the prefix.
  const from = after && compareNames(after.account, prefix) >= 0 ? after.account : null;
  const rows = file
    .all<Row>(
      accountsFrom(from ? ">" : ">="),
      ...[number, from ?? prefix, number, scanned + 1],
      ...[number, place, number, place],
    )
    .filter((row) => row.name.startsWith(prefix));
  const balances: AccountView[] = [];
  let seen = 0;
  for (const row of rows) {
    if (seen === scanned || balances.length === limit) break;
    seen++;
    const position = positionIn(row, place);
    const overdraft = (): bigint => termsAt(ledger, row.name, place).overdraft ?? 0n;
    if (!position || (only && !FILTERS[only](position, overdraft))) continue;
    const limits = limitsAt(ledger, row.name, { ...moment, place });
    balances.push({ account: row.name, ...amountsView(position), ...limits });
  }
  const next =
    seen < rows.length ? cursorText({ place, account: sound(rows[seen - 1]).name }) : null;
  const settledVersion = ledger.versionAt(place);
  return { ledger: name, settledVersion, balances, next, ...caveatsOf(moment) };
}

/** An approval moves no balance, so it does not count. */
export function hasMoved(ledger: LedgerRows, account: string, since: Moment): boolean {
  return ledger.lineAt(account, LAST_PLACE, [LINE_ROLE.movement]).place > since.place;
}
