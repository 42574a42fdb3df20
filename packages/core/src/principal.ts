import type { LedgerEvent } from "./events.js";
import type { Holder } from "./structures/shares.js";

/** The token that sent an event, as its gateway vouches. It is no part of the event's content. */
export interface Principal {
  readonly name: string;
  /** It may act only on withdrawals that were sent under its name. */
  readonly ownOnly: boolean;
}

/** An event as the rules see it. Its sender stays with it while it waits, is parked or lacks parts. */
export type Signed<Event> = Event & { readonly sentBy?: Principal };

/** To be folded in place of the event. */
export function signed(
  event: LedgerEvent,
  sentBy: Principal | null | undefined,
): Signed<LedgerEvent> {
  return sentBy ? { ...event, sentBy } : event;
}

export function holderOf({ ledger, sentBy }: Signed<{ readonly ledger: string }>): Holder {
  return { ledger, token: sentBy?.name ?? null };
}
