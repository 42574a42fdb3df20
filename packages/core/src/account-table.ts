import { ByteReader, ByteWriter } from "./structures/bytes.js";
import type { Heap, HeapItem } from "./structures/heap.js";
import { present } from "./structures/invariant.js";
import type { HashKey } from "./structures/keyed-hash.js";
import { NameTable } from "./structures/name-table.js";
import type { Packing } from "./structures/packing.js";

/** How an account's limits are packed, and whether these can be. */
export interface ScopePacking<Scope> extends Packing<Scope> {
  suits(scope: Scope): boolean;
  /** Leaves out the first bytes, as far as they are still those that were read. Tells how many. */
  writeRest(writer: ByteWriter, scope: Scope): number;
}

/** An account as an object. At rest it is only a packed record, and this is made of that when asked for. */
export class AccountOf<Place extends HeapItem, Scope> {
  reserved = 0n;
  /** How many reservations make up `reserved`. */
  reservations = 0;
  /** An `all` is reserved here, and nothing else fits until it is cleared. */
  entire = false;
  /** The first in `queue`. */
  head: Place | null = null;
  queue: Heap<Place> | null = null;
  /** Undefined until it is unpacked. */
  scope: Scope | null | undefined = undefined;
  /** Its place among those that the settlement being applied has touched, or -1. */
  touch = -1;
  /** Its number among those that are kept as objects, from 1; else 0. */
  tag = 0;
  isLoose = false;

  constructor(
    readonly name: string,
    public settled: bigint,
    /** The place of its record, or -1. */
    public at: number,
  ) {}

  get isIdle(): boolean {
    return this.reserved === 0n && !this.head;
  }
}

const PIECE_BYTES = 256 * 1024;
const packed = new ByteWriter();

const fitsRecord = (balance: bigint): boolean => BigInt.asIntN(64, balance) === balance;

/**
 * Goes through a piece that `save` made. Each account is its name and its limits as blocks, and then
 * its balance. `scope` is empty if it has no limits, and is valid only during the call.
 */
export function forEachSaved(
  piece: Uint8Array,
  visit: (name: string, settled: bigint, scope: ByteWriter) => void,
): void {
  const scope = new ByteWriter();
  for (const reader = new ByteReader(piece, 0); reader.position < piece.length; ) {
    reader.uint();
    const name = reader.text();
    const length = reader.uint();
    const start = reader.position;
    reader.position += length;
    const settled = reader.integer();
    visit(name, settled, scope.reset().raw(piece, start, start + length));
  }
}

/**
 * One ledger's accounts. In a large ledger, reaching an account's memory costs more than all else in a
 * decision. So one look-up finds its balance and its limits, side by side, and the last is remembered.
 */
export class AccountTable<Place extends HeapItem, Scope> {
  /** How many have a reservation or a waiting withdrawal. */
  tracked = 0;
  /** One with no balance and no limits is left out. */
  private readonly names: NameTable;
  /** By tag. Their records are out of date. */
  private readonly kept: (AccountOf<Place, Scope> | null)[] = [null];
  private readonly freeTags: number[] = [];
  /** Those that have changed in this fold. */
  private loose: AccountOf<Place, Scope>[] = [];
  private last: AccountOf<Place, Scope> | null = null;

  constructor(
    hashKey: HashKey,
    private readonly scopes: ScopePacking<Scope>,
    /** Where it puts itself when it has something to `pack`. */
    private readonly unpacked: { pack(): void }[],
  ) {
    this.names = new NameTable(hashKey);
  }

  /** A change to it lasts only after `keep`. */
  get(name: string): AccountOf<Place, Scope> {
    if (this.last?.name === name) return this.last;
    const { names } = this;
    const at = names.find(name);
    const kept = at < 0 ? null : this.kept[names.tag(at)];
    this.last = kept ?? new AccountOf(name, at < 0 ? 0n : names.number(at), at);
    return this.last;
  }

  /** It stays this very object until the end of the fold, and for as long as it is not idle. */
  keep(name: string): AccountOf<Place, Scope> {
    const account = this.get(name);
    if (account.tag === 0) {
      if (account.at < 0) account.at = this.names.add(name);
      account.tag = this.freeTags.pop() ?? this.kept.length;
      this.kept[account.tag] = account;
      this.names.setTag(account.at, account.tag);
    }
    this.loosen(account);
    return account;
  }

  prefetch<Item>(items: readonly Item[], start: number, nameOf: (item: Item) => string): void {
    this.names.prefetch(items, start, nameOf);
  }

  scopeOf(account: AccountOf<Place, Scope>): Scope | null {
    if (account.scope === undefined) account.scope = this.unpack(account);
    return account.scope;
  }

  /** Before something is reserved, or begins to wait. */
  track(name: string): AccountOf<Place, Scope> {
    const account = this.keep(name);
    if (account.isIdle) this.tracked++;
    return account;
  }

  /** After a reservation or a wait has ended. */
  untrackIfIdle(account: AccountOf<Place, Scope>): void {
    if (!account.isIdle) return;
    this.tracked--;
    this.loosen(account);
  }

  /** At the end of a fold: lets go of the objects of those that are at rest. */
  pack(): void {
    for (const account of this.loose) {
      account.isLoose = false;
      if (account.scope && this.scopes.suits(account.scope)) this.packScope(account, account.scope);
      const { isIdle, settled, scope } = account;
      if (isIdle && !scope && fitsRecord(settled)) this.putAway(account);
    }
    this.loose = [];
    this.last = null;
    this.names.compact((tag, at) => {
      present(this.kept[tag]).at = at;
    });
  }

  /** Those whose balance is not zero. */
  *funded(): Generator<string> {
    const { names, kept } = this;
    for (const at of names.places())
      if ((kept[names.tag(at)]?.settled ?? names.number(at)) !== 0n) yield names.name(at);
  }

  /** The records, copied as they are: to spell a million out would cost more than deciding does. */
  *save(): Generator<Uint8Array> {
    const { names, kept } = this;
    const piece = new ByteWriter();
    for (const at of names.places()) {
      const account = kept[names.tag(at)];
      const settled = account ? account.settled : names.number(at);
      const scope = account?.scope;
      if (settled === 0n && !scope && !names.block(at)) continue;
      if (scope) this.scopes.write(packed.reset(), scope);
      names.copyTo(piece, at, scope ? packed : null);
      if (piece.integer(settled).length < PIECE_BYTES) continue;
      yield piece.bytes.slice(0, piece.length);
      piece.reset();
    }
    if (piece.length > 0) yield piece.bytes.slice(0, piece.length);
  }

  /** Of accounts that it lacks. */
  load(piece: Uint8Array): void {
    forEachSaved(piece, (name, settled, scope) => {
      const at = this.names.add(name, scope);
      if (fitsRecord(settled)) this.names.set(at, settled, 0);
      else this.keep(name).settled = settled;
    });
  }

  private unpack({ at }: AccountOf<Place, Scope>): Scope | null {
    const block = at < 0 ? null : this.names.block(at);
    return block && this.scopes.read(block);
  }

  private loosen(account: AccountOf<Place, Scope>): void {
    if (account.isLoose) return;
    account.isLoose = true;
    if (this.loose.push(account) === 1) this.unpacked.push(this);
  }

  /** At once, even if the account stays an object: its record is at hand now, and these objects then die young. */
  private packScope(account: AccountOf<Place, Scope>, scope: Scope): void {
    const kept = this.scopes.writeRest(packed.reset(), scope);
    account.at = this.names.setBlock(account.at, account.name, kept, packed);
    account.scope = undefined;
    this.names.setTag(account.at, account.tag);
  }

  private putAway(account: AccountOf<Place, Scope>): void {
    const { names } = this;
    const { name, settled, tag, at } = account;
    this.kept[tag] = null;
    this.freeTags.push(tag);
    account.tag = 0;
    if (settled === 0n && !names.block(at)) names.remove(at, name);
    else names.set(at, settled, 0);
  }
}
