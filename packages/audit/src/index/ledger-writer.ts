import {
  type BalancesChanged,
  type Claim,
  type Decision,
  type HoldChanged,
  type LedgerEvent,
  type SettlementRecorded,
  sumByAccount,
  type Withdrawal,
  type WithdrawalWaiting,
} from "@earmark/core";
import { type IndexFile, sound } from "./file.js";
import { LedgerRows, type Position, reservationVersion } from "./ledger-rows.js";
import { HOLD_VERSION, ID_ROLE, LINE_ROLE, NO_VERSION, type Totals } from "./schema.js";

/** Where the log has a fact, and the withdrawal in that step which it answers, if any. */
export interface Source {
  readonly entry: number;
  readonly step: number;
  readonly item: number | null;
  readonly request: Withdrawal | undefined;
  readonly event: LedgerEvent | null;
  readonly bytes: Buffer;
}

const RESERVE = "INSERT INTO reservations VALUES (?, ?, ?, ?, ?, ?)";
const ADD_LINE = "INSERT INTO lines VALUES (?, ?, ?, ?, ?, ?)";

/** Turns one ledger's facts into rows. It follows what they say, and applies no rule of its own. */
export class LedgerWriter {
  /** Accounts' present amounts, as far as they have been needed. */
  readonly positions = new Map<string, Position>();
  private readonly rows: LedgerRows;
  private readonly number: number;
  private readonly totals: Totals;
  /** The last fact that could set off a waiting withdrawal's decision. */
  private cause: number | null = null;
  /** The settlement whose facts are being read. */
  private settlement: { place: number; version: number | null; through: number | null } | null =
    null;
  private lastUncleared: number | null = null;

  constructor(
    private readonly file: IndexFile,
    name: string,
    journal: string,
  ) {
    const { totals } = LedgerRows.find(file, name);
    const sql = "INSERT OR IGNORE INTO ledgers (name, journal, totals) VALUES (?, ?, ?)";
    file.run(sql, name, journal, JSON.stringify(totals));
    this.rows = LedgerRows.find(file, name);
    this.number = this.rows.number;
    this.totals = this.rows.totals;
  }

  saveTotals(): void {
    const sql = "UPDATE ledgers SET totals = ? WHERE number = ?";
    this.file.run(sql, JSON.stringify(this.totals), this.number);
  }

  decision(decision: Decision, source: Source): void {
    const { id, outcome, shortfall, reason } = decision;
    const waited = source.request ? null : this.endWait(id);
    const claims = waited?.claims ?? sumByAccount(sound(source.request).reservations);
    const way = shortfall && this.way(shortfall.account, waited?.place);
    // A release of a waiting withdrawal is reported just after the refusal that it brings.
    const cause = reason === "released" ? this.totals.place + 2 : this.cause;
    const place = this.addFact(decision.decidedAt, source, waited ? cause : null, way);
    this.totals.lastDecision = place;
    this.totals.decisions[outcome]++;
    this.addId(id, reason === "duplicate" ? ID_ROLE.repeat : ID_ROLE.decision, place);

    if (outcome === "SufficientBalance") return this.reserve(decision, claims, place);
    for (const { account } of claims) {
      this.file.run(ADD_LINE, this.number, account, LINE_ROLE.refusal, place, null, null);
    }
  }

  waiting({ id, at, repeat, shortfall }: WithdrawalWaiting, source: Source): void {
    const place = this.addFact(at, source, null, shortfall && this.way(shortfall.account));
    this.addId(id, repeat ? ID_ROLE.repeat : ID_ROLE.waiting, place);
    if (repeat) return;
    const claims = sumByAccount(sound(source.request).reservations).map(({ account, amount }) => ({
      account,
      amount: String(amount),
    }));
    const { file, number } = this;
    file.run("INSERT INTO waiting VALUES (?, ?, ?)", number, place, JSON.stringify(claims));
    for (const { account, amount } of claims) {
      file.run("INSERT INTO queues VALUES (?, ?, ?, ?)", number, account, place, amount);
    }
    this.totals.waiting++;
  }

  settlementRecorded(fact: SettlementRecorded, source: Source): void {
    if (fact.status !== "applied") return;
    this.endSettlement();
    const { version, through } = fact;
    this.totals.settledVersion = fact.settledVersion;
    this.totals.settlements++;
    const place = this.addFact(fact.at, source, null, null);
    this.cause = place;
    this.settlement = { place, version, through };
    if (through === null) return;
    const range = "FROM uncleared WHERE ledger = ? AND version <= ?";
    const { file, number } = this;
    file.run(`INSERT INTO clearings SELECT ledger, version, ? ${range}`, place, number, through);
    file.run(`DELETE ${range}`, number, through);
    this.lastUncleared = null;
  }

  balancesChanged({ balances }: BalancesChanged): void {
    const { place, through } = sound(this.settlement);
    for (const { account, cleared, settled, reserved } of balances) {
      this.addLine(account, LINE_ROLE.movement, place, { settled, reserved });
      if (through === null || cleared === 0n) continue;
      const sql = `DELETE FROM reservations WHERE ledger = ? AND account = ?
        AND version BETWEEN ${NO_VERSION} AND ?`;
      this.file.run(sql, this.number, account, through);
    }
  }

  holdChanged(fact: HoldChanged, source: Source): void {
    const place = this.addFact(fact.at, source, fact.action === "settle" ? this.cause : null, null);
    if (fact.result !== "done") return this.addId(fact.id, ID_ROLE.repeat, place);
    if (fact.action !== "settle") this.cause = place;
    const { event } = source;
    const isResized = fact.action === "amend" && event?.type === "amend" && !!event.reservations;
    if (fact.state !== "refused") this.resize(fact, isResized);
    this.addId(fact.id, ID_ROLE.change, place);
    for (const { account, amount } of fact.moved)
      this.move(account, LINE_ROLE.movement, place, amount);
  }

  /** At the end of a step, and before the next settlement in it. */
  endSettlement(): void {
    const version = this.settlement?.version ?? null;
    this.settlement = null;
    if (version === null) return;
    this.file.run("INSERT INTO versions VALUES (?, ?, ?)", this.number, version, this.totals.place);
  }

  private reserve(decision: Decision, claims: readonly Ask[], place: number): void {
    const { file, number } = this;
    const version = reservationVersion(decision, this.totals.settledVersion);
    for (const [index, { account, amount }] of decision.reserved.entries()) {
      this.move(account, LINE_ROLE.approval, place, amount);
      const entire = claims[index]?.amount === "all" ? 1 : 0;
      file.run(RESERVE, number, account, version, place, String(amount), entire);
    }
    if (version === HOLD_VERSION || version === this.lastUncleared) return;
    file.run("INSERT OR IGNORE INTO uncleared VALUES (?, ?)", number, version);
    this.lastUncleared = version;
  }

  /** Replaces a reservation's rows with what it holds now. New amounts end a claim on `all`. */
  private resize({ id, reserved }: HoldChanged, endsEntire: boolean): void {
    const { file, number, rows } = this;
    const place = sound(rows.placesOf(id, ID_ROLE.decision, 1)[0]);
    const approval = rows.fact(place, "Decision");
    const version = reservationVersion(approval.fact, approval.version);
    const [change] = rows.placesOf(id, ID_ROLE.change, 1, place);
    const before = change ? rows.fact(change, "HoldChanged").fact : approval.fact;
    const entire = new Set<string>();
    for (const { account } of before.reserved) {
      const sql = `DELETE FROM reservations
        WHERE ledger = ? AND account = ? AND version = ? AND place = ? RETURNING entire`;
      const old = sound(file.get<{ entire: number }>(sql, number, account, version, place));
      if (old.entire && !endsEntire) entire.add(account);
    }
    for (const { account, amount } of reserved) {
      file.run(
        RESERVE,
        number,
        account,
        version,
        place,
        String(amount),
        entire.has(account) ? 1 : 0,
      );
    }
  }

  private endWait(id: string): { place: number; claims: readonly Ask[] } {
    const { file, number, rows } = this;
    const place = sound(rows.placesOf(id, ID_ROLE.waiting, 1)[0]);
    const claims = sound(rows.waitingClaims(place));
    file.run("DELETE FROM waiting WHERE ledger = ? AND place = ?", number, place);
    for (const { account } of claims) {
      const sql = "DELETE FROM queues WHERE ledger = ? AND account = ? AND place = ?";
      file.run(sql, number, account, place);
    }
    this.totals.waiting--;
    return { place, claims };
  }

  /** Noted when it happens, since finding what was live at a past place would take a scan. */
  private way(account: string, arrival = this.totals.place + 1): string | null {
    if (this.totals.waiting === 0 && this.position(account).reserved === 0n) return null;
    return JSON.stringify(this.rows.way(account, arrival));
  }

  private addFact(at: number, source: Source, cause: number | null, way: string | null): number {
    const { totals } = this;
    totals.lastAt = at;
    this.file.run(
      "INSERT INTO facts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      this.number,
      ++totals.place,
      at,
      totals.settledVersion,
      totals.lastDecision,
      source.entry,
      source.step,
      source.item,
      cause,
      way,
      source.bytes,
    );
    return totals.place;
  }

  private addId(id: string, role: number, place: number): void {
    this.file.run("INSERT INTO ids VALUES (?, ?, ?, ?)", this.number, id, role, place);
  }

  private position(account: string): Position {
    let position = this.positions.get(account);
    if (!position) {
      position = this.rows.lineAt(account);
      this.positions.set(account, position);
    }
    return position;
  }

  private move(account: string, role: number, place: number, amount: bigint): void {
    const { settled, reserved } = this.position(account);
    this.addLine(account, role, place, { settled, reserved: reserved + amount });
  }

  private addLine(account: string, role: number, place: number, position: Position): void {
    this.positions.set(account, position);
    const { settled, reserved } = position;
    this.file.run(ADD_LINE, this.number, account, role, place, String(settled), String(reserved));
  }
}

/** A claim, from a request or from the table of what waits. */
type Ask = Claim | { readonly account: string; readonly amount: string };
