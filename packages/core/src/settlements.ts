import { applySettlement } from "./apply-settlement.js";
import { settlementContent } from "./content.js";
import type { Settlement } from "./events.js";
import { drainParked, park } from "./parking.js";
import { reject, rejectConflict, rejectIfUntimely } from "./rejections.js";
import { assemble } from "./settlement-parts.js";
import { reportSettlement } from "./settlement-reports.js";
import { type Ledger, NO_VERSION, type State } from "./state.js";
import { ByteWriter } from "./structures/bytes.js";
import { present } from "./structures/invariant.js";

/** Decides whether a settlement applies now, later or never. */
export function settle(state: State, event: Settlement): void {
  const ledger = state.ledger(event.ledger);
  if (event.version === null) settleById(state, ledger, event);
  else settleByVersion(state, ledger, event, event.version);
}

function settleByVersion(state: State, ledger: Ledger, event: Settlement, version: number): void {
  const { strictSettlements } = state.settings;
  if (strictSettlements && !event.covers) {
    return reject(
      state,
      event,
      "not_strict",
      "with strict settlements, a versioned settlement must state covers",
    );
  }
  // Before the next check, so that a ledger's first settlement can be sent twice.
  if (version <= ledger.settledVersion) return reportSettlement(state, ledger, event, "stale");
  if (strictSettlements && event.previous === null && ledger.settledVersion !== NO_VERSION) {
    const message = `with strict settlements, a versioned settlement must state previous; the ledger is at ${ledger.settledVersion}`;
    return reject(state, event, "not_strict", message);
  }

  const settlement = event.part ? assemble(state, ledger, event, event.part) : event;
  if (!settlement) return;
  if (settlement.previous !== null && settlement.previous !== ledger.settledVersion) {
    return park(state, ledger, settlement, settlement.previous);
  }
  applySettlement(state, ledger, settlement);
  drainParked(state, ledger);
}

function settleById(state: State, ledger: Ledger, event: Settlement): void {
  const settlement = event.part ? assemble(state, ledger, event, event.part) : event;
  if (!settlement) return;
  const ids = state.settlementIds;
  const id = present(settlement.id);
  const ordinal = ids.find(ledger.number, id);
  if (ordinal >= 0) {
    const isSame = ids.body(ordinal).matchesBlock(settlementContent(state, settlement));
    return isSame
      ? reportSettlement(state, ledger, settlement, "duplicate")
      : rejectConflict(state, event, id);
  }
  if (rejectIfUntimely(state, ledger, ids, event)) return;
  const body = new ByteWriter().block(settlementContent(state, settlement));
  ids.add(ledger.number, id, body, 0, state.time, settlement.createdAt);
  applySettlement(state, ledger, settlement);
}
