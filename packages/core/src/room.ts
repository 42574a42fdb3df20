import type { Assembly, Ledger, State } from "./state.js";
import { present } from "./structures/invariant.js";
import type { Holder, Shares } from "./structures/shares.js";

// Under rules 1, a partition's limits went to whoever came first.

export function hasRoom(
  state: State,
  shares: Shares,
  holder: Holder,
  limit: number,
  amount = 1,
): boolean {
  if (state.settings.rules < 2) return shares.total + amount <= limit;
  return shares.admits(holder, limit, amount);
}

/**
 * Abandoned parts make way, so that they cannot keep a new settlement out. Gives each assembly that is
 * to go, which the caller drops before it asks again.
 *
 * A ledger makes room among its own. Only when all have twice a limit between them does another give
 * way, and then the one with most, which may be `growing` itself.
 */
export function* inTheWay(state: State, ledger: Ledger, growing: Assembly): Generator<Assembly> {
  const { rules, maxParked, maxSettlementItems } = state.settings;
  const limits = [
    [state.shares.assemblies, maxParked],
    [state.shares.assemblyItems, maxSettlementItems],
  ] as const;
  const own = present(state.assembling.get(ledger.name));
  for (const oldest of rules < 2 ? state.assemblies.values() : own) {
    const held = (shares: Shares): number =>
      rules < 2 ? shares.total : shares.ofLedger(growing.holder);
    if (limits.every(([shares, limit]) => held(shares) <= limit)) break;
    if (oldest !== growing) yield oldest;
  }
  for (const [shares, limit] of rules < 2 ? [] : limits) {
    while (shares.total > Math.max(2 * limit, 1)) yield oldestOfHeaviest(state, shares, growing);
  }
}

/** Of the token that has most, the ledger that has most. Names break a tie, as snapshots keep no order of ledgers. */
function oldestOfHeaviest(state: State, shares: Shares, growing: Assembly): Assembly {
  const oldest = [...state.assembling.values()].map(([first, second]) =>
    present(first === growing ? (second ?? first) : first),
  );
  return oldest.reduce((a, b) => {
    const lead =
      shares.ofToken(a.holder) - shares.ofToken(b.holder) ||
      shares.ofLedger(a.holder) - shares.ofLedger(b.holder);
    return lead > 0 || (lead === 0 && a.holder.ledger < b.holder.ledger) ? a : b;
  });
}
