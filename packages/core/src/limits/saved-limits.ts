import type { Terms } from "../facts.js";
import type { State } from "../state.js";
import { inPieces } from "../structures/pieces.js";
import type { Scope } from "./ledger-limits.js";
import { addTimed, scopeOf } from "./set-limit.js";
import { steadyTime } from "./tally.js";
import { covered, type Layer, NO_TERMS } from "./terms.js";

type SavedBucket = [windowMs: number, at: number, amount: bigint, count: number];

export type SavedScope = [
  account: string | null,
  lasting: Terms | null,
  granted: bigint,
  buckets: SavedBucket[],
];

type SavedTimed = [ledger: string, account: string | null, id: string, Layer, lapsesAt: number];

export type SavedLimits =
  | { kind: "limits"; ledger: string; items: SavedScope[] }
  | { kind: "timedLimits"; items: SavedTimed[] };

/** As it stands at the steady time `now`. */
export function saveScope(account: string | null, scope: Scope, now: number): SavedScope {
  const buckets: SavedBucket[] = [];
  for (let tally = scope.tallies; tally; tally = tally.next) {
    for (const { at, amount, count } of tally.moveTo(now).buckets())
      buckets.push([tally.windowMs, at, amount, count]);
  }
  return [account, scope.lasting === NO_TERMS ? null : scope.lasting, scope.granted, buckets];
}

/** An account's lasting terms and tallies are saved with its balance. */
export function* saveLimits(state: State): Generator<SavedLimits> {
  const now = steadyTime(state);
  for (const { name: ledger, limits } of state.ledgers.values())
    if (limits) yield { kind: "limits", ledger, items: [saveScope(null, limits.defaults, now)] };
  const timed = inPieces(
    state.lapses.values().toSorted((a, b) => a.arrival - b.arrival),
    ({ ledger, account, id, layer, lapsesAt }): SavedTimed => [
      ledger,
      account,
      id,
      layer,
      lapsesAt,
    ],
  );
  for (const items of timed) yield { kind: "timedLimits", items };
}

export function loadLimits(state: State, piece: SavedLimits): void {
  if (piece.kind === "timedLimits") {
    for (const [ledger, account, id, layer, lapsesAt] of piece.items)
      addTimed(state, { ledger, account, id, layer, lapsesAt });
    return;
  }
  const ledger = state.ledger(piece.ledger);
  const now = steadyTime(state);
  for (const [account, lasting, granted, buckets] of piece.items) {
    const scope = scopeOf(ledger, account);
    if (lasting) scope.set(covered(NO_TERMS, lasting), []);
    scope.granted = granted;
    for (const [windowMs, at, amount, count] of buckets)
      scope.open(windowMs, now).add(at, amount, count);
  }
}
