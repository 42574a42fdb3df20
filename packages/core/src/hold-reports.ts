import type { HoldAction, HoldChanged, HoldRefusal, Shortfall } from "./facts.js";
import { standingOf } from "./reservations.js";
import type { State } from "./state.js";

export interface HoldRequest {
  readonly ledger: string;
  readonly id: string;
  readonly correlationId: string | null;
  readonly note?: string | null;
}

type Details = Partial<Pick<HoldChanged, "reason" | "moved" | "shortfall" | "remembered">>;

/** Emits what became of a request, with the hold as it now stands. */
export function reportHold(
  state: State,
  request: HoldRequest,
  action: HoldAction,
  result: HoldChanged["result"],
  details: Details = {},
): void {
  const standing = standingOf(state, state.peekLedger(request.ledger), request.id);
  state.facts.push({
    type: "HoldChanged",
    ledger: request.ledger,
    id: request.id,
    action,
    result,
    reason: details.reason ?? null,
    state: standing.state,
    reserved: standing.reservation?.amounts ?? [],
    moved: details.moved ?? [],
    expiresAt: standing.reservation?.hold?.expiresAt ?? null,
    shortfall: details.shortfall ?? null,
    note: request.note ?? null,
    at: state.time,
    correlationId: request.correlationId,
    ...(details.remembered && { remembered: true }),
  });
}

export function refuseHold(
  state: State,
  request: HoldRequest,
  action: HoldAction,
  reason: HoldRefusal,
  shortfall: Shortfall | null = null,
): void {
  reportHold(state, request, action, "refused", { reason, shortfall });
}
