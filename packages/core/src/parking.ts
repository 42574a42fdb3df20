import { applySettlement } from "./apply-settlement.js";
import type { Settlement } from "./events.js";
import { reject } from "./rejections.js";
import { itemsIn } from "./settlement-parts.js";
import { raiseAlarm, reportSettlement } from "./settlement-reports.js";
import type { Ledger, Parked, State } from "./state.js";
import { present } from "./structures/invariant.js";

export function storeParked(state: State, ledger: Ledger, settlement: Settlement): void {
  const previous = present(settlement.previous);
  const parked: Parked = {
    settlement,
    previous,
    version: present(settlement.version),
    versionIndex: -1,
  };
  const rivals = ledger.parked.get(previous);
  if (rivals) rivals.push(parked);
  else ledger.parked.set(previous, [parked]);
  ledger.parkedByVersion.add(parked);
  state.counts.parked++;
  state.parkedItems += itemsIn(settlement);
}

function unpark(state: State, ledger: Ledger, parked: Parked): void {
  const rivals = present(ledger.parked.get(parked.previous));
  rivals.splice(rivals.indexOf(parked), 1);
  if (rivals.length === 0) ledger.parked.delete(parked.previous);
  ledger.parkedByVersion.remove(parked);
  state.counts.parked--;
  state.parkedItems -= itemsIn(parked.settlement);
}

/** Sets a settlement aside until the settled version equals its `previous`. */
export function park(state: State, ledger: Ledger, settlement: Settlement, previous: number): void {
  if (ledger.parked.get(previous)?.some(({ version }) => version === settlement.version)) {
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
  storeParked(state, ledger, settlement);
  reportSettlement(state, ledger, settlement, "parked");
  if (previous < ledger.settledVersion) {
    const message = `it follows version ${previous}, but the ledger is already at ${ledger.settledVersion}`;
    raiseAlarm(state, settlement, "settlement_unreachable", message);
  }
}

/** After the settled version has moved: applies what now follows, and lets go of what never can. */
export function drainParked(state: State, ledger: Ledger): void {
  for (;;) {
    const next = ledger.parked.get(ledger.settledVersion)?.[0];
    if (!next) break;
    unpark(state, ledger, next);
    applySettlement(state, ledger, next.settlement);
  }
  const overtaken: Parked[] = [];
  ledger.parkedByVersion.takeThrough(ledger.settledVersion, (parked) => overtaken.push(parked));
  overtaken.sort((a, b) => a.version - b.version || a.previous - b.previous);
  for (const parked of overtaken) {
    unpark(state, ledger, parked);
    reportSettlement(state, ledger, parked.settlement, "stale");
    const message = `the ledger reached version ${ledger.settledVersion} while it was parked, so it was never applied`;
    raiseAlarm(state, parked.settlement, "settlement_overtaken", message);
  }
}
