import { sound } from "../index/file.js";
import type { LedgerRows, Stored } from "../index/ledger-rows.js";
import { ID_ROLE, LAST_PLACE } from "../index/schema.js";

/** One life of an id. It can have another once the scheduler has forgotten it. */
export interface Use {
  /** The fact that first answered the request: its wait, or its decision. */
  readonly first: Stored<"Decision" | "WithdrawalWaiting">;
  readonly waited: Stored<"WithdrawalWaiting"> | null;
  readonly decided: Stored<"Decision"> | null;
  /** Where the next use begins. */
  readonly end: number;
}

/** The latest use, or the one that the decision with this sequence belongs to. */
export function findUse(ledger: LedgerRows, id: string, sequence: number | undefined): Use | null {
  for (let end = LAST_PLACE; ; ) {
    const use = useBefore(ledger, id, end);
    if (!use || sequence === undefined) return use;
    if (use.decided && use.decided.fact.sequence <= sequence) return use;
    end = use.first.place;
  }
}

function useBefore(ledger: LedgerRows, id: string, end: number): Use | null {
  const [decision = 0] = ledger.placesOf(id, ID_ROLE.decision, 1, 0, end);
  const [waiting] = ledger.placesOf(id, ID_ROLE.waiting, 1, decision, end);
  if (waiting) {
    const waited = ledger.fact(waiting, "WithdrawalWaiting");
    return { first: waited, waited, decided: null, end };
  }
  if (!decision) return null;
  const decided = ledger.fact(decision, "Decision");
  if (decided.item !== null) return { first: decided, waited: null, decided, end };
  const [began] = ledger.placesOf(id, ID_ROLE.waiting, 1, 0, decision);
  const waited = ledger.fact(sound(began), "WithdrawalWaiting");
  return { first: waited, waited, decided, end };
}
