import { isKept, keep } from "./content.js";
import { nameOf, raiseDoubt } from "./doubt.js";
import type { Settlement } from "./events.js";
import { reject } from "./rejections.js";
import { exactContent } from "./settlement-memory.js";
import { itemsIn } from "./settlement-parts.js";
import { raiseAlarm, reportSettlement } from "./settlement-reports.js";
import type { Ledger, Parked, State } from "./state.js";
import { present } from "./structures/invariant.js";

export function storeParked(
  state: State,
  ledger: Ledger,
  settlement: Settlement,
  since: number | null,
): void {
  const previous = present(settlement.previous);
  const parked: Parked = {
    settlement,
    previous,
    version: present(settlement.version),
    since,
    heapIndex: -1,
    versionIndex: -1,
  };
  const rivals = ledger.parked.get(previous);
  if (rivals) rivals.push(parked);
  else ledger.parked.set(previous, [parked]);
  ledger.parkedByVersion.add(parked);
  ledger.parkedByAge.add(parked);
  state.counts.parked++;
  state.parkedItems += itemsIn(settlement);
}

function unpark(state: State, ledger: Ledger, parked: Parked): void {
  const rivals = present(ledger.parked.get(parked.previous));
  rivals.splice(rivals.indexOf(parked), 1);
  if (rivals.length === 0) ledger.parked.delete(parked.previous);
  ledger.parkedByVersion.remove(parked);
  ledger.parkedByAge.remove(parked);
  state.counts.parked--;
  state.parkedItems -= itemsIn(parked.settlement);
}

/** Sets a settlement aside until the settled version equals its `previous`. */
export function park(state: State, ledger: Ledger, settlement: Settlement, previous: number): void {
  const rivals = ledger.parked.get(previous) ?? [];
  const [rival] = rivals;
  if (
    rival &&
    !isKept(keep(exactContent(state, rival.settlement)), exactContent(state, settlement))
  ) {
    raiseDoubt(
      state,
      ledger,
      "conflict",
      `two different settlements claim to follow version ${previous}`,
      settlement,
    );
  }
  if (rivals.some(({ version }) => version === settlement.version)) {
    return reportSettlement(state, ledger, settlement, "parked");
  }
  const { maxParked, maxSettlementItems } = state.settings;
  if (
    state.counts.parked >= maxParked ||
    state.parkedItems + itemsIn(settlement) > maxSettlementItems
  ) {
    const message = `no more settlements can be parked; send version ${previous} first, then this one again`;
    return reject(state, settlement, "too_many_parked", message);
  }
  storeParked(state, ledger, settlement, state.settings.rules < 2 ? null : state.time);
  reportSettlement(state, ledger, settlement, "parked");
  if (previous < ledger.settledVersion) {
    const message = `it follows version ${previous}, but the ledger is already at ${ledger.settledVersion}`;
    raiseAlarm(state, settlement, "settlement_unreachable", message);
    raiseDoubt(
      state,
      ledger,
      "conflict",
      `${nameOf(settlement)} is of another history: ${message}`,
      settlement,
    );
  }
}

export function takeNextParked(state: State, ledger: Ledger): Settlement | undefined {
  const next = ledger.parked.get(ledger.settledVersion)?.[0];
  if (next) unpark(state, ledger, next);
  return next?.settlement;
}

/** Lets go of those up to a version, unapplied. */
export function dropParked(
  state: State,
  ledger: Ledger,
  through: number,
  then?: (settlement: Settlement) => void,
): void {
  const dropped: Parked[] = [];
  ledger.parkedByVersion.takeThrough(through, (parked) => dropped.push(parked));
  dropped.sort((a, b) => a.version - b.version || a.previous - b.previous);
  for (const parked of dropped) {
    unpark(state, ledger, parked);
    reportSettlement(state, ledger, parked.settlement, "stale");
    then?.(parked.settlement);
  }
}

export function dropOvertaken(state: State, ledger: Ledger): void {
  dropParked(state, ledger, ledger.settledVersion, (settlement) => {
    const message = `the ledger reached version ${ledger.settledVersion} while it was parked, so it was never applied`;
    raiseAlarm(state, settlement, "settlement_overtaken", message);
    raiseDoubt(
      state,
      ledger,
      "overtaken",
      `${nameOf(settlement)} was overtaken while it was parked`,
      settlement,
    );
  });
}
