import type { AccountAmount, Claim, LedgerEvent } from "./events.js";
import type { Decision } from "./facts.js";
import type { BookSettings } from "./settings.js";

// What the facts leave unsaid about a reservation. The rules use these, and so do readers of the log.

export function isHold({ payout, expiresAt }: Decision): boolean {
  return payout !== null || expiresAt !== null;
}

/** A withdrawal without a version counts at the one that was settled when it was decided. */
export function countedVersion({ version }: Decision, settledVersion: number): number {
  return version ?? settledVersion;
}

/** The least `through` that clears an approval, or infinity if none does. Fixed when it is approved. */
export function clearingVersion(
  _: BookSettings,
  approval: Decision,
  settledVersion: number,
): number {
  return isHold(approval) ? Number.POSITIVE_INFINITY : countedVersion(approval, settledVersion);
}

/** The accounts that an approval of these claims locks: nothing else fits there while it lasts. */
export function entireOf(claims: readonly Claim[]): string[] {
  return claims.filter(({ amount }) => amount === "all").map(({ account }) => account);
}

/** Those still locked once `event` leaves a reservation with `amounts`. Amended amounts lock none. */
export function entireAfter(
  entire: readonly string[] | null,
  amounts: readonly AccountAmount[],
  event: LedgerEvent | null,
): string[] {
  if (!entire || (event?.type === "amend" && event.reservations)) return [];
  const held = new Set(amounts.map(({ account }) => account));
  return entire.filter((account) => held.has(account));
}
