import type { AccountAmount, Claim, LedgerEvent, Withdrawal } from "./events.js";
import type { Alarm, Decision, HoldChanged } from "./facts.js";
import type { Principal } from "./principal.js";
import { type BookSettings, failsClosed } from "./settings.js";

// What the facts leave unsaid about a reservation or a wait. The rules use these, and so do readers of the log.

export function isHold({ payout, expiresAt }: Decision): boolean {
  return payout !== null || expiresAt !== null;
}

/** A withdrawal without a version counts at the one that was settled when it was decided. */
export function countedVersion({ version }: Decision, settledVersion: number): number {
  return version ?? settledVersion;
}

/** As a clearing version: above every `through`. */
export const NEVER_CLEARED = Number.POSITIVE_INFINITY;

/**
 * The least `through` that clears an approval. A resync makes it `NEVER_CLEARED`, for all that are
 * reserved or waiting then: their versions may be of another numbering.
 */
export function clearingVersion(approval: Decision, settledVersion: number): number {
  return isHold(approval) ? NEVER_CLEARED : countedVersion(approval, settledVersion);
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

/**
 * Whether the ledger cannot have known of an approval by its version, because it had none. Rules 1
 * kept no note of that, so their approvals all count as known.
 */
export function isUnnumbered({ rules }: BookSettings, { version }: Decision): boolean {
  return rules >= 2 && version === null;
}

/** Whether a `through` that is folded under these settings clears unnumbered approvals too. */
export function clearsUnnumbered(settings: BookSettings): boolean {
  return !failsClosed(settings);
}

/** Whether a repeat's reservation was given back unpaid, so that its approval is no leave to pay. */
export function wasFreed({ state }: Decision): boolean {
  return state === "released" || state === "expired" || state === "voided";
}

/** News of a withdrawal that came before it did. It is the reason of that withdrawal's decision. */
export type Foretold = "released" | "covered";

/** What a fact foretells of the withdrawal that it names, if anything. */
export function foretoldBy({ rules }: BookSettings, fact: Alarm | HoldChanged): Foretold | null {
  if (fact.type === "HoldChanged") return fact.remembered ? "released" : null;
  return rules >= 2 && fact.code === "cover_unknown" ? "covered" : null;
}

/** Whether news replaces what was foretold before: that it was paid outweighs that it was cancelled. */
export function prevails(news: Foretold): boolean {
  return news === "covered";
}

/** The token whose withdrawal alone the news is for. Null if it is for anyone's. */
export function foretoldOnlyFor(news: Foretold, sentBy: Principal | undefined): string | null {
  return news === "released" && sentBy?.ownOnly ? sentBy.name : null;
}

/** When a wait that begins at `time` counts from. One of rules 1 counts from the first fold after them. */
export function waitStart({ rules }: BookSettings, time: number): number | null {
  return rules < 2 ? null : time;
}

/** When a wait that counts from `since` ends in a refusal, if ever. A clock step moves `since`. */
export function waitDeadline(
  { maxWaitMs }: BookSettings,
  { waitMs = maxWaitMs }: Pick<Withdrawal, "waitMs">,
  since: number | null,
): number | null {
  return waitMs && since !== null ? since + waitMs : null;
}
