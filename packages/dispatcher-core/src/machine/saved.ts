import type { Settlement } from "@earmark/core";
import type { SavedBacklog } from "../backlog.js";
import type { SavedBundleQueue } from "../bundle-queue.js";
import type { SavedPool } from "../pool.js";
import type { Started } from "./messages.js";
import type { BundleContents, Member, OwedRelease, State } from "./state.js";

export type DispatchPiece =
  | {
      readonly kind: "dispatch";
      readonly started: Started | null;
      readonly active: string[];
      readonly unbundled: State["unbundled"];
      readonly queue: SavedBundleQueue<BundleContents>;
      readonly members: [string, Member][];
      readonly releases: [string, OwedRelease][];
      readonly settlements: [string, Settlement][];
      readonly unconfirmed: string[];
    }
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
    unbundled: { ...state.unbundled },
    queue: state.queue.save(),
    members: [...state.members],
    releases: [...state.releases],
    settlements: [...state.settlements],
    unconfirmed: [...state.unconfirmed],
  };
  const lanes = Array.from(state.lanes.values(), ({ ledger, pool, backlog }): DispatchPiece => {
    return { kind: "lane", ledger, pool: pool.save(), backlog: backlog.save() };
  });
  return [whole, ...lanes];
}

export function load(state: State, piece: DispatchPiece): void {
  if (piece.kind === "lane") {
    const { pool, backlog } = state.lane(piece.ledger);
    pool.load(piece.pool);
    return backlog.load(piece.backlog);
  }
  if (piece.started) state.start(piece.started);
  Object.assign(state.unbundled, piece.unbundled);
  state.queue.load(piece.queue);
  for (const ledger of piece.active) state.active.add(ledger);
  for (const [key, member] of piece.members) state.members.set(key, member);
  for (const [key, release] of piece.releases) state.releases.set(key, release);
  for (const [key, settlement] of piece.settlements) state.settlements.set(key, settlement);
  for (const key of piece.unconfirmed) state.unconfirmed.add(key);
}
