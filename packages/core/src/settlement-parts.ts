import { nameOf, raiseDoubt } from "./doubt.js";
import type { Part } from "./events.js";
import { holderOf } from "./principal.js";
import { reject } from "./rejections.js";
import { inTheWay } from "./room.js";
import {
  assemblyKey,
  isSameContent,
  likenessByDigest,
  rememberDigest,
} from "./settlement-memory.js";
import { raiseAlarm, reportSettlement } from "./settlement-reports.js";
import type { Assembly, Ledger, Posting, State } from "./state.js";
import { present } from "./structures/invariant.js";

export function itemsIn({ changes, covers }: Posting): number {
  return changes.length + (covers ? covers.ids.length + covers.amounts.length : 0);
}

/** Keeps a part. One sent again replaces its earlier self. */
export function storePart(state: State, settlement: Posting): Assembly {
  const key = assemblyKey(settlement);
  const known = state.assemblies.get(key);
  const assembly = known ?? { parts: new Map(), holder: holderOf(settlement), items: 0 };
  if (known) count(state, known, -1);
  state.assemblies.set(key, assembly);
  const { ledger } = settlement;
  state.assembling.set(ledger, (state.assembling.get(ledger) ?? new Set()).add(assembly));
  const { index } = present(settlement.part);
  const earlier = assembly.parts.get(index);
  const added = itemsIn(settlement) - (earlier ? itemsIn(earlier) : 0);
  assembly.parts.set(index, settlement);
  assembly.items += added;
  const [first] = assembly.parts.values();
  assembly.holder = holderOf(present(first));
  count(state, assembly, 1);
  return assembly;
}

function count({ shares }: State, { holder, items }: Assembly, sign: 1 | -1): void {
  shares.assemblies.add(holder, sign);
  shares.assemblyItems.add(holder, sign * items);
}

function discard(state: State, assembly: Assembly): Posting {
  const [some] = assembly.parts.values();
  state.assemblies.delete(assemblyKey(present(some)));
  const own = present(state.assembling.get(assembly.holder.ledger));
  if (own.delete(assembly) && own.size === 0) state.assembling.delete(assembly.holder.ledger);
  count(state, assembly, -1);
  return present(some);
}

/** Whether it cannot be applied, and is put together only to be compared. */
export function isBehind({ settledVersion }: Ledger, { version, resync }: Posting): boolean {
  return version !== null && !resync && version <= settledVersion;
}

function drop(state: State, assembly: Assembly): void {
  const some = discard(state, assembly);
  const ledger = state.ledger(some.ledger);
  const isRepeat = (part: Posting): boolean => likenessByDigest(state, ledger, part) === "same";
  if ([...assembly.parts.values()].every(isRepeat)) return;
  const message =
    "the parts of an incomplete settlement were dropped to make room; send all of it again";
  raiseAlarm(state, some, "parts_dropped", message);
  raiseDoubt(
    state,
    ledger,
    "parts_dropped",
    `the parts of ${nameOf(some)} were dropped`,
    some,
    !some.resync,
  );
}

export function discardParts(state: State, ledger: Ledger): void {
  for (const assembly of state.assembling.get(ledger.name) ?? []) discard(state, assembly);
}

/** A part that differs from its earlier self is of another whole, and so may be those beside it. */
function checkAgainstEarlier(state: State, ledger: Ledger, settlement: Posting, part: Part): void {
  const assembly = state.assemblies.get(assemblyKey(settlement));
  const earlier = assembly?.parts.get(part.index);
  if (!assembly || !earlier || isSameContent(state, earlier, settlement)) return;
  // A resync would end the doubt about itself.
  if (settlement.resync) return void discard(state, assembly);
  const why = `part ${part.index} of ${nameOf(settlement)} came twice, with other content`;
  raiseDoubt(state, ledger, "conflict", why, settlement);
}

/** The whole settlement once its last part has come; until then, null. */
export function assemble(
  state: State,
  ledger: Ledger,
  settlement: Posting,
  part: Part,
): Posting | null {
  const { maxSettlementItems } = state.settings;
  checkAgainstEarlier(state, ledger, settlement, part);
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
    if (state.settings.rules >= 2 && !isBehind(ledger, settlement))
      for (const each of parts) rememberDigest(state, ledger, each);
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

  for (const other of inTheWay(state, ledger, assembly)) {
    if (other === assembly) {
      discard(state, assembly);
      const message =
        "the partition has no room for more parts, and this ledger has the most; send all of it again later";
      reject(state, settlement, "too_many_parked", message);
      return null;
    }
    drop(state, other);
  }
  reportSettlement(state, ledger, settlement, "partial");
  return null;
}
