import {
  type AccountAmount,
  type Alarm,
  type BalancesChanged,
  type BookSettings,
  type CapsAdjusted,
  type Claim,
  clearingVersion,
  clearsUnnumbered,
  type Decision,
  entireAfter,
  entireOf,
  type HoldChanged,
  isUnnumbered,
  type LedgerEvent,
  type LimitChanged,
  NO_VERSION,
  type PayoutReturned,
  type Principal,
  type SettlementRecorded,
  sumByAccount,
  type Turn,
  type Withdrawal,
  type WithdrawalWaiting,
  waitStart,
} from "@earmark/core";
import { claimsView } from "../lookups/format.js";
import { type IndexFile, sound } from "./file.js";
import { insert, LedgerRows, type Position } from "./ledger-rows.js";
import { adjustBuckets, countedIn, DEFAULTS } from "./limit-rows.js";
import { ListWriter } from "./list-writer.js";
import { followReturn } from "./payout-writer.js";
import { type FactRow, ID_ROLE, LAST_PLACE, LINE_ROLE, MARK, NEVER_CLEARED } from "./schema.js";

/** Where the log has a fact, and the withdrawal in that step which it answers, if any. */
export type Source = Pick<FactRow, "entry" | "step" | "item" | "bytes"> & {
  readonly request: Withdrawal | null;
  /** Of the step's event. */
  readonly sentBy: Principal | undefined;
};

const tokenOf = ({ sentBy }: Source): string | null => sentBy?.name ?? null;

const turnOnArrival = ({ request }: Source): Turn => ({
  priority: request?.priority ?? 0,
  arrival: LAST_PLACE,
});

/** The key of a reservation's rows, but for their accounts. */
type Approval = { readonly place: number; readonly clearing: number; readonly unnumbered: number };

/** Turns one ledger's facts into rows. What they leave unsaid, it asks the core. */
export class LedgerWriter {
  /** Accounts' present amounts, as far as they have been needed. */
  readonly positions = new Map<string, Position>();
  private readonly rows: LedgerRows;
  private readonly lists: ListWriter;
  /** The place of this step's latest settlement, limit, change to a hold or end of a doubt: each has the waiting retried. */
  private cause: number | null = null;
  /** Many waits can expire before any other is retried. For each account, the last that made way on it. */
  private readonly madeWay = new Map<string, number>();
  /** The settlement, or the return, whose facts are being read. */
  private settlement:
    | (Pick<SettlementRecorded, "version" | "through" | "resync"> & { place: number })
    | null = null;

  constructor(file: IndexFile, name: string, journal: string) {
    const sql = "INSERT OR IGNORE INTO ledgers (name, journal, totals) VALUES (?, ?, ?)";
    file.run(sql, name, journal, JSON.stringify(LedgerRows.find(file, name).totals));
    this.rows = LedgerRows.find(file, name);
    this.lists = new ListWriter(this.rows);
  }

  saveTotals(): void {
    const { file, totals, number } = this.rows;
    file.run("UPDATE ledgers SET totals = ? WHERE number = ?", JSON.stringify(totals), number);
    this.lists.flush();
  }

  decision(decision: Decision, source: Source, settings: BookSettings): void {
    const { totals } = this.rows;
    const { id, outcome, shortfall } = decision;
    const waited = source.request ? null : this.endWait(id);
    const claims = waited?.claims ?? sumByAccount(sound(source.request).reservations);
    const least = clearingVersion(decision, totals.settledVersion ?? NO_VERSION);
    const isRenumbered = waited !== null && waited.turn.arrival < (totals.resync ?? 0);
    const clearing = Number.isFinite(least) && !isRenumbered ? least : NEVER_CLEARED;
    const unnumbered = Number(isUnnumbered(settings, decision));
    const place = this.addFact(decision.decidedAt, source, {
      cause: waited ? this.causeAfterWait(decision, claims) : this.causeOnArrival(decision, source),
      way: shortfall && this.way(shortfall.account, waited?.turn ?? turnOnArrival(source)),
      clearing,
      unnumbered,
      sentBy: waited ? null : tokenOf(source),
    });
    totals.lastDecision = place;
    totals.decisions[outcome]++;
    this.lists.decision(decision, place, source);
    this.add("ids", { id, role: decision.original ? ID_ROLE.repeat : ID_ROLE.decision, place });

    if (outcome === "SufficientBalance") {
      this.reserve({ place, clearing, unnumbered }, decision.reserved, entireOf(claims));
      this.move(decision.reserved, LINE_ROLE.approval, place);
      if (totals.hasLimits) adjustBuckets(this.rows, countedIn(this.rows, decision), source);
    } else {
      for (const { account } of claims)
        this.add("lines", { account, role: LINE_ROLE.refusal, place });
    }
  }

  waiting(fact: WithdrawalWaiting, source: Source, settings: BookSettings): void {
    const { id, at, repeat, shortfall } = fact;
    const place = this.addFact(at, source, {
      way: shortfall && this.way(shortfall.account, turnOnArrival(source)),
      sentBy: tokenOf(source),
    });
    this.add("ids", { id, role: repeat ? ID_ROLE.repeat : ID_ROLE.waiting, place });
    if (repeat) return;
    const { reservations, waitMs = null, priority = 0 } = sound(source.request);
    const claims = claimsView(sumByAccount(reservations));
    const since = waitStart(settings, at);
    this.add("waiting", { place, claims: JSON.stringify(claims), waitMs, since, priority });
    for (const { account, amount } of claims)
      this.add("queues", { account, place, amount, rank: 0 - priority });
    this.rows.totals.waiting++;
  }

  settlementRecorded(fact: SettlementRecorded, source: Source): void {
    const sentBy = this.senderOf(fact, source);
    this.lists.settlement(fact, source);
    if (fact.status !== "applied") return;
    this.endCause();
    const { totals } = this.rows;
    const before = totals.settledVersion ?? NO_VERSION;
    totals.settledVersion = fact.settledVersion;
    totals.settlements++;
    const place = this.addFact(fact.at, source, { sentBy });
    [this.cause, this.settlement] = [place, { ...fact, place }];
    if (!fact.resync) return;
    totals.resync = place;
    this.add("marks", { kind: MARK.resync, place });
    if (fact.version === null || fact.version > before) return;
    this.add("marks", { kind: MARK.renumbering, place });
    const sql = "DELETE FROM versions WHERE ledger = ? AND version >= ?";
    this.rows.file.run(sql, this.rows.number, fact.version);
  }

  payoutReturned({ id, status, at }: PayoutReturned, source: Source): void {
    const place = this.addFact(at, source, { sentBy: tokenOf(source) });
    this.add("ids", { id, role: status === "applied" ? ID_ROLE.returned : ID_ROLE.repeat, place });
    if (status !== "applied") return;
    [this.cause, this.settlement] = [place, { version: null, through: null, place }];
    followReturn(this.rows, id);
    this.madeWay.clear();
  }

  balancesChanged({ balances }: BalancesChanged, settings: BookSettings): void {
    const { place, through } = sound(this.settlement);
    const { file, number } = this.rows;
    for (const { account, cleared, settled, reserved } of balances) {
      this.addLine(account, LINE_ROLE.movement, place, { settled, reserved });
      if (through === null || cleared === 0n) continue;
      const due = `FROM reservations WHERE ledger = ? AND account = ?
        AND unnumbered IN (${clearsUnnumbered(settings) ? "0, 1" : "0"})
        AND clearing > ${NEVER_CLEARED} AND clearing <= ?`;
      const note = `INSERT OR IGNORE INTO clearings (ledger, approval, place) SELECT ledger, place, ?`;
      file.run(`${note} ${due}`, place, number, account, through);
      file.run(`DELETE ${due}`, number, account, through);
    }
  }

  holdChanged(fact: HoldChanged, source: Source, event: LedgerEvent | null): void {
    const { id, at, action, result } = fact;
    const place = this.addFact(at, source, {
      cause: action === "settle" ? this.cause : null,
      sentBy: action === event?.type ? tokenOf(source) : null,
      ownOnly: fact.remembered && source.sentBy?.ownOnly ? 1 : null,
    });
    if (fact.remembered) this.add("ids", { id, role: ID_ROLE.released, place });
    if (result !== "done") return this.add("ids", { id, role: ID_ROLE.repeat, place });
    if (action !== "settle") {
      this.cause = place;
      this.madeWay.clear();
    }

    const { file, number } = this.rows;
    const decided = sound(this.rows.placesOf(id, ID_ROLE.decision, 1)[0]);
    if (fact.state === "refused") {
      // It ended a wait, and so is the cause of its own withdrawal's refusal.
      file.run("UPDATE facts SET cause = ? WHERE ledger = ? AND place = ?", place, number, decided);
    } else this.resize(decided, fact, event);
    this.add("ids", { id, role: ID_ROLE.change, place });
    this.lists.holdChanged(fact, decided, place, source);
    this.move(fact.moved, LINE_ROLE.movement, place);
  }

  limitChanged(fact: LimitChanged, source: Source): void {
    const { account, status, at } = fact;
    if (status === "duplicate") return;
    const place = this.addFact(at, source, {
      sentBy: status === "applied" ? tokenOf(source) : null,
    });
    this.add("terms", { account: account ?? DEFAULTS, place });
    this.lists.limitChanged(fact, place);
    this.rows.totals.hasLimits = true;
    this.cause = place;
    // Many limits can lapse before anyone is retried.
    if (status === "lapsed" && account !== null) this.madeWay.set(account, place);
    else this.madeWay.clear();
  }

  capsAdjusted({ adjustments }: CapsAdjusted, source: Source): void {
    adjustBuckets(this.rows, adjustments, source);
  }

  /** A settlement covered an id that was unknown. */
  coveredUnknown(id: string): void {
    const { place } = sound(this.settlement);
    if (this.rows.placesOf(id, ID_ROLE.covered, 1)[0] !== place)
      this.add("ids", { id, role: ID_ROLE.covered, place });
  }

  /** An alarm that the ledger is in doubt, or no longer. */
  doubt({ at, cause }: Alarm, source: Source): void {
    const { totals } = this.rows;
    const place = this.addFact(at, source);
    this.add("marks", { kind: MARK.doubt, place });
    this.lists.doubt(cause !== undefined);
    const { first = place, causes = {} } = totals.doubt ?? {};
    totals.doubt = cause && { first, causes: { ...causes, [cause]: place } };
    if (this.settlement) return;
    this.cause = place;
    this.madeWay.clear();
  }

  /** At the end of a step, and before the next settlement in it: no later fact follows from these. */
  endCause(): void {
    const version = this.settlement?.version ?? null;
    if (version !== null) this.add("versions", { version, place: this.rows.totals.place });
    // Only now, as a resync's own `through` is of the old numbering.
    if (this.settlement?.resync) this.renumber();
    [this.cause, this.settlement] = [null, null];
    if (this.madeWay.size > 0) this.madeWay.clear();
  }

  private renumber(): void {
    const { file, number } = this.rows;
    const never = `SET clearing = ${NEVER_CLEARED}`;
    const open = `WHERE ledger = ? AND clearing > ${NEVER_CLEARED}`;
    const approvals = `WHERE ledger = ? AND place IN (SELECT place FROM reservations ${open})`;
    file.run(`UPDATE facts ${never} ${approvals}`, number, number);
    file.run(`UPDATE reservations ${never} ${open}`, number);
  }

  private causeOnArrival({ id, reason }: Decision, source: Source): number | null {
    if (reason !== "released" && reason !== "covered") return null;
    const { file, number } = this.rows;
    const sql = `SELECT place FROM ids JOIN facts USING (ledger, place)
      WHERE ledger = ? AND id = ? AND role = ? AND (ownOnly IS NULL OR sentBy = ?)
      ORDER BY place DESC LIMIT 1`;
    return file.value<number>(sql, number, id, ID_ROLE[reason], tokenOf(source)) ?? null;
  }

  /** A step's own settlement is the first that it applies. Any later one was parked. */
  private senderOf(
    { status, version, previous }: SettlementRecorded,
    source: Source,
  ): string | null {
    const { file, number } = this.rows;
    if (previous === null) return tokenOf(source);
    const key = [number, version, previous];
    if (status === "parked") {
      file.run("INSERT OR IGNORE INTO parked VALUES (?, ?, ?, ?)", ...key, tokenOf(source));
    } else if (status !== "partial") {
      const sql =
        "DELETE FROM parked WHERE ledger = ? AND version = ? AND previous = ? RETURNING sentBy";
      const parkedBy = file.value<string | null>(sql, ...key);
      if (this.settlement) return parkedBy ?? null;
    }
    return tokenOf(source);
  }

  /** For the fact that is added next. A wait that expires is its own cause. */
  private causeAfterWait({ reason }: Decision, claims: readonly Claim[]): number | null {
    const expiries = claims.map(({ account }) => this.madeWay.get(account) ?? 0);
    const expiry = reason === "wait_expired" ? this.rows.totals.place + 1 : Math.max(...expiries);
    if (expiry === 0) return this.cause;
    for (const { account } of claims) this.madeWay.set(account, expiry);
    return expiry;
  }

  private reserve(approval: Approval, amounts: readonly AccountAmount[], entire: string[]): void {
    for (const { account, amount } of claimsView(amounts)) {
      const row = { ...approval, account, amount, entire: Number(entire.includes(account)) };
      this.add("reservations", row);
    }
  }

  /** Replaces the rows of the reservation approved at `place` with what it holds now. */
  private resize(place: number, { id, reserved }: HoldChanged, event: LedgerEvent | null): void {
    const { rows } = this;
    const approval = rows.fact(place, "Decision");
    const [clearing, unnumbered] = [sound(approval.clearing), sound(approval.unnumbered)];
    const [change] = rows.placesOf(id, ID_ROLE.change, 1, place);
    const before = change ? rows.fact(change, "HoldChanged") : approval;
    const sql = `DELETE FROM reservations WHERE ledger = ? AND account = ?
      AND unnumbered = ? AND clearing = ? AND place = ? RETURNING entire`;
    const entire: string[] = [];
    for (const { account } of before.fact.reserved) {
      if (sound(rows.file.value(sql, rows.number, account, unnumbered, clearing, place)))
        entire.push(account);
    }
    this.reserve({ place, clearing, unnumbered }, reserved, entireAfter(entire, reserved, event));
  }

  private endWait(id: string): { turn: Turn; claims: readonly Claim[] } {
    const { file, number, totals } = this.rows;
    const place = sound(this.rows.placesOf(id, ID_ROLE.waiting, 1)[0]);
    const [turn, claims] = [this.rows.turn(place), this.rows.waitingClaims(place)];
    file.run("DELETE FROM waiting WHERE ledger = ? AND place = ?", number, place);
    const sql = "DELETE FROM queues WHERE ledger = ? AND account = ? AND place = ?";
    for (const { account } of claims) file.run(sql, number, account, place);
    totals.waiting--;
    return { turn, claims };
  }

  /** Noted when it happens, since finding what was live at a past place would take a scan. */
  private way(account: string, turn: Turn): string | null {
    if (this.rows.totals.waiting === 0 && this.position(account).reserved === 0n) return null;
    return JSON.stringify(this.rows.way(account, turn));
  }

  private addFact(at: number, source: Source, more: Partial<FactRow> = {}): number {
    const { totals } = this.rows;
    const { entry, step, item, bytes } = source;
    const { settledVersion: version, lastDecision } = totals;
    const place = ++totals.place;
    if (at < totals.lastAt) this.add("marks", { kind: MARK.rewind, place });
    totals.lastAt = at;
    this.add("facts", { place, at, version, lastDecision, entry, step, item, bytes, ...more });
    return place;
  }

  private position(account: string): Position {
    const position = this.positions.get(account) ?? this.rows.lineAt(account);
    this.positions.set(account, position);
    return position;
  }

  private move(amounts: readonly AccountAmount[], role: number, place: number): void {
    for (const { account, amount } of amounts) {
      const { settled, reserved } = this.position(account);
      this.addLine(account, role, place, { settled, reserved: reserved + amount });
    }
  }

  private addLine(account: string, role: number, place: number, position: Position): void {
    this.positions.set(account, position);
    this.lists.move(account, position);
    const [settled, reserved] = [String(position.settled), String(position.reserved)];
    this.add("lines", { account, role, place, settled, reserved });
  }

  private add(table: string, row: object): void {
    insert(this.rows.file, table, this.rows.number, row);
  }
}
