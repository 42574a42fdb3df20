import { balanceOf } from "./accounts.js";
import { amend } from "./amendments.js";
import { type Inquiry, type LedgerEvent, withdrawalsOf } from "./events.js";
import type { Balance, Fact, HoldState } from "./facts.js";
import { abort, commit, expireHolds, release } from "./holds.js";
import { checkFold } from "./invariants.js";
import { standingOf } from "./reservations.js";
import { load, type SavedPiece, save } from "./saved.js";
import { type BookSettings, DEFAULT_SETTINGS, RULES_VERSION, type Settings } from "./settings.js";
import { settle } from "./settlements.js";
import { type Counts, type Primitives, State, versionOrNull } from "./state.js";
import { unreachable } from "./structures/invariant.js";
import { withdraw } from "./withdrawals.js";

export interface BookCounts extends Readonly<Counts> {
  /** Accounts that have a reservation or a waiting withdrawal. */
  readonly trackedAccounts: number;
}

/** The ledgers of one partition. The same events at the same times always give the same facts. */
export class Book {
  private readonly state: State;

  constructor(primitives: Primitives, settings: Settings = DEFAULT_SETTINGS) {
    this.state = new State({ rules: RULES_VERSION, ...settings }, primitives);
  }

  get settings(): BookSettings {
    return this.state.settings;
  }

  /** Holds from the next event on. */
  set settings(settings: BookSettings) {
    this.state.settings = settings;
  }

  /** The latest time folded. It never goes back. */
  get time(): number {
    return this.state.time;
  }

  /** When the next hold expires, if any will. */
  get nextDeadline(): number | null {
    return this.state.deadlines.peek()?.expiresAt ?? null;
  }

  get counts(): BookCounts {
    let trackedAccounts = 0;
    for (const ledger of this.state.ledgers.values()) trackedAccounts += ledger.tracked.size;
    return { ...this.state.counts, trackedAccounts };
  }

  /** Moves to `time`, expiring the holds that are due by then, and folds the event if there is one. */
  fold(event: LedgerEvent | null, time: number): Fact[] {
    const { state } = this;
    state.facts = [];
    if (time > state.time) {
      state.time = time;
      expireHolds(state);
    }
    if (event) this.dispatch(event);
    checkFold(state);
    state.withdrawalIds.trim(state.settings.idWindow);
    state.settlementIds.trim(state.settings.idWindow);
    state.amendmentIds.trim(state.settings.idWindow);
    return state.facts;
  }

  balance(ledger: string, account: string): Balance {
    return balanceOf(this.state.peekLedger(ledger), account);
  }

  settledVersion(ledger: string): number | null {
    return versionOrNull(this.state.peekLedger(ledger).settledVersion);
  }

  standing(ledger: string, id: string): HoldState {
    return standingOf(this.state, this.state.peekLedger(ledger), id).state;
  }

  /** The whole state as plain data. Nothing in the pieces changes when the book moves on. */
  save(): SavedPiece[] {
    return [...save(this.state)];
  }

  /** Takes the next saved piece into a new book. */
  load(piece: SavedPiece): void {
    load(this.state, piece);
  }

  private dispatch(event: LedgerEvent): void {
    const { state } = this;
    switch (event.type) {
      case "withdrawal":
        return withdraw(state, event);
      case "batch":
        for (const withdrawal of withdrawalsOf(event)) withdraw(state, withdrawal);
        return;
      case "settlement":
        return settle(state, event);
      case "release":
        return release(state, event);
      case "commit":
        return commit(state, event);
      case "amend":
        return amend(state, event);
      case "abort":
        return abort(state, event);
      case "inquiry":
        return this.answer(event);
      default:
        return unreachable(event);
    }
  }

  private answer({ ledger, account, correlationId }: Inquiry): void {
    this.state.facts.push({
      type: "BalanceReported",
      ledger,
      account,
      ...this.balance(ledger, account),
      settledVersion: this.settledVersion(ledger),
      at: this.state.time,
      correlationId,
    });
  }
}
