import { type Settlement, unreachable } from "@earmark/core";
import type { SavedBacklog } from "../backlog.js";
import type { SavedBundleQueue } from "../bundle-queue.js";
import type { SavedPool } from "../pool.js";
import type { RailPause } from "../rail.js";
import { entriesOf } from "./lanes.js";
import type { Started } from "./messages.js";
import { startTurn } from "./restores.js";
import type { Bill, BundleContents, Lapsed, Member, OwedRelease, State, Unsure } from "./state.js";
import { put } from "./unsure.js";

export type DispatchPiece =
  | {
      readonly kind: "dispatch";
      readonly started: Started | null;
      readonly active: string[];
      readonly queue: SavedBundleQueue<BundleContents>;
      readonly members: [string, Member][];
      readonly releases: [string, OwedRelease][];
      readonly settlements: [string, Settlement][];
      readonly unconfirmed: string[];
    }
  | { readonly kind: "turns"; readonly lastServed: string; readonly halted: [string, number][] }
  | {
      readonly kind: "check";
      readonly check: Pick<State, "isChecked" | "checkedRail" | "marks" | "restore">;
      readonly lapsed: [string, Lapsed][];
      readonly adopted: string[];
      readonly alarmed: string[];
    }
  | { readonly kind: "unsure"; readonly ledger: string; readonly payouts: Unsure[] }
  | { readonly kind: "pauses"; readonly pauses: readonly RailPause[]; readonly pausedAt: number }
  | { readonly kind: "bills"; readonly bills: [string, Bill][] }
  | {
      readonly kind: "lane";
      readonly ledger: string;
      readonly pool: SavedPool;
      readonly backlog: SavedBacklog;
    };

export function save(state: State): DispatchPiece[] {
  const whole: DispatchPiece = {
    kind: "dispatch",
    started: state.started,
    active: [...state.active],
    queue: state.queue.save(),
    members: [...state.members],
    releases: [...state.releases],
    settlements: [...state.settlements],
    unconfirmed: [...state.unconfirmed],
  };
  const lanes = Array.from(state.lanes.values(), ({ ledger, pool, backlog }): DispatchPiece => {
    return { kind: "lane", ledger, pool: pool.save(), backlog: backlog.save() };
  });
  const { isChecked, checkedRail, marks, restore } = state;
  const unsure = Array.from(state.unsure, ([ledger, waiting]): DispatchPiece => {
    return { kind: "unsure", ledger, payouts: [...waiting.values()] };
  });
  return [
    whole,
    ...lanes,
    { kind: "turns", lastServed: state.lastServed, halted: [...state.halted] },
    { kind: "pauses", pauses: state.pauses, pausedAt: state.pausedAt },
    { kind: "bills", bills: [...state.bills] },
    {
      kind: "check",
      check: { isChecked, checkedRail, marks, restore },
      lapsed: [...state.lapsed],
      adopted: [...state.adopted],
      alarmed: [...state.alarmed],
    },
    ...unsure,
  ];
}

export function load(state: State, piece: DispatchPiece): void {
  switch (piece.kind) {
    case "dispatch":
      return loadWhole(state, piece);
    case "lane": {
      const lane = state.lane(piece.ledger);
      lane.pool.load(piece.pool);
      lane.backlog.load(piece.backlog);
      for (const { item } of entriesOf(lane)) state.count(lane.ledger, item, 1);
      return;
    }
    case "turns":
      state.lastServed = piece.lastServed;
      return fill(state.halted, piece.halted);
    case "pauses":
      state.pauses = piece.pauses;
      state.pausedAt = piece.pausedAt;
      return;
    case "bills":
      return fill(state.bills, piece.bills);
    case "check":
      Object.assign(state, piece.check);
      for (const ledger of piece.alarmed) state.alarmed.add(ledger);
      for (const key of piece.adopted) state.adopted.add(key);
      return fill(state.lapsed, piece.lapsed);
    case "unsure":
      for (const unsure of piece.payouts) put(state, piece.ledger, unsure);
      return;
    default:
      return unreachable(piece);
  }
}

function fill<Value>(map: Map<string, Value>, entries: readonly [string, Value][]): void {
  for (const [key, value] of entries) map.set(key, value);
}

function loadWhole(state: State, piece: DispatchPiece & { kind: "dispatch" }): void {
  if (piece.started) startTurn(state, piece.started);
  state.queue.load(piece.queue);
  for (const ledger of piece.active) state.active.add(ledger);
  fill(state.members, piece.members);
  fill(state.releases, piece.releases);
  for (const [, { event }] of piece.releases) state.count(event.ledger, null, 1);
  fill(state.settlements, piece.settlements);
  for (const key of piece.unconfirmed) state.unconfirmed.add(key);
}
