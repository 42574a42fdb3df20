import {
  type AccountAmount,
  type Alarm,
  type BalancesChanged,
  type BookSettings,
  type CapsAdjusted,
  type Claim,
  clearingVersion,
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
import { avroOutputs, type Output } from "@earmark/protocol";
import { claimsView } from "../lookups/format.js";
import { type IndexFile, sound } from "./file.js";
import { insert, LedgerRows } from "./ledger-rows.js";
import { adjustBuckets, countedIn, DEFAULTS } from "./limit-rows.js";
import { LineWriter } from "./line-writer.js";
import { ListWriter } from "./list-writer.js";
import { followReturn } from "./payout-writer.js";
import { ReservationWriter } from "./reservation-writer.js";
import { type Approved, encodeRun } from "./runs.js";
import { type FactRow, ID_ROLE, LAST_PLACE, LINE_ROLE, MARK, NEVER_CLEARED } from "./schema.js";

/** Where the log has a fact, and the withdrawal in that step which it answers, if any. */
export type Source = Pick<FactRow, "entry" | "step" | "item"> & {
  readonly request: Withdrawal | null;
  /** Of the step's event. */
  readonly sentBy: Principal | undefined;
};

const tokenOf = ({ sentBy }: Source): string | null => sentBy?.name ?? null;

const turnOnArrival = ({ request }: Source): Turn => ({
  priority: request?.priority ?? 0,
  arrival: LAST_PLACE,
});

/** Turns one ledger's facts into rows. What they leave unsaid, it asks the core. */
export class LedgerWriter {
  readonly lines: LineWriter;
  private readonly rows: LedgerRows;
  private readonly lists: ListWriter;
  private readonly reservations: ReservationWriter;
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
    this.lines = new LineWriter(this.rows);
    this.lists = new ListWriter(this.rows);
    this.reservations = new ReservationWriter(this.rows);
  }

  /** Before the transaction ends. */
  flush(): void {
    const { file, totals, number } = this.rows;
    file.run("UPDATE ledgers SET totals = ? WHERE number = ?", JSON.stringify(totals), number);
    this.lines.flush();
    this.lists.flush();
    this.reservations.flush();
  }

  /** Does for each of a run what `decision` would. */
  approvals(run: readonly Approved[], source: Source, settings: BookSettings): void {
    const { totals } = this.rows;
    const { output: head } = sound(run[0]);
    const clearing = clearingVersion(head, totals.settledVersion ?? NO_VERSION);
    const unnumbered = Number(isUnnumbered(settings, head));
    const more = { clearing, unnumbered, sentBy: tokenOf(source), sequence: head.sequence };
    const first = this.addRow(encodeRun(head, run), run.length, head.decidedAt, source, more);
    const approval = { first, clearing, unnumbered };
    let place = first;
    for (const { output } of run) {
      totals.place = totals.lastDecision = place;
      this.addId(output.id, ID_ROLE.decision, place);
      for (const claim of output.reserved) {
        this.reservations.add(approval, place, claim);
        this.lines.move(claim.account, LINE_ROLE.approval, place, claim.amount);
      }
      if (totals.hasLimits) adjustBuckets(this.rows, countedIn(this.rows, output), source);
      place++;
    }
    totals.decisions.SufficientBalance += run.length;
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
    const place = this.addFact(decision, decision.decidedAt, source, {
      cause: waited ? this.causeAfterWait(decision, claims) : this.causeOnArrival(decision, source),
      way: shortfall && this.way(shortfall.account, waited?.turn ?? turnOnArrival(source)),
      clearing,
      unnumbered,
      sentBy: waited ? null : tokenOf(source),
    });
    totals.lastDecision = place;
    totals.decisions[outcome]++;
    this.lists.decision(decision, place, source);
    this.addId(id, decision.original ? ID_ROLE.repeat : ID_ROLE.decision, place);

    if (outcome === "SufficientBalance") {
      const [approval, entire] = [{ first: place, clearing, unnumbered }, entireOf(claims)];
      for (const claim of decision.reserved)
        this.reservations.add(approval, place, claim, entire.includes(claim.account));
      this.move(decision.reserved, LINE_ROLE.approval, place);
      if (totals.hasLimits) adjustBuckets(this.rows, countedIn(this.rows, decision), source);
    } else {
      for (const { account } of claims) this.lines.move(account, LINE_ROLE.refusal, place, 0n);
    }
  }

  waiting(fact: WithdrawalWaiting, source: Source, settings: BookSettings): void {
    const { id, at, repeat, shortfall } = fact;
    const place = this.addFact(fact, at, source, {
      way: shortfall && this.way(shortfall.account, turnOnArrival(source)),
      sentBy: tokenOf(source),
    });
    this.addId(id, repeat ? ID_ROLE.repeat : ID_ROLE.waiting, place);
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
    const place = this.addFact(fact, fact.at, source, { sentBy });
    [this.cause, this.settlement] = [place, { ...fact, place }];
    if (!fact.resync) return;
    totals.resync = place;
    this.add("marks", { kind: MARK.resync, place });
    if (fact.version === null || fact.version > before) return;
    this.add("marks", { kind: MARK.renumbering, place });
    const sql = "DELETE FROM versions WHERE ledger = ? AND version >= ?";
    this.rows.file.run(sql, this.rows.number, fact.version);
  }

  payoutReturned(fact: PayoutReturned, source: Source): void {
    const { id, status, at } = fact;
    const place = this.addFact(fact, at, source, { sentBy: tokenOf(source) });
    this.addId(id, status === "applied" ? ID_ROLE.returned : ID_ROLE.repeat, place);
    if (status !== "applied") return;
    [this.cause, this.settlement] = [place, { version: null, through: null, place }];
    followReturn(this.rows, id);
    this.madeWay.clear();
  }

  balancesChanged({ balances }: BalancesChanged, settings: BookSettings): void {
    const { place, through } = sound(this.settlement);
    const accounts: string[] = [];
    for (const balance of balances) {
      this.lines.settle(balance.account, place, balance);
      if (balance.cleared !== 0n) accounts.push(balance.account);
    }
    if (through !== null && accounts.length > 0)
      this.reservations.clear(accounts, through, place, settings);
  }

  holdChanged(fact: HoldChanged, source: Source, event: LedgerEvent | null): void {
    const { id, at, action, result } = fact;
    const place = this.addFact(fact, at, source, {
      cause: action === "settle" ? this.cause : null,
      sentBy: action === event?.type ? tokenOf(source) : null,
      ownOnly: fact.remembered && source.sentBy?.ownOnly ? 1 : null,
    });
    if (fact.remembered) this.addId(id, ID_ROLE.released, place);
    if (result !== "done") return this.addId(id, ID_ROLE.repeat, place);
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
    this.addId(id, ID_ROLE.change, place);
    this.lists.holdChanged(fact, decided, place, source);
    this.move(fact.moved, LINE_ROLE.movement, place);
  }

  limitChanged(fact: LimitChanged, source: Source): void {
    const { account, status, at } = fact;
    if (status === "duplicate") return;
    const place = this.addFact(fact, at, source, {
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
      this.addId(id, ID_ROLE.covered, place);
  }

  /** An alarm that the ledger is in doubt, or no longer. */
  doubt(fact: Alarm, source: Source): void {
    const { at, cause } = fact;
    const { totals } = this.rows;
    const place = this.addFact(fact, at, source);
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
    if (this.settlement?.resync) this.reservations.renumber();
    [this.cause, this.settlement] = [null, null];
    if (this.madeWay.size > 0) this.madeWay.clear();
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

  /** Replaces the rows of the reservation approved at `place` with what it holds now. */
  private resize(place: number, { id, reserved }: HoldChanged, event: LedgerEvent | null): void {
    const { rows } = this;
    const approval = rows.fact(place, "Decision");
    const [clearing, unnumbered] = [sound(approval.clearing), sound(approval.unnumbered)];
    const [change] = rows.placesOf(id, ID_ROLE.change, 1, place);
    const before = change ? rows.fact(change, "HoldChanged") : approval;
    this.reservations.resize(
      { first: approval.first, clearing, unnumbered },
      place,
      [before.fact.reserved, reserved],
      (entire) => entireAfter(entire, reserved, event),
    );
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
    if (this.rows.totals.waiting === 0 && this.lines.reserved(account) === 0n) return null;
    return JSON.stringify(this.rows.way(account, turn, this.reservations.firstUnwritten(account)));
  }

  private addFact(fact: Output, at: number, source: Source, more: Partial<FactRow> = {}): number {
    return this.addRow(avroOutputs.encode(fact), 1, at, source, more);
  }

  /** Gives the first of its `count` places. */
  private addRow(
    bytes: Buffer,
    count: number,
    at: number,
    source: Source,
    more: Partial<FactRow>,
  ): number {
    const { file, number, totals } = this.rows;
    const { entry, step, item } = source;
    const { cause, way, clearing, unnumbered, sentBy, ownOnly, sequence } = more;
    const place = totals.place + 1;
    totals.place += count;
    if (at < totals.lastAt) this.add("marks", { kind: MARK.rewind, place });
    totals.lastAt = at;
    file.queue(
      "INSERT OR FAIL INTO facts",
      ...[number, place, at, totals.settledVersion, totals.lastDecision, entry, step, item],
      ...[cause, way, clearing, unnumbered, sentBy, ownOnly, count, sequence, bytes],
    );
    return place;
  }

  private addId(id: string, role: number, place: number): void {
    this.rows.file.queue("INSERT OR FAIL INTO ids", this.rows.number, id, role, place);
  }

  private move(amounts: readonly AccountAmount[], role: number, place: number): void {
    for (const { account, amount } of amounts) this.lines.move(account, role, place, amount);
  }

  private add(table: string, row: object): void {
    insert(this.rows.file, table, this.rows.number, row);
  }
}
