import { nameOf, raiseDoubt } from "./doubt.js";
import type { Settlement } from "./events.js";
import { holderOf } from "./principal.js";
import { reject } from "./rejections.js";
import { hasRoom } from "./room.js";
import { isSameContent } from "./settlement-memory.js";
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
    link: { previous, heapIndex: -1 },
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
  ledger.parkedByPrevious.add(parked.link);
  count(state, settlement, 1);
}

function unpark(state: State, ledger: Ledger, parked: Parked): void {
  const rivals = present(ledger.parked.get(parked.previous));
  rivals.splice(rivals.indexOf(parked), 1);
  if (rivals.length === 0) ledger.parked.delete(parked.previous);
  ledger.parkedByVersion.remove(parked);
  ledger.parkedByAge.remove(parked);
  ledger.parkedByPrevious.remove(parked.link);
  count(state, parked.settlement, -1);
}

function count(state: State, settlement: Settlement, sign: 1 | -1): void {
  state.counts.parked += sign;
  state.shares.parked.add(holderOf(settlement), sign);
  state.shares.parkedItems.add(holderOf(settlement), sign * itemsIn(settlement));
}

/** Sets a settlement aside until the settled version equals its `previous`. */
export function park(state: State, ledger: Ledger, settlement: Settlement, previous: number): void {
  const rivals = ledger.parked.get(previous) ?? [];
  const [rival] = rivals;
  if (rival && !isSameContent(state, rival.settlement, settlement)) {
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
  const holder = holderOf(settlement);
  if (
    !hasRoom(state, state.shares.parked, holder, maxParked) ||
    !hasRoom(state, state.shares.parkedItems, holder, maxSettlementItems, itemsIn(settlement))
  ) {
    const message = `no more of this ledger's settlements can be parked; send version ${previous} first, then this one again`;
    return reject(state, settlement, "too_many_parked", message);
  }
  storeParked(state, ledger, settlement, state.settings.rules < 2 ? null : state.time);
  reportSettlement(state, ledger, settlement, "parked");
  if (previous < ledger.settledVersion) {
    raiseAlarm(state, settlement, "settlement_unreachable", unreachable(ledger, settlement));
    doubtUnreachable(state, ledger, settlement);
  }
}

const unreachable = ({ settledVersion }: Ledger, { previous }: Settlement): string =>
  `it follows version ${previous}, but the ledger is already at ${settledVersion}`;

function doubtUnreachable(state: State, ledger: Ledger, settlement: Settlement): void {
  const why = `${nameOf(settlement)} is of another history: ${unreachable(ledger, settlement)}`;
  raiseDoubt(state, ledger, "conflict", why, settlement);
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

/** After the version has moved: drops those that it overtook, and doubts one whose turn it skipped. */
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
  const lowest = ledger.parkedByPrevious.peek()?.previous ?? ledger.settledVersion;
  const skipped = lowest < ledger.settledVersion && ledger.parked.get(lowest)?.[0];
  if (skipped) doubtUnreachable(state, ledger, skipped.settlement);
}
