import { createHash } from "node:crypto";
import { PAGE_SIZE, spelledOut } from "@earmark/core";
import type { Head } from "@earmark/journal";
import type { BookkeeperPiece as Piece } from "@earmark/scheduler-journal";

const CHARACTERS_PER_UPDATE = 1 << 16;

export interface Sealed {
  /** A SHA-256 that is equal for two books just when they are in the same state at the same place. */
  readonly seal: string;
  /** Made of nothing but what was hashed, so a forger can hide nothing in them, not even a shared object. */
  readonly pieces: Piece[];
}

/** Throws for anything but plain data, or for more than `most` values and bytes. */
export function sealed(
  { revision, hash: headHash }: Head,
  pieces: readonly Piece[],
  most = Number.POSITIVE_INFINITY,
): Sealed {
  const hash = createHash("sha256");
  let text = "";
  let left = most;
  const flush = (): void => {
    hash.update(text);
    text = "";
  };

  const copy = (value: unknown): unknown => {
    if (--left < 0) throw new Error("it unfolds to more than any state of its size");
    if (text.length > CHARACTERS_PER_UPDATE) flush();
    if (value === null || typeof value !== "object") {
      const word = typeof value === "string" ? JSON.stringify(value) : String(value);
      text += typeof value === "bigint" ? `${word}n,` : `${word},`;
      return value === 0 ? 0 : value;
    }
    if (Array.isArray(value)) {
      const items: unknown[] = [];
      text += "[";
      for (const item of value) items.push(copy(item));
      text += "]";
      return items;
    }
    const type = Object.prototype.toString.call(value);
    if (ArrayBuffer.isView(value)) {
      const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
      left -= bytes.length;
      text += `<${type}${bytes.length}>`;
      flush();
      hash.update(bytes);
      // Loading copies those that change.
      return value instanceof Uint8Array ? bytes : value;
    }
    if (type !== "[object Object]") throw new Error(`${type} is not plain data`);
    const fields = Object.entries(value).filter(([, each]) => each !== undefined);
    text += "{";
    const copied = byName(fields, ([name]) => name).map(([name, each]) => [copy(name), copy(each)]);
    text += "}";
    return Object.fromEntries(copied);
  };

  const canonical = withAccountsInOrder(withoutRetired(spelledOut(pieces)));
  const [, , copied] = copy([revision, headHash, canonical]) as [number, string, Piece[]];
  flush();
  return { seal: hash.digest("hex"), pieces: copied };
}

/** A live book holds retired ids for the index to take. No rule sees them. */
function withoutRetired(pieces: readonly Piece[]): Piece[] {
  let retiredPages = 0;
  return pieces.flatMap((piece): Piece[] => {
    if (piece.kind === "page" && retiredPages-- > 0) return [];
    if (piece.kind !== "window") return [piece];
    const { first, held = first } = piece.window;
    retiredPages = Math.floor(first / PAGE_SIZE) - Math.floor(held / PAGE_SIZE);
    return [{ ...piece, window: { ...piece.window, held: first } }];
  });
}

/** Accounts, and the windows of their caps, are saved in an order that loading changes. A ledger's become one piece. */
function withAccountsInOrder(pieces: readonly Piece[]): Piece[] {
  const runs: [Piece, ...Piece[]][] = [];
  for (const piece of pieces) {
    const run = runs.at(-1);
    if (run && listsAccountsWith(run[0], piece)) run.push(piece);
    else runs.push([piece]);
  }
  return runs.map((run): Piece => {
    const [first] = run;
    if (first.kind === "limits") {
      const items = (run as (typeof first)[])
        .flatMap((each) => each.items)
        .map(([account, lasting, granted, buckets]): (typeof first.items)[number] => [
          account,
          lasting,
          granted,
          buckets.toSorted(([a], [b]) => a - b),
        ]);
      return { ...first, items: byName(items, ([account]) => account ?? "") };
    }
    if (first.kind !== "balances") return first;
    const rows = (run as (typeof first)[]).flatMap(({ accounts, balances }) =>
      accounts.map((account, index) => ({ account, balance: balances[index] ?? 0n })),
    );
    byName(rows, ({ account }) => account);
    const accounts = rows.map(({ account }) => account);
    return { ...first, accounts, balances: rows.map(({ balance }) => balance) };
  });
}

function listsAccountsWith(first: Piece, next: Piece): boolean {
  if (first.kind !== "balances" && first.kind !== "limits") return false;
  return next.kind === first.kind && next.ledger === first.ledger;
}

function byName<Item>(items: Item[], nameOf: (item: Item) => string): Item[] {
  return items.sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
}
