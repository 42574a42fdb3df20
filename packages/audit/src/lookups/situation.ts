import {
  type Claim,
  countedVersion,
  findObstacle,
  isHold,
  NO_VERSION,
  type Shortfall,
  versionOrNull,
} from "@earmark/core";
import { storedJson } from "../index/file.js";
import type { LedgerRows, Stored } from "../index/ledger-rows.js";
import { termsAt } from "../index/limit-rows.js";
import { type FactRow, WAY_LENGTH, type Way } from "../index/schema.js";
import type { InTheWay, Situation, Time } from "../views.js";
import { waitsUntil } from "./deadlines.js";
import { doubtBefore } from "./doubt.js";
import { amountsView, shortfallView, timeView } from "./format.js";
import { limitsAt } from "./limits.js";

const CLEAR_WAY: Way = { reservations: [], waiting: [] };

/** What a withdrawal met when this fact answered it. */
export function pastSituation(
  ledger: LedgerRows,
  claims: readonly Claim[],
  { place, at, version, way, fact }: Stored<"Decision" | "WithdrawalWaiting">,
): Situation {
  const moment = { place: place - 1, at, version, timedAt: place };
  return situation(ledger, claims, moment, fact.shortfall, way ? storedJson(way) : CLEAR_WAY);
}

/** What a withdrawal that has waited since `arrival` meets now. */
export function presentSituation(ledger: LedgerRows, arrival: number): Situation {
  const { place, lastAt: at, settledVersion: version } = ledger.totals;
  const claims = ledger.waitingClaims(arrival);
  const shortfall = presentShortfall(ledger, claims, arrival);
  const way = shortfall ? ledger.way(shortfall.account, ledger.turn(arrival)) : CLEAR_WAY;
  return situation(ledger, claims, { place, at, version, timedAt: place }, shortfall, way);
}

export function presentShortfall(
  ledger: LedgerRows,
  claims: readonly Claim[],
  arrival: number,
): Shortfall | null {
  const accounts = {
    account: (name: string) => ledger.account(name),
    terms: (name: string) => termsAt(ledger, name),
  };
  return findObstacle(ledger.settings, accounts, claims, ledger.turn(arrival))?.shortfall ?? null;
}

/** What can end the wait that began at `arrival`, besides the money and its version. */
export interface Prospect {
  readonly isHalted: boolean;
  readonly until: Time | null;
}

export function prospectOf(ledger: LedgerRows, arrival: number): Prospect {
  const until = waitsUntil(ledger, arrival);
  return {
    isHalted: doubtBefore(ledger)?.halted === true,
    until: until === null ? null : timeView(until),
  };
}

/** After `place`, at the time of the fact `timedAt`. */
type Instant = Pick<FactRow, "place" | "at" | "version"> & { readonly timedAt: number };

function situation(
  ledger: LedgerRows,
  claims: readonly Claim[],
  { place, at, version, timedAt }: Instant,
  shortfall: Shortfall | null,
  way: Way,
): Situation {
  return {
    at: timeView(at),
    settledVersion: version,
    balances: claims.map(({ account, amount }) => ({
      account,
      requested: String(amount),
      ...amountsView(ledger.lineAt(account, place)),
      ...limitsAt(ledger, account, { place: timedAt }, place),
    })),
    shortfall: shortfallView(shortfall),
    inTheWay: shortfall && inTheWay(ledger, shortfall.account, place, way),
    ...(doubtBefore(ledger, place + 1)?.code === "ledger_in_doubt" && { inDoubt: true }),
  };
}

function inTheWay(ledger: LedgerRows, account: string, place: number, way: Way): InTheWay {
  const reservations = way.reservations.map(([approved, amount]) => {
    const { fact, version: settled } = ledger.fact(approved, "Decision");
    const counted = versionOrNull(countedVersion(fact, settled ?? NO_VERSION));
    const version = isHold(fact) ? fact.version : counted;
    return { id: fact.id, amount, version, isHold: isHold(fact) };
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
