import { storedJson } from "../index/file.js";
import { type LedgerRows, reservationVersion, type Stored } from "../index/ledger-rows.js";
import { HOLD_VERSION, NO_VERSION, WAY_LENGTH, type Way } from "../index/schema.js";
import type { AccountAmountView, InTheWay, ShortfallView, Situation } from "../views.js";
import { amountsView, shortfallView, timeView } from "./format.js";

const CLEAR_WAY: Way = { reservations: [], waiting: [] };

/** What a withdrawal met when this fact answered it. */
export function pastSituation(
  ledger: LedgerRows,
  claims: readonly AccountAmountView[],
  { place, at, version, way, fact }: Stored<"Decision" | "WithdrawalWaiting">,
): Situation {
  const shortfall = shortfallView(fact.shortfall);
  return {
    at: timeView(at),
    settledVersion: version,
    balances: balancesAt(ledger, claims, place - 1),
    shortfall,
    inTheWay:
      shortfall &&
      inTheWay(ledger, shortfall.account, place - 1, way ? storedJson(way) : CLEAR_WAY),
  };
}

/** What a withdrawal that has waited since `arrival` meets now. */
export function presentSituation(
  ledger: LedgerRows,
  claims: readonly AccountAmountView[],
  arrival: number,
): Situation {
  const { place, lastAt, settledVersion } = ledger.totals;
  const shortfall = presentShortfall(ledger, claims, arrival);
  return {
    at: timeView(lastAt),
    settledVersion,
    balances: balancesAt(ledger, claims, place),
    shortfall,
    inTheWay:
      shortfall &&
      inTheWay(ledger, shortfall.account, place, ledger.way(shortfall.account, arrival)),
  };
}

/** In the order that the rules look: first for a claim that does not fit, then for a queue. */
export function presentShortfall(
  ledger: LedgerRows,
  claims: readonly AccountAmountView[],
  arrival: number,
): ShortfallView | null {
  const { file, number } = ledger;
  const shortfalls = claims.map(({ account, amount }) => {
    const { available } = amountsView(ledger.lineAt(account));
    return { account, requested: amount, available, behind: null };
  });
  const entire = `SELECT 1 FROM reservations INDEXED BY entire_reservations
    WHERE ledger = ? AND account = ? AND entire = 1`;
  const misfit = shortfalls.find((each) => isShort(each) || file.get(entire, number, each.account));
  if (misfit || file.turn(ledger.journal)?.isNaive) return misfit ?? null;
  for (const shortfall of shortfalls) {
    const sql = "SELECT min(place) AS place FROM queues WHERE ledger = ? AND account = ?";
    const place = file.get<{ place: number | null }>(sql, number, shortfall.account)?.place;
    if (!place || place >= arrival) continue;
    return { ...shortfall, behind: ledger.fact(place, "WithdrawalWaiting").fact.id };
  }
  return null;
}

export function isShort({ requested, available }: ShortfallView): boolean {
  return BigInt(available) < (requested === "all" ? 1n : BigInt(requested));
}

function balancesAt(
  ledger: LedgerRows,
  claims: readonly AccountAmountView[],
  place: number,
): Situation["balances"] {
  return claims.map(({ account, amount }) => ({
    account,
    requested: amount,
    ...amountsView(ledger.lineAt(account, place)),
  }));
}

function inTheWay(ledger: LedgerRows, account: string, place: number, way: Way): InTheWay {
  const reservations = way.reservations.map(([approved, amount]) => {
    const { fact, version: settled } = ledger.fact(approved, "Decision");
    const version = reservationVersion(fact, settled);
    const isHold = version === HOLD_VERSION;
    return { id: fact.id, amount, version: version <= NO_VERSION ? fact.version : version, isHold };
  });
  const listed = reservations.reduce((sum, { amount }) => sum + BigInt(amount), 0n);
  return {
    account,
    reservations,
    otherReserved: String(ledger.lineAt(account, place).reserved - listed),
    waiting: way.waiting.slice(0, WAY_LENGTH).map(([arrived, amount]) => ({
      id: ledger.fact(arrived, "WithdrawalWaiting").fact.id,
      amount,
    })),
    moreWaiting: way.waiting.length > WAY_LENGTH,
  };
}
