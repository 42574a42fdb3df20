import { advance } from "./advance.js";
import { applySettlement } from "./apply-settlement.js";
import { nameOf, raiseDoubt } from "./doubt.js";
import { hear, reviewDoubts } from "./feed-watch.js";
import { park } from "./parking.js";
import { reject, rejectConflict, rejectIfUntimely } from "./rejections.js";
import { applyResync } from "./resync.js";
import { failsClosed } from "./settings.js";
import { likenessByDigest, likenessById, rememberId } from "./settlement-memory.js";
import { assemble, isBehind } from "./settlement-parts.js";
import { reportSettlement } from "./settlement-reports.js";
import { type Ledger, NO_VERSION, type Posting, type State } from "./state.js";
import { present } from "./structures/invariant.js";
import { retryAllWaiting, retryWaiting } from "./waiting.js";

/** Decides whether a settlement applies now, later or never, and what that says of the feed. */
export function settle(state: State, event: Posting): void {
  const ledger = state.ledger(event.ledger);
  hear(state, ledger, event);
  const repeat =
    event.version === null || event.resync
      ? settleById(state, ledger, event)
      : settleByVersion(state, ledger, event);
  const last = state.facts.at(-1);
  if (last?.type === "Rejected") {
    // Under an id that is taken it can never come in good form, and no settlement stands for a resync.
    const isAwaited = last.code !== "id_conflict" && !event.resync;
    const whole = last.event.type === "settlement" && last.event;
    const why = `${nameOf(event)} was rejected (${last.code})`;
    raiseDoubt(state, ledger, "rejected", why, event, isAwaited && whole);
  }
  if (reviewDoubts(state, ledger, repeat)) retryAllWaiting(state, ledger);
}

/** Like `settleById`, it returns the whole settlement if that is an exact repeat. */
function settleByVersion(state: State, ledger: Ledger, event: Posting): Posting | undefined {
  const isStrict = state.settings.strictSettlements || failsClosed(state.settings);
  if (isStrict && !event.covers && !wasApplied(state, ledger, event)) {
    return void reject(
      state,
      event,
      "not_strict",
      "with strict settlements, a versioned settlement must state covers",
    );
  }
  // Before the next check, so that a ledger's first settlement can be sent twice.
  if (isBehind(ledger, event)) return compareWithApplied(state, ledger, event);
  if (isStrict && event.previous === null && ledger.settledVersion !== NO_VERSION) {
    const message = `with strict settlements, a versioned settlement must state previous; the ledger is at ${ledger.settledVersion}`;
    return void reject(state, event, "not_strict", message);
  }

  const settlement = event.part ? assemble(state, ledger, event, event.part) : event;
  if (!settlement) return;
  if (state.settings.rules >= 2 && likenessById(state, ledger, settlement) === "other") {
    return void rejectConflict(state, event, present(event.id));
  }
  if (settlement.previous !== null && settlement.previous !== ledger.settledVersion) {
    return void park(state, ledger, settlement, settlement.previous);
  }
  return void advance(state, ledger, settlement);
}

/** It may have been before settlements had to be strict. */
function wasApplied(state: State, ledger: Ledger, event: Posting): boolean {
  return isBehind(ledger, event) && likenessByDigest(state, ledger, event) === "same";
}

function compareWithApplied(state: State, ledger: Ledger, event: Posting): Posting | undefined {
  if (state.settings.rules < 2) return void reportSettlement(state, ledger, event, "stale");
  // A part that is cut as before can be judged alone. Any other says nothing until all have come.
  const isNewCut = event.part && likenessByDigest(state, ledger, event) === "new";
  const settlement = event.part && isNewCut ? assemble(state, ledger, event, event.part) : event;
  if (!settlement) return;
  reportSettlement(state, ledger, settlement, "stale");
  const likeness = likenessByDigest(state, ledger, settlement);
  if (likeness === "same") return settlement;
  const fault =
    likeness === "other"
      ? "differs from the one that was applied"
      : "is not one that is known to have been applied";
  raiseDoubt(
    state,
    ledger,
    "conflict",
    `${nameOf(settlement)} ${fault}, and the ledger is at version ${ledger.settledVersion}`,
    settlement,
  );
}

function settleById(state: State, ledger: Ledger, event: Posting): Posting | undefined {
  const settlement = event.part ? assemble(state, ledger, event, event.part) : event;
  if (!settlement) return;
  const likeness = likenessById(state, ledger, settlement);
  if (likeness === "other") return void rejectConflict(state, event, present(event.id));
  if (likeness === "same") {
    reportSettlement(state, ledger, settlement, "duplicate");
    return settlement;
  }
  if (rejectIfUntimely(state, ledger, state.settlementIds, settlement)) return;
  rememberId(state, ledger, settlement);
  if (settlement.resync) return void applyResync(state, ledger, settlement);
  const accounts = applySettlement(state, ledger, settlement);
  if (reviewDoubts(state, ledger, settlement)) retryAllWaiting(state, ledger);
  else retryWaiting(state, ledger, accounts);
}
