import type {
  AccountState,
  Activity,
  Batch,
  BookSettings,
  Claim,
  Decision,
  Turn,
} from "@earmark/core";
import { decodeOutput, type Output } from "@earmark/protocol";
import { settingsIn } from "@earmark/scheduler-journal";
import type { ClaimView } from "../views.js";
import { IndexDamage, type IndexFile, sound, stored, storedJson } from "./file.js";
import { type Line, type LineRow, lastLineIn, linesIn } from "./lines.js";
import { approvalIn, decodeRun } from "./runs.js";
import {
  type FactRow,
  LAST_PLACE,
  LINE_ROLE,
  type Totals,
  WAY_LENGTH,
  type Way,
} from "./schema.js";

/** What one approval has reserved on some account. */
export type Reserved = { place: number; amount: string; clearing: number };

type Fact = Decision | Activity;

type FactsByType = { [Each in Fact as Each["type"]]: Each };

export interface Stored<Kind extends Fact["type"] = Fact["type"]> extends FactRow {
  readonly fact: FactsByType[Kind];
}

/** Each table's last statement: spelling one out costs about as much as running it. */
const inserts = new Map<string, { columns: string[]; sql: string }>();

/** Adds a row of a ledger. Its fields name the other columns. */
export function insert(
  file: IndexFile,
  table: string,
  ledger: number | string | null,
  row: object,
): void {
  const columns = Object.keys(row);
  let last = inserts.get(table);
  if (
    last?.columns.length !== columns.length ||
    last.columns.some((name, at) => name !== columns[at])
  ) {
    const sql = `INSERT INTO ${table} (ledger, ${columns}) VALUES (?${", ?".repeat(columns.length)})`;
    last = { columns, sql };
    inserts.set(table, last);
  }
  file.run(last.sql, ledger, ...Object.values(row));
}

export function amountOf(text: string): Claim["amount"] {
  return text === "all" ? text : BigInt(text);
}

const LINES =
  "SELECT place, settled, reserved, later FROM lines WHERE ledger = ? AND account = ? AND role =";
const LAST_ROW = `${LINES} ? AND place <= ? ORDER BY place DESC LIMIT 1`;
const ROWS_AFTER = `${LINES} ? AND place > ? AND place <= ? ORDER BY place`;
/** The roles of the lines that change an account's amounts. */
const MOVES = [LINE_ROLE.approval, LINE_ROLE.movement];

const RESERVATIONS = `SELECT place, amount, clearing FROM reservations
  WHERE ledger = ? AND account = ? AND unnumbered =`;
const FIRST_RESERVATIONS = `${RESERVATIONS} 0 UNION ALL ${RESERVATIONS} 1
  ORDER BY clearing, place LIMIT ${WAY_LENGTH}`;
const FIRST_WAITING = `SELECT place, amount FROM queues INDEXED BY queues_by_turn
  WHERE ledger = ? AND account = ? AND (rank, place) < (?, ?)
  ORDER BY rank, place LIMIT ${WAY_LENGTH + 1}`;

/** After "FROM": the row that has a place. */
export const factsAt = (ledger: string, place: string): string =>
  `facts WHERE ledger = ${ledger} AND place <= ${place} ORDER BY place DESC LIMIT 1`;

const FACT_AT = `SELECT * FROM ${factsAt("?", "?")}`;

/** What the index holds of one ledger. Every method seeks; none scans. */
export class LedgerRows {
  /** The last that was read: a page of a list has many approvals of each. */
  private run: { first: number; batch: Batch } | null = null;

  constructor(
    readonly file: IndexFile,
    readonly number: number,
    readonly name: string,
    readonly journal: string,
    readonly totals: Totals,
  ) {}

  /** A ledger that nothing has touched is empty, and has the number 0. */
  static find(file: IndexFile, name: string): LedgerRows {
    const row = file.get<{ number: number; journal: string; totals: string }>(
      "SELECT number, journal, totals FROM ledgers WHERE name = ?",
      name,
    );
    if (row) return new LedgerRows(file, row.number, name, row.journal, storedJson(row.totals));
    return new LedgerRows(file, 0, name, "", {
      place: 0,
      lastDecision: 0,
      lastAt: 0,
      settledVersion: null,
      decisions: { SufficientBalance: 0, InsufficientBalance: 0, AlreadyExecuted: 0 },
      waiting: 0,
      settlements: 0,
    });
  }

  row(place: number): FactRow {
    const row = sound(this.file.get<FactRow & { count: number }>(FACT_AT, this.number, place));
    const { place: first, count, item } = row;
    if (place >= first + count) throw new IndexDamage(`place ${place} is missing`);
    if (place === first) return Object.assign(row, { first });
    return Object.assign(row, {
      first,
      place,
      item: sound(item) + place - first,
      lastDecision: place - 1,
    });
  }

  factIn(row: Pick<FactRow, "place" | "first" | "at" | "sequence" | "bytes">): Output {
    const { place, first, at, sequence, bytes } = row;
    return stored(() => {
      if (sequence === null) return decodeOutput(bytes);
      if (this.run?.first !== first) this.run = { first, batch: decodeRun(bytes) };
      return approvalIn(this.run.batch, place - first, sequence, at);
    });
  }

  fact<Kind extends Fact["type"]>(place: number, ...kinds: Kind[]): Stored<Kind> {
    const row = this.row(place);
    const fact = this.factIn(row);
    if (kinds.includes(fact.type as Kind)) return Object.assign(row, { fact }) as Stored<Kind>;
    throw new IndexDamage(`place ${place} holds a ${fact.type}`);
  }

  versionAt(place: number): number | null {
    return place === 0 ? null : this.row(place).version;
  }

  /** The last places in one of an id's roles, between two places that are left out. Newest first. */
  placesOf(id: string, role: number, limit: number, after = 0, before = LAST_PLACE): number[] {
    const sql = `SELECT place FROM ids WHERE ledger = ? AND id = ? AND role = ?
      AND place > ? AND place < ? ORDER BY place DESC LIMIT ?`;
    return this.file.column(sql, this.number, id, role, after, before, limit);
  }

  /** The last places with a `MARK`, between two places that are left out. Newest first. */
  marked(kind: number, limit: number, after = 0, before = LAST_PLACE): number[] {
    const sql = `SELECT place FROM marks WHERE ledger = ? AND kind = ?
      AND place > ? AND place < ? ORDER BY place DESC LIMIT ?`;
    return this.file.column(sql, this.number, kind, after, before, limit);
  }

  /** The account's last line up to and including `place`. */
  lineAt(account: string, place = LAST_PLACE, roles: readonly number[] = MOVES): Line {
    const rows = roles.flatMap((role) => this.lastRow(account, role, place) ?? []);
    return lastLineIn(rows, place) ?? { place: 0, settled: 0n, reserved: 0n };
  }

  lines(account: string, after: number, to: number, limit: number): Line[] {
    const ofRole = (role: number): Line[] => {
      const straddling = this.lastRow(account, role, after);
      const found = straddling ? linesIn(straddling).filter(({ place }) => place > after) : [];
      const rows = this.file.prepare<LineRow>(ROWS_AFTER);
      for (const row of rows.iterate(this.number, account, role, after, to)) {
        if (found.length >= limit) break;
        found.push(...linesIn(row));
      }
      return found.filter(({ place }) => place <= to);
    };
    return MOVES.flatMap(ofRole)
      .sort((a, b) => a.place - b.place)
      .slice(0, limit);
  }

  /** What the withdrawal that has waited since `place` asks for. */
  waitingClaims(place: number): Claim[] {
    const sql = "SELECT claims FROM waiting WHERE ledger = ? AND place = ?";
    const claims = sound(this.file.value<string>(sql, this.number, place));
    return storedJson<ClaimView[]>(claims).map(({ account, amount, atLeast }) => ({
      account,
      amount: amountOf(amount),
      ...(atLeast && { atLeast: BigInt(atLeast) }),
    }));
  }

  /** Of the withdrawal that has waited since `place`. Places stand for arrivals. */
  turn(place: number): Turn {
    const sql = "SELECT priority FROM waiting WHERE ledger = ? AND place = ?";
    return { priority: sound(this.file.value<number>(sql, this.number, place)), arrival: place };
  }

  /** The settings that hold now. */
  get settings(): BookSettings {
    return settingsIn(sound(this.file.start(this.journal)));
  }

  /** An account now, as the core judges claims by it. */
  account(name: string): AccountState {
    const placeIn = (rows: string): number | undefined =>
      this.file.value(`SELECT place FROM ${rows} LIMIT 1`, this.number, name);
    const own = "WHERE ledger = ? AND account = ?";
    const entire = !!placeIn(`reservations INDEXED BY entire_reservations ${own} AND entire = 1`);
    const arrival = placeIn(`queues INDEXED BY queues_by_turn ${own} ORDER BY rank, place`);
    const waiter = arrival && {
      id: this.fact(arrival, "WithdrawalWaiting").fact.id,
      ...this.turn(arrival),
    };
    return { ...this.lineAt(name), entire, head: waiter ? { waiter } : null };
  }

  /** What stands on an account now, for a withdrawal that has this turn. */
  way(account: string, { priority, arrival }: Turn, unwritten: readonly Reserved[] = []): Way {
    const { file, number } = this;
    const pairs = (rows: Omit<Reserved, "clearing">[]): [number, string][] =>
      rows.map(({ place, amount }) => [place, amount]);
    const reserved = file
      .all<Reserved>(FIRST_RESERVATIONS, number, account, number, account)
      .concat(unwritten)
      .sort((a, b) => a.clearing - b.clearing || a.place - b.place);
    return {
      reservations: pairs(reserved.slice(0, WAY_LENGTH)),
      waiting:
        this.totals.waiting === 0
          ? []
          : pairs(file.all(FIRST_WAITING, number, account, 0 - priority, arrival)),
    };
  }

  private lastRow(account: string, role: number, place: number): LineRow | undefined {
    return this.file.get(LAST_ROW, this.number, account, role, place);
  }
}
