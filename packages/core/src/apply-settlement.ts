import { clearsUnnumbered, entireAfter } from "./approvals.js";
import type { AccountAmount, Change, CoveredAmount } from "./events.js";
import type { AlarmCode, BalanceChange, HoldState } from "./facts.js";
import { foretell } from "./foretold.js";
import { reportHold } from "./hold-reports.js";
import { rememberPayment } from "./payments.js";
import { accountOf, endReservation, resizeReservation, standingOf } from "./reservations.js";
import { raiseAlarm, reportSettlement } from "./settlement-reports.js";
import type { Account, Ledger, Posting, Reservation, State, Waiter } from "./state.js";
import { LOOKAHEAD } from "./structures/hash-table.js";
import { present } from "./structures/invariant.js";
import { endWait } from "./waiting.js";

/** Keeps one `BalancesChanged` well within a topic's record limit. */
const BALANCES_PER_FACT = 1000;

const COVER_ALARMS: Partial<Record<HoldState, AlarmCode>> = {
  unknown: "cover_unknown",
  waiting: "cover_waiting",
  expired: "cover_expired",
};

const nameIn = ({ account }: Change): string => account;

/** As much of a settlement as bears on money. */
type Entries = Pick<Posting, "ledger" | "id" | "version" | "changes" | "covers" | "resync">;

/** Applies the changes, and clears what is covered. Returns the accounts on which to retry the waiting. */
export function applySettlement(state: State, ledger: Ledger, settlement: Posting): string[] {
  const { version, covers } = settlement;
  const through = covers ? covers.through : version;
  if (version !== null) ledger.settledVersion = version;
  reportSettlement(state, ledger, settlement, "applied", through);
  return applyChanges(state, ledger, settlement, through);
}

/** The same, once whatever brings them has been reported. */
export function applyChanges(
  state: State,
  ledger: Ledger,
  settlement: Entries,
  through: number | null,
): string[] {
  const { version, covers } = settlement;
  const touches: Touch[] = [];
  let index = 0;
  for (const { account, delta, balance, revision } of settlement.changes) {
    if (index++ % LOOKAHEAD === 0) ledger.accounts.prefetch(settlement.changes, index - 1, nameIn);
    if (revision !== undefined) {
      if (revision <= (ledger.revisions.get(account) ?? -1)) continue;
      ledger.revisions.set(account, revision);
    }
    const kept = ledger.accounts.keep(account);
    const after = balance ?? kept.settled + (delta ?? 0n);
    touch(touches, kept);
    kept.settled = after;
  }
  const changedCount = touches.length;

  const clearing = new Clearing(state, ledger, settlement, touches);
  // What is named goes first, so that `through` in the same settlement does not make it look unknown.
  for (const paid of covers?.amounts ?? []) clearing.clearAmount(paid);
  for (const id of new Set(covers?.ids)) clearing.clearNamed(id);
  if (through !== null) {
    const clear = (due: Reservation): void => clearing.clearWhole(due);
    ledger.reservations.takeThrough(through, clear);
    if (clearsUnnumbered(state.settings)) ledger.unnumbered.takeThrough(through, clear);
  }

  // Those without a change are sorted, because the order of clearing differs after a snapshot.
  const changes = touches.map(finish);
  const names = changes.map(({ account }) => account);
  const onlyCleared = changes.splice(changedCount).sort((a, b) => (a.account < b.account ? -1 : 1));
  const all = changes.concat(onlyCleared);
  for (let start = 0; start < all.length; start += BALANCES_PER_FACT) {
    const balances = all.slice(start, start + BALANCES_PER_FACT);
    const { id: settlementId } = settlement;
    state.facts.push({
      type: "BalancesChanged",
      ledger: ledger.name,
      settlementId,
      version,
      balances,
      at: state.time,
    });
    for (const balance of balances.slice(0, Math.max(0, changedCount - start)))
      checkBalance(state, ledger, settlement, balance);
  }
  // Only now, so that no decision comes between a settlement's own facts.
  const unblocked = [...clearing.paidWaiters].flatMap((waiter) =>
    endWait(state, ledger, waiter, "covered"),
  );
  return names.concat(unblocked);
}

/** An account as a settlement found it. */
interface Touch {
  readonly account: Account;
  readonly settled: bigint;
  readonly reserved: bigint;
}

/** Before the account is changed. */
function touch(touches: Touch[], account: Account): void {
  if (account.touch >= 0) return;
  account.touch =
    touches.push({ account, settled: account.settled, reserved: account.reserved }) - 1;
}

function finish(before: Touch): BalanceChange {
  const { account } = before;
  const { name, settled, reserved } = account;
  account.touch = -1;
  const [delta, cleared] = [settled - before.settled, before.reserved - reserved];
  return { account: name, delta, cleared, settled, reserved };
}

/** The ledger is believed, but someone must hear that promises exceed the money. */
function checkBalance(
  state: State,
  ledger: Ledger,
  settlement: Entries,
  balance: BalanceChange,
): void {
  const { account, settled, reserved } = balance;
  if (settled >= reserved) return;
  const overdraft = ledger.terms(account).overdraft ?? 0n;
  const shortfall = reserved - settled - overdraft;
  if (shortfall <= 0n) return;
  const credit = overdraft > 0n ? ` and an overdraft of ${overdraft}` : "";
  const message = `${JSON.stringify(account)} is short by ${shortfall}: its balance is ${settled}, with ${reserved} reserved${credit}`;
  const code = settled < -overdraft ? "negative_balance" : "below_reserved";
  raiseAlarm(state, settlement, code, message, { account, shortfall });
}

/** The reservations that one settlement clears, totalled by account. */
class Clearing {
  /** They were paid before they were approved, and must not be approved now. */
  readonly paidWaiters = new Set<Waiter>();
  private readonly paidOff = new Set<string>();

  constructor(
    private readonly state: State,
    private readonly ledger: Ledger,
    private readonly settlement: Entries,
    private readonly touches: Touch[],
  ) {}

  clearWhole(reservation: Reservation): void {
    for (const held of reservation.amounts) touch(this.touches, accountOf(reservation, held));
    const { hold, amounts } = reservation;
    if (hold?.isPayout && this.state.settings.rules >= 3) {
      const most = amounts.map((held) => this.mostPaid(accountOf(reservation, held), held));
      rememberPayment(this.state, this.ledger, hold.id, { isReturned: false, amounts: most });
    }
    endReservation(this.state, reservation, "settled");
  }

  clearNamed(id: string): void {
    const reservation = this.paidOff.has(id) ? null : this.find(id);
    if (!reservation) return;
    this.clearWhole(reservation);
    this.report(id);
  }

  clearAmount({ id, account, amount }: CoveredAmount): void {
    const reservation = this.find(id);
    if (!reservation) return;
    const held = reservation.amounts.find((each) => each.account === account)?.amount ?? 0n;
    if (amount > held) {
      const message = `the settlement covers ${amount} of ${JSON.stringify(id)} on ${JSON.stringify(account)}, where it holds ${held}`;
      raiseAlarm(this.state, this.settlement, "cover_exceeded", message, {
        id,
        account,
        shortfall: amount - held,
      });
    }
    if (held === 0n) return;
    const rest = reservation.amounts
      .map((each) => (each.account === account ? { account, amount: held - amount } : each))
      .filter((each) => each.amount > 0n);
    if (rest.length === 0) {
      this.clearWhole(reservation);
      this.paidOff.add(id);
    } else {
      touch(this.touches, this.ledger.account(account));
      resizeReservation(this.state, reservation, rest, entireAfter(reservation.entire, rest, null));
    }
    this.report(id);
  }

  private find(id: string): Reservation | null {
    const { state, reservation } = standingOf(this.state, this.ledger, id);
    if (reservation) return reservation;
    const message = `the settlement covers ${JSON.stringify(id)}, which is ${state}`;
    raiseAlarm(this.state, this.settlement, COVER_ALARMS[state] ?? "cover_not_reserved", message, {
      id,
    });
    if (this.state.settings.rules < 2) return null;
    if (state === "unknown") foretell(this.state, this.ledger, id, "covered");
    const waiter = this.ledger.waiting.get(id);
    if (waiter) this.paidWaiters.add(waiter);
    return null;
  }

  /** A resync does not tell what it took from an account, since it may mend much else. */
  private mostPaid(touched: Account, { account, amount }: AccountAmount): AccountAmount {
    const taken = present(this.touches[touched.touch]).settled - touched.settled;
    if (this.settlement.resync || taken >= amount) return { account, amount };
    return { account, amount: taken > 0n ? taken : 0n };
  }

  private report(id: string): void {
    reportHold(this.state, { ledger: this.ledger.name, id, correlationId: null }, "settle", "done");
  }
}
