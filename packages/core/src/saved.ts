import { sumByAccount } from "./accounts.js";
import { setDoubts } from "./doubt.js";
import type { AccountAmount, Settlement, Withdrawal } from "./events.js";
import { watch } from "./feed-watch.js";
import { drawsOf, linked } from "./limits/draws.js";
import { loadLimits, type SavedLimits, saveLimits } from "./limits/saved-limits.js";
import { storeParked } from "./parking.js";
import { openReservation, retimePayouts } from "./reservations.js";
import type { Settings } from "./settings.js";
import { storePart } from "./settlement-parts.js";
import {
  type Draw,
  type Feed,
  type Hold,
  NO_VERSION,
  type Posting,
  type Reservation,
  type State,
  WINDOWS,
  type WindowName,
} from "./state.js";
import type { IdPage } from "./structures/id-page.js";
import type { SavedWindow } from "./structures/id-window.js";
import { unreachable } from "./structures/invariant.js";
import { inPieces } from "./structures/pieces.js";
import { enqueue } from "./waiting.js";

type SavedReservation = [
  ledger: string,
  ordinal: number,
  version: number,
  amounts: readonly AccountAmount[],
  entire: readonly string[] | null,
  hold: Omit<Hold, "ledger" | "heapIndex"> | null,
  isUnnumbered?: boolean,
  owner?: string | null,
  draws?: Omit<Draw, "earlier">[],
];

/** A book as plain data, in pieces of modest size. Snapshots store these shapes, and those of rules 1 lack what is optional. */
export type SavedPiece =
  | {
      kind: "book";
      time: number;
      settings: Settings;
      pending?: State["pending"];
      lacksFirstDigests?: boolean;
      steppedMs?: number;
    }
  | SavedLimits
  | { kind: "ledgers"; items: [name: string, settledVersion: number, sequence: number][] }
  | { kind: "accounts"; ledger: string; packed: Uint8Array }
  /** Of earlier releases, and from `spelledOut`. */
  | { kind: "balances"; ledger: string; accounts: string[]; balances: bigint[] }
  | { kind: "revisions"; ledger: string; items: [account: string, revision: number][] }
  | { kind: "feeds"; items: [ledger: string, feed: Feed][] }
  | { kind: "window"; name: WindowName; window: SavedWindow }
  | { kind: "page"; name: WindowName; page: IdPage }
  | { kind: "reservations"; items: SavedReservation[] }
  | {
      kind: "waiting";
      items: Withdrawal[];
      waits?: [since: number | null, isRenumbered: boolean][];
    }
  | { kind: "parked"; settlement: Settlement; since?: number | null }
  | { kind: "part"; settlement: Posting };

function saveReservation(reservation: Reservation): SavedReservation {
  const { ledger, ordinal, version, amounts, entire, hold, isUnnumbered, owner } = reservation;
  const kept = hold && {
    id: hold.id,
    sequence: hold.sequence,
    isPayout: hold.isPayout,
    isCommitted: hold.isCommitted,
    expiresAt: hold.expiresAt,
  };
  const saved: SavedReservation = [
    ledger.name,
    ordinal,
    version,
    amounts,
    entire,
    kept,
    isUnnumbered,
  ];
  if (reservation.draws) saved.push(owner, drawsOf(reservation.draws));
  else if (owner !== null) saved.push(owner);
  return saved;
}

export function* save(state: State): Generator<SavedPiece> {
  const { time, settings, pending, steppedMs } = state;
  const lacksFirstDigests = state.lacksFirstDigests ?? false;
  yield { kind: "book", time, settings, pending, lacksFirstDigests, steppedMs };
  const ledgers = inPieces(state.ledgers.values(), (ledger): [string, number, number] => [
    ledger.name,
    ledger.settledVersion,
    ledger.sequence,
  ]);
  for (const items of ledgers) yield { kind: "ledgers", items };
  for (const { name, accounts, revisions } of state.ledgers.values()) {
    for (const items of inPieces(revisions.entries(), (entry) => entry))
      yield { kind: "revisions", ledger: name, items };
    for (const packed of accounts.save()) yield { kind: "accounts", ledger: name, packed };
  }
  yield* saveLimits(state);
  for (const name of WINDOWS) {
    yield { kind: "window", name, window: state[name].save() };
    for (const page of state[name].savePages()) yield { kind: "page", name, page };
  }
  for (const items of inPieces(state.withdrawalIds.allPins(), saveReservation)) {
    yield { kind: "reservations", items };
  }
  for (const { waiting, parked } of state.ledgers.values()) {
    for (const waiters of inPieces(waiting.values(), (waiter) => waiter)) {
      const items = waiters.map(({ withdrawal }) => withdrawal);
      yield {
        kind: "waiting",
        items,
        waits: waiters.map(({ since, isRenumbered }) => [since, isRenumbered]),
      };
    }
    const inOrder = [...parked.keys()]
      .sort((a, b) => a - b)
      .flatMap((key) => parked.get(key) ?? []);
    for (const { settlement, since } of inOrder) yield { kind: "parked", settlement, since };
  }
  // After what is parked, which a ledger's timer depends on.
  const feeds = inPieces(state.ledgers.values(), ({ name, feed }): [string, Feed] => [
    name,
    { ...feed },
  ]);
  for (const items of feeds) yield { kind: "feeds", items };
  for (const { parts } of state.assemblies.values()) {
    for (const settlement of parts.values()) yield { kind: "part", settlement };
  }
}

/** Pieces go into an empty state, in the order saved, through the functions that live work uses. */
export function load(state: State, piece: SavedPiece): void {
  switch (piece.kind) {
    case "book":
      state.time = piece.time;
      state.steppedMs = piece.steppedMs ?? 0;
      state.pending = piece.pending ?? [];
      state.lacksFirstDigests = piece.lacksFirstDigests ?? null;
      // A snapshot of the first rules does not name them.
      state.settings = { rules: 1, ...piece.settings };
      return;
    case "ledgers":
      for (const [name, settledVersion, sequence] of piece.items) {
        Object.assign(state.ledger(name), { settledVersion, sequence, emitted: sequence });
        if (settledVersion !== NO_VERSION) state.lacksFirstDigests ??= true;
      }
      return;
    case "accounts":
      return state.ledger(piece.ledger).accounts.load(piece.packed);
    case "balances": {
      const ledger = state.ledger(piece.ledger);
      const { accounts, balances } = piece;
      for (const [index, account] of accounts.entries())
        ledger.accounts.keep(account).settled = balances[index] ?? 0n;
      return;
    }
    case "revisions":
      for (const item of piece.items) state.ledger(piece.ledger).revisions.set(...item);
      return;
    case "feeds":
      for (const [name, feed] of piece.items) {
        const ledger = state.ledger(name);
        setDoubts(state, ledger, feed.doubts);
        Object.assign(ledger.feed, feed);
        retimePayouts(state, ledger);
        watch(state, ledger);
      }
      return;
    case "limits":
    case "timedLimits":
      return loadLimits(state, piece);
    case "window":
      return state[piece.name].load(piece.window);
    case "page":
      return state[piece.name].loadPage(piece.page);
    case "reservations":
      for (const [
        name,
        ordinal,
        version,
        amounts,
        entire,
        saved,
        isUnnumbered = false,
        owner = null,
        draws,
      ] of piece.items) {
        const ledger = state.ledger(name);
        const hold = saved && { ledger, ...saved, heapIndex: -1 };
        openReservation(state, {
          ledger,
          version,
          isUnnumbered,
          hold,
          owner,
          amounts,
          first: null,
          entire,
          draws: draws ? linked(draws) : null,
          ordinal,
          versionIndex: -1,
        });
      }
      return;
    case "waiting":
      for (const [index, withdrawal] of piece.items.entries()) {
        const [since, isRenumbered] = piece.waits?.[index] ?? [null, false];
        const claims = sumByAccount(withdrawal.reservations);
        enqueue(state, state.ledger(withdrawal.ledger), withdrawal, claims, since).isRenumbered =
          isRenumbered;
      }
      return;
    case "parked":
      return storeParked(
        state,
        state.ledger(piece.settlement.ledger),
        piece.settlement,
        piece.since ?? null,
      );
    case "part":
      storePart(state, piece.settlement);
      return;
    default:
      return unreachable(piece);
  }
}
