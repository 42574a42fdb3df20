import { createHash } from "node:crypto";
import { present } from "@earmark/core";
import type { ApprovedPayout } from "../approved.js";
import type { State } from "./state.js";

const KEY = /^([0-9a-f]{16})-(\d+)(-[0-9a-f]{16})?$/;

/** A copy of the journal knows which keys came next, so it can ask the rail whether any was used. */
export function keyOf(origin: string, number: number): string {
  return `${origin}-${number}`;
}

export function partsOf(key: string | null): { origin: string; number: number } | null {
  const [, origin, number] = KEY.exec(key ?? "") ?? [];
  return origin ? { origin, number: Number(number) } : null;
}

export function digestOf(ledger: string, payouts: readonly ApprovedPayout[]): string {
  const names = JSON.stringify([ledger, ...payouts.map(({ id }) => id)]);
  return createHash("sha256").update(names).digest("hex");
}

export function nextKey(state: State, ledger: string, payouts: readonly ApprovedPayout[]): string {
  const key = keyOf(present(state.started).origin, state.queue.nextNumber);
  return state.rules < 2 ? `${key}-${digestOf(ledger, payouts).slice(0, 16)}` : key;
}
