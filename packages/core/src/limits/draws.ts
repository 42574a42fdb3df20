import type { AccountAmount } from "../events.js";
import type { CapAdjustment } from "../facts.js";
import { checkCapped } from "../invariants.js";
import type { Draw, Ledger, Reservation, State } from "../state.js";
import { present } from "../structures/invariant.js";
import { steadyTime } from "./tally.js";

// What reservations have drawn on their accounts' caps, so that each part goes back to where it was counted.

/** Of one reservation on one account. An older one is forgotten, and so stays counted. */
const MOST_DRAWS = 16;
/** Keeps one `CapsAdjusted` well within a topic's record limit. */
const ADJUSTMENTS_PER_FACT = 1000;

function draw(
  state: State,
  ledger: Ledger,
  { account, amount }: AccountAmount,
  count: number,
  earlier: Draw | null,
): Draw | null {
  const limits = present(ledger.limits);
  const terms = limits.terms(account);
  const { overdraft, windows } = terms;
  const scope =
    overdraft || windows.length > 0 || limits.find(account) ? limits.open(account) : null;
  const at = steadyTime(state);
  if (scope) {
    scope.granted = overdraft ?? 0n;
    for (const windowMs of windows) scope.open(windowMs, at).add(at, amount, count);
  }
  checkCapped(ledger, account, terms, scope, count);
  // A raise that no cap counts is noted too, as it is freed before what lies under it.
  return windows.length > 0 || earlier ? { account, at, amount, count, windows, earlier } : null;
}

/** Counts a new approval. Readers of the log do the same from its decision, so no fact tells of it. */
export function drawApproval(
  state: State,
  ledger: Ledger,
  amounts: readonly AccountAmount[],
): Draw | null {
  let latest: Draw | null = null;
  if (ledger.limits) for (const each of amounts) latest = draw(state, ledger, each, 1, latest);
  return latest;
}

/** Newest first. */
export function drawsOf(latest: Draw | null): Omit<Draw, "earlier">[] {
  const draws: Omit<Draw, "earlier">[] = [];
  for (let each = latest; each; each = each.earlier) {
    const { account, at, amount, count, windows } = each;
    draws.push({ account, at, amount, count, windows });
  }
  return draws;
}

/** Undoes `drawsOf`. */
export function linked(draws: readonly Omit<Draw, "earlier">[]): Draw | null {
  return draws.reduceRight<Draw | null>((earlier, each) => ({ ...each, earlier }), null);
}

/**
 * After a reservation that held `before` was raised, lowered or freed by `moved`. What is freed goes
 * back newest first. So a payment stays counted, and with any of it the withdrawal's place in a count.
 */
export function adjustCaps(
  state: State,
  reservation: Reservation,
  id: string,
  before: readonly AccountAmount[],
  moved: readonly AccountAmount[],
): void {
  const { ledger } = reservation;
  if (!ledger.limits) return;
  const adjustments: CapAdjustment[] = [];
  const note = ({ account, at }: Draw, windowMs: number, amount: bigint, count: number): void =>
    void adjustments.push({ account, windowMs, countedAt: at + state.steppedMs, amount, count });

  const owed = new Map(moved.map(({ account, amount }) => [account, -amount]));
  for (let each = reservation.draws; each; each = each.earlier) {
    const due = owed.get(each.account) ?? 0n;
    if (due <= 0n) continue;
    const [amount, count] = due < each.amount ? [due, 0] : [each.amount, each.count];
    owed.set(each.account, due - amount);
    each.amount -= amount;
    ledger.accounts.keep(each.account);
    for (const windowMs of each.windows) {
      if (ledger.tally(each.account, windowMs, steadyTime(state)).takeBack(each.at, amount, count))
        note(each, windowMs, -amount, 0 - count);
    }
  }

  const had = new Set(before.map(({ account }) => account));
  let latest = reservation.draws;
  for (const raise of moved.filter(({ amount }) => amount > 0n)) {
    latest = draw(state, ledger, raise, had.has(raise.account) ? 0 : 1, latest);
    if (!latest) continue;
    for (const windowMs of latest.windows) note(latest, windowMs, latest.amount, latest.count);
  }
  reservation.draws = trimmed(latest, reservation.amounts);

  for (let start = 0; start < adjustments.length; start += ADJUSTMENTS_PER_FACT) {
    state.facts.push({
      type: "CapsAdjusted",
      ledger: ledger.name,
      id,
      adjustments: adjustments.slice(start, start + ADJUSTMENTS_PER_FACT),
      at: state.time,
    });
  }
}

function trimmed(latest: Draw | null, amounts: readonly AccountAmount[]): Draw | null {
  const room = new Map(amounts.map(({ account }) => [account, MOST_DRAWS]));
  const kept = drawsOf(latest).filter(({ account, amount }) => {
    const left = room.get(account) ?? 0;
    if (amount === 0n || left === 0) return false;
    room.set(account, left - 1);
    return true;
  });
  return linked(kept);
}
