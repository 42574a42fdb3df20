import { ByteWriter } from "./structures/bytes.js";
import type { Heap, HeapItem } from "./structures/heap.js";
import { present } from "./structures/invariant.js";
import type { HashKey } from "./structures/keyed-hash.js";
import { NameTable, type Records } from "./structures/name-table.js";
import type { Packing } from "./structures/packing.js";
import { inPieces } from "./structures/pieces.js";

/** How an account's limits are packed, and whether these can be. */
export interface ScopePacking<Scope> extends Packing<Scope> {
  suits(scope: Scope): boolean;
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

/** Items of the accounts as they were, each piece made only when it is called for. */
export type Pieces<Item> = (() => Item[])[];

/** An account may have some hundred buckets. */
const PER_PIECE = 1000;
const packed = new ByteWriter();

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

  scopeOf(account: AccountOf<Place, Scope>): Scope | null {
    if (account.scope === undefined) account.scope = this.unpack(account, this.names);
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
      if (isIdle && !scope && BigInt.asIntN(64, settled) === settled) this.putAway(account);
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

  /** An item for each account of which `itemOf` makes one. `scope` gives its limits. */
  save<Item>(
    itemOf: (name: string, settled: bigint, scope: () => Scope | null) => Item | null,
  ): Pieces<Item> {
    const made = (account: AccountOf<Place, Scope>, records: Records): Item | null =>
      itemOf(account.name, account.settled, () => account.scope ?? this.unpack(account, records));
    const kept = this.kept.map((account) => account && made(account, this.names));
    const records = this.names.copy();
    const itemAt = (at: number): Item | null =>
      records.tag(at) > 0
        ? (kept[records.tag(at)] ?? null)
        : made(new AccountOf(records.name(at), records.number(at), at), records);
    return [...inPieces(records.places(), (at) => at, PER_PIECE)].map(
      (places) => () => places.map(itemAt).filter((item) => item !== null),
    );
  }

  private unpack({ at }: AccountOf<Place, Scope>, records: Records): Scope | null {
    const block = at < 0 ? null : records.block(at);
    return block && this.scopes.read(block);
  }

  private loosen(account: AccountOf<Place, Scope>): void {
    if (account.isLoose) return;
    account.isLoose = true;
    if (this.loose.push(account) === 1) this.unpacked.push(this);
  }

  /** At once, even if the account stays an object: its record is at hand now, and these objects then die young. */
  private packScope(account: AccountOf<Place, Scope>, scope: Scope): void {
    this.scopes.write(packed.reset(), scope);
    account.at = this.names.setBlock(account.at, account.name, packed);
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
