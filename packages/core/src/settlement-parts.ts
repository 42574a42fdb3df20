import type { Part, Settlement } from "./events.js";
import { reject } from "./rejections.js";
import { raiseAlarm, reportSettlement } from "./settlement-reports.js";
import type { Assembly, Ledger, State } from "./state.js";
import { present } from "./structures/invariant.js";

export function itemsIn({ changes, covers }: Settlement): number {
  return changes.length + (covers ? covers.ids.length + covers.amounts.length : 0);
}

/** Parts belong together only if they agree on all that is not a list. */
function keyOf({ ledger, id, version, previous, covers, part }: Settlement): string {
  return JSON.stringify([
    ledger,
    id,
    version,
    previous,
    covers ? [covers.through] : null,
    part?.count,
  ]);
}

/** Keeps a part. One sent again replaces its earlier self. */
export function storePart(state: State, settlement: Settlement): Assembly {
  const key = keyOf(settlement);
  const assembly = state.assemblies.get(key) ?? { parts: new Map(), items: 0 };
  state.assemblies.set(key, assembly);
  const { index } = present(settlement.part);
  const earlier = assembly.parts.get(index);
  const added = itemsIn(settlement) - (earlier ? itemsIn(earlier) : 0);
  assembly.parts.set(index, settlement);
  assembly.items += added;
  state.assemblyItems += added;
  return assembly;
}

function discard(state: State, assembly: Assembly): Settlement {
  const [some] = assembly.parts.values();
  state.assemblies.delete(keyOf(present(some)));
  state.assemblyItems -= assembly.items;
  return present(some);
}

/** The whole settlement once its last part has come; until then, null. */
export function assemble(
  state: State,
  ledger: Ledger,
  settlement: Settlement,
  part: Part,
): Settlement | null {
  const { maxSettlementItems, maxParked } = state.settings;
  const assembly = storePart(state, settlement);
  if (assembly.items > maxSettlementItems) {
    discard(state, assembly);
    const message = `the settlement's parts hold more than ${maxSettlementItems} changes and covers`;
    reject(state, settlement, "settlement_too_large", message);
    return null;
  }
  if (assembly.parts.size === part.count) {
    discard(state, assembly);
    const parts = Array.from({ length: part.count }, (_, index) =>
      present(assembly.parts.get(index)),
    );
    return {
      ...settlement,
      part: null,
      changes: parts.flatMap(({ changes }) => changes),
      covers: settlement.covers && {
        through: settlement.covers.through,
        ids: parts.flatMap(({ covers }) => covers?.ids ?? []),
        amounts: parts.flatMap(({ covers }) => covers?.amounts ?? []),
      },
    };
  }

  // Abandoned parts make way, so that they can never keep a new settlement out.
  for (const oldest of state.assemblies.values()) {
    if (state.assemblyItems <= maxSettlementItems && state.assemblies.size <= maxParked) break;
    if (oldest === assembly) continue;
    const message =
      "the parts of an incomplete settlement were dropped to make room; send all of it again";
    raiseAlarm(state, discard(state, oldest), "parts_dropped", message);
  }
  reportSettlement(state, ledger, settlement, "partial");
  return null;
}
