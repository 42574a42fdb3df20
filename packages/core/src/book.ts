import { balanceOf } from "./accounts.js";
import { amend } from "./amendments.js";
import { nameOf, raiseDoubt } from "./doubt.js";
import type { Inquiry, LedgerEvent } from "./events.js";
import type { AccountLimits, Balance, DoubtCause, Fact, HoldState } from "./facts.js";
import { abort, commit, release } from "./holds.js";
import { checkFold } from "./invariants.js";
import { type CappedAccounts, limitsOf } from "./limits/breaches.js";
import { setLimit } from "./limits/set-limit.js";
import { steadyTime } from "./limits/tally.js";
import { nextDeadline, passTime, reportClock, stepClock } from "./passing-time.js";
import type { Signed } from "./principal.js";
import { standingOf } from "./reservations.js";
import { postingOf } from "./resync.js";
import { RetiredIds, trimWindows } from "./retired-ids.js";
import { takeReturn } from "./returns.js";
import { load, type SavedPiece, save } from "./saved.js";
import { type BookSettings, DEFAULT_SETTINGS, RULES_VERSION, type Settings } from "./settings.js";
import { settle } from "./settlements.js";
import { type Counts, type Primitives, State, versionOrNull } from "./state.js";
import { unreachable } from "./structures/invariant.js";
import { withdraw, withdrawEach } from "./withdrawals.js";

export interface BookCounts extends Readonly<Counts> {
  /** Accounts that have a reservation or a waiting withdrawal. */
  readonly trackedAccounts: number;
}

/** What could be read of a rejected settlement. Without a ledger, it may have been any one's. */
export interface Unreadable {
  readonly ledger: string | null;
  readonly version: number | null;
  readonly id: string | null;
}

/** Those that bear on what is already waiting, parked or in doubt. */
const WATCH_SETTINGS = ["rules", "failClosed", "maxGapMs", "maxSilenceMs", "maxWaitMs"] as const;

/** The ledgers of one partition. The same events at the same times always give the same facts. */
export class Book {
  readonly retired: RetiredIds;
  private readonly state: State;

  constructor(primitives: Primitives, settings: Settings = DEFAULT_SETTINGS) {
    this.state = new State({ rules: RULES_VERSION, ...settings }, primitives);
    this.retired = new RetiredIds(this.state);
  }

  get settings(): BookSettings {
    return this.state.settings;
  }

  /** Holds from the next event on. */
  set settings(settings: BookSettings) {
    const { state } = this;
    const isChanged = WATCH_SETTINGS.some(
      (name) => (settings[name] || 0) !== (state.settings[name] || 0),
    );
    state.settings = settings;
    if (isChanged) this.leavePending("settings");
  }

  /** The latest time folded. Only `stepClock` takes it back. */
  get time(): number {
    return this.state.time;
  }

  /** When a hold will expire, a wait will end, a limit will lapse or a feed will be overdue, if ever. */
  get nextDeadline(): number | null {
    return nextDeadline(this.state);
  }

  get counts(): BookCounts {
    let trackedAccounts = 0;
    for (const ledger of this.state.ledgers.values()) trackedAccounts += ledger.accounts.tracked;
    return { ...this.state.counts, trackedAccounts };
  }

  /** Moves to `time`, doing what falls due by then, and folds the event if there is one. */
  fold(event: LedgerEvent | null, time: number): Fact[] {
    this.begin(time);
    if (event) this.dispatch(event);
    return this.finish();
  }

  /** Folds the news that a record which may be a settlement was rejected before it got here. */
  foldUnreadable({ ledger, ...about }: Unreadable, time: number): Fact[] {
    const state = this.begin(time);
    const doubted = ledger === null ? state.ledgers.values() : [state.ledger(ledger)];
    const why = `${nameOf(about)} was rejected as it came in${ledger === null ? ", and nothing names its ledger" : ""}`;
    for (const each of doubted) raiseDoubt(state, each, "rejected", why, about, ledger !== null);
    return this.finish();
  }

  /** Folds the word of whoever feeds a ledger that it can no longer vouch for it. */
  foldBrokenFeed(ledger: string, why: string, time: number): Fact[] {
    const state = this.begin(time);
    raiseDoubt(state, state.ledger(ledger), "feed_broken", why);
    return this.finish();
  }

  /** Moves to `time`, and then by `byMs` without any time passing. A `problem` raises an alarm. */
  stepClock(time: number, byMs: number, problem: string | null): Fact[] {
    const state = this.begin(time);
    if (byMs !== 0) stepClock(state, byMs);
    if (problem !== null) reportClock(state, problem);
    return this.finish();
  }

  /** Settlements were lost unread. The next fold puts every ledger in doubt. */
  noteLostInput(): void {
    this.leavePending("input_lost");
  }

  doubtedLedgers(): string[] {
    const ledgers = [...this.state.ledgers.values()];
    return ledgers.filter(({ feed }) => feed.doubts.length > 0).map(({ name }) => name);
  }

  /** Why a ledger is in doubt; nothing if it is not. */
  doubts(ledger: string): DoubtCause[] {
    return [...new Set(this.state.peekLedger(ledger).feed.doubts.map(({ cause }) => cause))];
  }

  balance(ledger: string, account: string): Balance {
    return balanceOf(this.state.peekLedger(ledger), account);
  }

  /** With a later `time`, as its caps would stand then. */
  limits(name: string, account: string, time = this.time): AccountLimits | null {
    const { state } = this;
    const ledger = state.peekLedger(name);
    if (time <= state.time) return limitsOf(ledger, account, state);
    const later: CappedAccounts = {
      account: () => ledger.account(account),
      terms: () => ledger.terms(account),
      tally: (_, windowMs, now) =>
        ledger.tally(account, windowMs, steadyTime(state)).copy().moveTo(now),
    };
    return limitsOf(later, account, { time, steppedMs: state.steppedMs });
  }

  settledVersion(ledger: string): number | null {
    return versionOrNull(this.state.peekLedger(ledger).settledVersion);
  }

  standing(ledger: string, id: string): HoldState {
    return standingOf(this.state, this.state.peekLedger(ledger), id).state;
  }

  /** Of the approvals and holds that reserve anything. */
  reservedIds(ledger: string): string[] {
    const ids = this.state.withdrawalIds;
    const own = [...ids.allPins()].filter((reservation) => reservation.ledger.name === ledger);
    return own.map(({ ordinal }) => ids.id(ordinal));
  }

  /** The whole state as plain data. Nothing in the pieces changes when the book moves on. */
  save(): SavedPiece[] {
    return [...save(this.state)];
  }

  /** Takes the next saved piece into a new book. */
  load(piece: SavedPiece): void {
    load(this.state, piece);
    this.state.packAccounts();
  }

  private leavePending(what: State["pending"][number]): void {
    const { state } = this;
    if (state.settings.rules >= 2 && state.ledgers.size > 0)
      state.pending = [...state.pending, what];
  }

  private begin(time: number): State {
    this.state.facts = [];
    passTime(this.state, time);
    return this.state;
  }

  private finish(): Fact[] {
    const { state } = this;
    checkFold(state);
    trimWindows(state);
    state.packAccounts();
    return state.facts;
  }

  private dispatch(event: Signed<LedgerEvent>): void {
    const { state } = this;
    switch (event.type) {
      case "withdrawal":
        return withdraw(state, event);
      case "batch":
        return withdrawEach(state, event);
      case "settlement":
        return settle(state, event);
      case "resync":
        return settle(state, postingOf(event));
      case "release":
      case "void":
        return release(state, event);
      case "commit":
        return commit(state, event);
      case "amend":
        return amend(state, event);
      case "abort":
        return abort(state, event);
      case "inquiry":
        return this.answer(event);
      case "return":
        return takeReturn(state, event);
      case "limit":
        return setLimit(state, event);
      default:
        return unreachable(event);
    }
  }

  private answer({ ledger, account, correlationId }: Inquiry): void {
    const limits = this.limits(ledger, account);
    this.state.facts.push({
      type: "BalanceReported",
      ledger,
      account,
      ...this.balance(ledger, account),
      settledVersion: this.settledVersion(ledger),
      at: this.state.time,
      correlationId,
      ...(limits && { limits }),
    });
  }
}
