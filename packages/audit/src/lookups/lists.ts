import { wholeText } from "@earmark/sqlite";
import { UNACKNOWLEDGED } from "../index/alarm-rows.js";
import { type IndexFile, sound } from "../index/file.js";
import { LedgerRows } from "../index/ledger-rows.js";
import { ID_ROLE } from "../index/schema.js";
import type {
  LedgerList,
  LedgerSummary,
  Listing,
  SearchResult,
  WaitingList,
  WaitingView,
} from "../views.js";
import { movedSince, START } from "./deadlines.js";
import { doubtSummary } from "./doubt.js";
import { amountsView, claimsView, shortfallView, timeView } from "./format.js";
import { presentShortfall, prospectOf } from "./situation.js";
import { waitingText } from "./words.js";

export type Page<List extends Listing> = Omit<List, "behind">;

/** Null stands for every ledger. */
export type Ledgers = ReadonlySet<string> | null;

/** `found` was sought with a limit one higher, which shows whether another page follows. */
function pageOf<Key>(found: Key[], limit: number): { page: Key[]; next: Key | null } {
  return {
    page: found.slice(0, limit),
    next: found.length > limit ? sound(found[limit - 1]) : null,
  };
}

export function listLedgers(
  file: IndexFile,
  allowed: Ledgers,
  after: string,
  limit: number,
): Page<LedgerList> {
  const among = allowed ? "AND name IN (SELECT value FROM json_each(?))" : "";
  const names = file.column<string>(
    `SELECT ${wholeText("name")} FROM ledgers WHERE name > ? ${among} ORDER BY name LIMIT ?`,
    after,
    ...(allowed ? [JSON.stringify([...allowed])] : []),
    limit + 1,
  );
  const { page, next } = pageOf(names, limit);
  return { ledgers: page.map((name) => summary(LedgerRows.find(file, name))), next };
}

function summary(ledger: LedgerRows): LedgerSummary {
  const { file, name, number, totals } = ledger;
  const heard = file.value<number>("SELECT heard FROM feeds WHERE ledger = ?", number);
  const sql = "SELECT count FROM notice_counts WHERE ledger = ? AND type = ?";
  const count = (type: string): number => file.value<number>(sql, name, type) ?? 0;
  const { settledVersion, decisions, waiting, settlements, lastAt } = totals;
  return {
    ledger: name,
    settledVersion,
    decisions,
    waiting,
    settlements,
    alarms: count("Alarm"),
    unacknowledged: count(UNACKNOWLEDGED),
    rejections: count("Rejection"),
    parked: sound(file.value("SELECT count(*) FROM parked_settlements WHERE ledger = ?", number)),
    lastSettlementAt: heard === undefined ? null : timeView(movedSince(ledger, START, heard)),
    lastAt: timeView(lastAt),
    ...doubtSummary(ledger),
  };
}

/** One seek for each name, however many rows it has. */
function* namesFrom(
  { file, number }: LedgerRows,
  table: "ids" | "lines" | "queues",
  prefix: string,
  limit: number,
): Generator<string> {
  const column = table === "ids" ? "id" : "account";
  const next = (comparison: string, from: string): string | undefined =>
    file.value(
      `SELECT ${wholeText(column)} FROM ${table} WHERE ledger = ? AND ${column} ${comparison} ?
       ORDER BY ${column} LIMIT 1`,
      number,
      from,
    );
  let name = next(">=", prefix);
  for (let count = 0; count < limit && name?.startsWith(prefix); count++) {
    yield name;
    name = next(">", name);
  }
}

export function search(ledger: LedgerRows, prefix: string, limit: number): Page<SearchResult> {
  const withdrawals = [...namesFrom(ledger, "ids", prefix, limit)].flatMap(
    (id): SearchResult["withdrawals"] => {
      const [decided = 0] = ledger.placesOf(id, ID_ROLE.decision, 1);
      const [waited = 0] = ledger.placesOf(id, ID_ROLE.waiting, 1, decided);
      if (waited) return [{ id, outcome: null }];
      // Otherwise the id was only named by a release or the like.
      return decided ? [{ id, outcome: ledger.fact(decided, "Decision").fact.outcome }] : [];
    },
  );
  const names = new Set([
    ...namesFrom(ledger, "lines", prefix, limit),
    ...namesFrom(ledger, "queues", prefix, limit),
  ]);
  const accounts = [...names]
    .sort()
    .slice(0, limit)
    .map((account) => ({ account, ...amountsView(ledger.lineAt(account)) }));
  return { withdrawals, accounts };
}

export function listWaiting(
  ledger: LedgerRows,
  account: string | undefined,
  after: number,
  limit: number,
  decimals: number,
): Page<WaitingList> {
  const places = ledger.file.column<number>(
    `SELECT place FROM ${account === undefined ? "waiting WHERE" : "queues WHERE account = ? AND"}
     ledger = ? AND place > ? ORDER BY place LIMIT ?`,
    ...(account === undefined ? [] : [account]),
    ledger.number,
    after,
    limit + 1,
  );
  const { page, next } = pageOf(places, limit);
  return { waiting: page.map((place) => waitingView(ledger, place, decimals)), next };
}

function waitingView(ledger: LedgerRows, place: number, decimals: number): WaitingView {
  const { id, version, at } = ledger.fact(place, "WithdrawalWaiting").fact;
  const claims = ledger.waitingClaims(place);
  const shortfall = shortfallView(presentShortfall(ledger, claims, place));
  const prospect = prospectOf(ledger, place);
  const { priority } = ledger.turn(place);
  return {
    id,
    version,
    since: timeView(at),
    ...(prospect.until && { until: prospect.until }),
    ...(priority > 0 && { priority }),
    reservations: claimsView(claims),
    shortfall,
    text: waitingText(version, shortfall, prospect, decimals),
  };
}
