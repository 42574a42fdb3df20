import { type LedgerEvent, type Withdrawal, withdrawalsOf } from "@earmark/core";

/**
 * The withdrawals that an event brings. Each has exactly one output (a decision, a wait or a
 * rejection), and those are the last outputs of its step, in this order.
 */
export function requestsIn(event: LedgerEvent | null): readonly Withdrawal[] {
  if (event?.type === "withdrawal") return [event];
  return event?.type === "batch" ? withdrawalsOf(event) : [];
}
