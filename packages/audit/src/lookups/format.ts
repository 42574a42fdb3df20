import type { Claim, Decision, Shortfall } from "@earmark/core";
import { outputToJson } from "@earmark/protocol";
import type { Position } from "../index/lines.js";
import type { Amounts, ClaimView, DecisionView, ShortfallView, Time } from "../views.js";

export function timeView(ms: number): Time {
  return new Date(ms).toISOString();
}

export function amountsView({ settled, reserved }: Position): Amounts {
  return {
    settled: String(settled),
    reserved: String(reserved),
    available: String(settled - reserved),
  };
}

export function claimsView(claims: readonly Claim[]): ClaimView[] {
  return claims.map(({ account, amount, atLeast }) =>
    atLeast
      ? { account, amount: String(amount), atLeast: String(atLeast) }
      : { account, amount: String(amount) },
  );
}

export function shortfallView(shortfall: Shortfall | null): ShortfallView | null {
  if (!shortfall) return null;
  const { account, requested, available, behind, limit } = shortfall;
  const view = { account, requested: String(requested), available: String(available), behind };
  if (!limit) return view;
  const freeAt = limit.freeAt === null ? null : timeView(limit.freeAt);
  return {
    ...view,
    limit: { ...limit, size: String(limit.size), left: String(limit.left), freeAt },
  };
}

export function decisionView(decision: Decision): DecisionView {
  return outputToJson(decision) as unknown as DecisionView;
}

/** To spread into a view, which has no such field where no token is known. */
export function sentByView(name: string | null | undefined): { sentBy?: string } {
  return name ? { sentBy: name } : {};
}
