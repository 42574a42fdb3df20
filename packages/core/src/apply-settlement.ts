import { balanceOf, setBalance } from "./accounts.js";
import type { AccountAmount, CoveredAmount, Settlement } from "./events.js";
import type { AlarmCode, BalanceChange, HoldState } from "./facts.js";
import { reportHold } from "./hold-reports.js";
import { endReservation, resizeReservation, standingOf } from "./reservations.js";
import { raiseAlarm, reportSettlement } from "./settlement-reports.js";
import type { Ledger, Reservation, State } from "./state.js";
import { retryWaiting } from "./waiting.js";

/** Keeps one `BalancesChanged` well within a topic's record limit. */
const BALANCES_PER_FACT = 1000;

const COVER_ALARMS: Partial<Record<HoldState, AlarmCode>> = {
  unknown: "cover_unknown",
  waiting: "cover_waiting",
  expired: "cover_expired",
};

/** Applies the changes, clears what is covered, then retries the waiting. */
export function applySettlement(state: State, ledger: Ledger, settlement: Settlement): void {
  const { version, covers } = settlement;
  const through = covers ? covers.through : version;
  if (version !== null) ledger.settledVersion = version;
  reportSettlement(state, ledger, settlement, "applied", through);

  const deltas = new Map<string, bigint>();
  for (const { account, delta, balance } of settlement.changes) {
    const before = ledger.balances.get(account) ?? 0n;
    const after = balance ?? before + (delta ?? 0n);
    setBalance(ledger, account, after);
    deltas.set(account, (deltas.get(account) ?? 0n) + after - before);
  }

  const clearing = new Clearing(state, ledger, settlement);
  // What is named goes first, so that `through` in the same settlement does not make it look unknown.
  for (const paid of covers?.amounts ?? []) clearing.clearAmount(paid);
  for (const id of new Set(covers?.ids)) clearing.clearNamed(id);
  if (through !== null) ledger.reservations.takeThrough(through, (due) => clearing.clearWhole(due));

  // Sorted, because the order of clearing differs after a restart from a snapshot.
  const onlyCleared = [...clearing.cleared.keys()].filter((account) => !deltas.has(account)).sort();
  const touched = [...deltas.keys()].concat(onlyCleared);
  for (let start = 0; start < touched.length; start += BALANCES_PER_FACT) {
    const balances = touched
      .slice(start, start + BALANCES_PER_FACT)
      .map((account): BalanceChange => {
        const { settled, reserved } = balanceOf(ledger, account);
        const cleared = clearing.cleared.get(account) ?? 0n;
        return { account, delta: deltas.get(account) ?? 0n, cleared, settled, reserved };
      });
    const { id: settlementId } = settlement;
    state.facts.push({
      type: "BalancesChanged",
      ledger: ledger.name,
      settlementId,
      version,
      balances,
      at: state.time,
    });
    for (const balance of balances)
      if (deltas.has(balance.account)) checkBalance(state, settlement, balance);
  }
  retryWaiting(state, ledger, touched);
}

/** The ledger is believed, but someone must hear that promises exceed the money. */
function checkBalance(state: State, settlement: Settlement, balance: BalanceChange): void {
  const { account, settled, reserved } = balance;
  if (settled >= reserved) return;
  const shortfall = reserved - settled;
  const message = `${JSON.stringify(account)} is short by ${shortfall}: its balance is ${settled}, with ${reserved} reserved`;
  const code = settled < 0n ? "negative_balance" : "below_reserved";
  raiseAlarm(state, settlement, code, message, { account, shortfall });
}

/** The reservations that one settlement clears, totalled by account. */
class Clearing {
  readonly cleared = new Map<string, bigint>();
  private readonly paidOff = new Set<string>();

  constructor(
    private readonly state: State,
    private readonly ledger: Ledger,
    private readonly settlement: Settlement,
  ) {}

  clearWhole(reservation: Reservation): void {
    for (const amount of reservation.amounts) this.count(amount);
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
      this.count({ account, amount: amount < held ? amount : held });
      const entire = reservation.entire?.filter((name) => name !== account || amount < held);
      resizeReservation(this.state, reservation, rest, entire ?? null);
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
    return null;
  }

  private count({ account, amount }: AccountAmount): void {
    this.cleared.set(account, (this.cleared.get(account) ?? 0n) + amount);
  }

  private report(id: string): void {
    reportHold(this.state, { ledger: this.ledger.name, id, correlationId: null }, "settle", "done");
  }
}
