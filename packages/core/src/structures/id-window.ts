import { ByteReader, ByteWriter } from "./bytes.js";
import { HashTable, LOOKAHEAD } from "./hash-table.js";
import {
  CARRIED,
  forEachKey,
  type IdPage,
  type IdRecord,
  PAGE_SIZE,
  RECALLED,
  REPLACED,
  recordAt,
  STATE_BITS,
} from "./id-page.js";
import { present } from "./invariant.js";
import { type HashKey, keyedHash } from "./keyed-hash.js";

/** Keeps an id remembered for as long as it is attached. */
export interface Pin {
  ordinal: number;
}

interface Page<P> extends IdPage {
  readonly hashes: Int32Array;
  pins: (P | undefined)[] | null;
  pinCount: number;
}

export interface SavedWindow {
  /** Absent in the first release's snapshots, which held no retired record. */
  readonly held?: number;
  readonly first: number;
  readonly next: number;
  readonly counted: number;
  readonly forgottenThrough: number;
  readonly horizons: [ledger: number, time: number][];
}

/**
 * The last so many ids, oldest retired first, each with a few bytes of the caller's. Millions are
 * kept, so they live packed in pages where the garbage collector does not look. A record is known by
 * its ordinal, which counts up for ever. A retired one is unknown to `find`, but is held until `letGo`.
 */
export class IdWindow<P extends Pin = never> {
  private readonly table = new HashTable();
  private readonly pages: Page<P>[] = [];
  /** The bytes of the page being filled. */
  private readonly open = new ByteWriter();
  /** Of the id that was last asked for. */
  readonly key = new ByteWriter();
  private keyLedger = -1;
  private keyId = "";
  private keyHash = 0;
  /** Those that were prefetched, and the next that is expected. */
  private readonly ahead = {
    ledger: -1,
    ids: [] as string[],
    hashes: new Int32Array(LOOKAHEAD),
    next: 0,
  };
  /** The ordinals of the oldest record that is held, and of the oldest that is not retired. */
  held = 0;
  first = 0;
  private next = 0;
  /** The ordinal of the first page's first record. */
  private base = 0;
  private counted = 0;
  private forgottenThrough = -1;
  private horizons = new Map<number, number>();

  constructor(private readonly hashKey: HashKey) {}

  /** The id's ordinal, or -1. */
  find(ledger: number, id: string): number {
    const ordinal = this.findHeld(ledger, id);
    return ordinal < this.first ? -1 : ordinal;
  }

  /** The ordinal of the id's newest record, retired or not, or -1. */
  findHeld(ledger: number, id: string): number {
    const hash = this.setKey(ledger, id);
    let newest = -1;
    for (let slot = this.table.seek(hash, -1); slot >= 0; slot = this.table.seek(hash, slot)) {
      const ordinal = this.held + ((this.table.valueAt(slot) - this.held) >>> 0);
      if (ordinal > newest && this.reader(ordinal).matchesBlock(this.key)) newest = ordinal;
    }
    return newest;
  }

  /** Makes finding the ids of the `LOOKAHEAD` items from `start` quick. */
  prefetch(ledger: number, items: readonly { readonly id: string }[], start: number): void {
    if (!this.table.isLarge) return;
    const count = Math.min(LOOKAHEAD, items.length - start);
    const { ahead } = this;
    ahead.ledger = -1;
    for (let index = 0; index < count; index++) {
      const { id } = present(items[start + index]);
      ahead.hashes[index] = this.setKey(ledger, id);
      ahead.ids[index] = id;
    }
    ahead.ids.length = count;
    ahead.ledger = ledger;
    ahead.next = 0;
    this.table.prefetch(ahead.hashes, 0, count);
  }

  /** Whether an unknown id created then may be one that was forgotten. */
  mayHaveForgotten(ledger: number, createdAt: number): boolean {
    return createdAt <= (this.horizons.get(ledger) ?? -1);
  }

  /** Makes a record's id unknown, so that it can be added anew. It must have no pin. */
  remove(ordinal: number): void {
    const page = this.page(ordinal);
    const index = ordinal % PAGE_SIZE;
    this.table.delete(present(page.hashes[index]), ordinal);
    if (!(present(page.flags[index]) & CARRIED)) this.counted--;
    page.flags[index] = REPLACED;
  }

  /** Remembers an unknown id. `state` is the caller's, from 0 to 62. */
  add(
    ledger: number,
    id: string,
    body: ByteWriter,
    state: number,
    time: number,
    createdAt: number | null,
  ): number {
    const hash = this.setKey(ledger, id);
    this.open.block(this.key).raw(body.bytes, 0, body.length);
    this.counted++;
    return this.close(hash, state, time, createdAt ?? Number.NaN);
  }

  /** Brings a retired record back as the newest, unless its id is known. */
  recall({ bytes, state, time, createdAt }: IdRecord): void {
    const reader = new ByteReader(bytes, 0);
    reader.uint();
    if (this.find(reader.uint(), reader.text()) >= 0) return;
    this.open.raw(bytes, 0, bytes.length);
    this.counted++;
    this.close(this.keyHash, state | RECALLED, time, createdAt ?? Number.NaN);
  }

  /** Retires down to `capacity`. Other ordinals held by the caller are void afterwards, but for pins. */
  trim(capacity: number): void {
    for (; this.counted > capacity; this.first++) {
      if (this.state(this.first) !== REPLACED) this.retireOldest();
    }
  }

  /** Forgets the retired records below an ordinal. */
  letGo(below: number): void {
    for (const end = Math.min(below, this.first); this.held < end; ) {
      const page = present(this.pages[0]);
      const index = this.held - this.base;
      if (index % LOOKAHEAD === 0) this.table.prefetch(page.hashes, index, index + LOOKAHEAD);
      if (page.flags[index] !== REPLACED) this.table.delete(present(page.hashes[index]), this.held);
      if (++this.held % PAGE_SIZE !== 0) continue;
      this.pages.shift();
      this.base = this.held;
    }
  }

  /** The page that begins at an ordinal. Once all its records are retired, it never changes. */
  pageAt(ordinal: number): IdPage {
    const { bytes, ends, flags, times, createdAts } = this.page(ordinal);
    return { bytes, ends, flags, times, createdAts };
  }

  record(ordinal: number): IdRecord {
    return recordAt(this.page(ordinal), ordinal % PAGE_SIZE);
  }

  id(ordinal: number): string {
    const reader = this.reader(ordinal);
    reader.uint();
    reader.uint();
    return reader.text();
  }

  body(ordinal: number): ByteReader {
    return this.reader(ordinal).skipBlock();
  }

  time(ordinal: number): number {
    return present(this.page(ordinal).times[ordinal % PAGE_SIZE]);
  }

  createdAt(ordinal: number): number | null {
    const createdAt = present(this.page(ordinal).createdAts[ordinal % PAGE_SIZE]);
    return Number.isNaN(createdAt) ? null : createdAt;
  }

  state(ordinal: number): number {
    return present(this.page(ordinal).flags[ordinal % PAGE_SIZE]) & STATE_BITS;
  }

  pinAt(ordinal: number): P | undefined {
    return this.page(ordinal).pins?.[ordinal % PAGE_SIZE];
  }

  pin(pin: P): void {
    const page = this.page(pin.ordinal);
    page.pins ??= new Array(PAGE_SIZE);
    page.pins[pin.ordinal % PAGE_SIZE] = pin;
    page.pinCount++;
  }

  unpin(pin: P, state: number): void {
    const page = this.page(pin.ordinal);
    const index = pin.ordinal % PAGE_SIZE;
    page.flags[index] = (present(page.flags[index]) & CARRIED) | state;
    present(page.pins)[index] = undefined;
    if (--page.pinCount === 0) page.pins = null;
  }

  *allPins(): Generator<P> {
    for (const page of this.pages) for (const pin of page.pins ?? []) if (pin) yield pin;
  }

  save(): SavedWindow {
    const { held, first, next, counted, forgottenThrough } = this;
    return { held, first, next, counted, forgottenThrough, horizons: [...this.horizons] };
  }

  /** Views that stay true while the window moves on: only what can still change is copied. */
  *savePages(): Generator<IdPage> {
    for (const [number, { bytes, ends, flags, times, createdAts }] of this.pages.entries()) {
      const used = Math.min(PAGE_SIZE, this.next - this.base - number * PAGE_SIZE);
      yield {
        bytes: used < PAGE_SIZE ? bytes.slice(0, this.open.length) : bytes,
        ends: ends.subarray(0, used),
        flags: flags.slice(0, used),
        times: times.subarray(0, used),
        createdAts: createdAts.subarray(0, used),
      };
    }
  }

  /** Into an empty window; its pages follow. */
  load(saved: SavedWindow): void {
    this.first = saved.first;
    this.held = saved.held ?? saved.first;
    this.base = this.held - (this.held % PAGE_SIZE);
    this.next = this.base;
    this.counted = saved.counted;
    this.forgottenThrough = saved.forgottenThrough;
    this.horizons = new Map(saved.horizons);
  }

  loadPage(saved: IdPage): void {
    const page = this.addPage();
    page.ends.set(saved.ends);
    page.flags.set(saved.flags);
    page.times.set(saved.times);
    page.createdAts.set(saved.createdAts);
    const isFull = saved.ends.length === PAGE_SIZE;
    if (!isFull) this.open.raw(saved.bytes, 0, saved.bytes.length);
    page.bytes = isFull ? new Uint8Array(saved.bytes) : this.open.bytes;
    forEachKey(saved, (start, end, index) => {
      if (this.next + index < this.held) return;
      page.hashes[index] = keyedHash(this.hashKey, saved.bytes, start, end) || 1;
    });
    for (let index = 0; index < saved.ends.length; index++) {
      if (index % LOOKAHEAD === 0) this.table.prefetch(page.hashes, index, index + LOOKAHEAD);
      const hash = page.hashes[index];
      if (hash) this.table.add(hash, this.next + index);
    }
    this.next += saved.ends.length;
  }

  private setKey(ledger: number, id: string): number {
    if (ledger === this.keyLedger && id === this.keyId) return this.keyHash;
    const { bytes, length } = this.key.reset().uint(ledger).text(id);
    this.keyLedger = ledger;
    this.keyId = id;
    const { ahead } = this;
    const isHashed = ledger === ahead.ledger && id === ahead.ids[ahead.next];
    this.keyHash = isHashed
      ? present(ahead.hashes[ahead.next++])
      : keyedHash(this.hashKey, bytes, 0, length) || 1;
    return this.keyHash;
  }

  private page(ordinal: number): Page<P> {
    return present(this.pages[Math.floor((ordinal - this.base) / PAGE_SIZE)]);
  }

  private reader(ordinal: number): ByteReader {
    const page = this.page(ordinal);
    const index = ordinal % PAGE_SIZE;
    return new ByteReader(page.bytes, index === 0 ? 0 : present(page.ends[index - 1]));
  }

  private addPage(): Page<P> {
    const page: Page<P> = {
      bytes: this.open.bytes,
      ends: new Uint32Array(PAGE_SIZE),
      flags: new Uint8Array(PAGE_SIZE),
      times: new Float64Array(PAGE_SIZE),
      createdAts: new Float64Array(PAGE_SIZE),
      hashes: new Int32Array(PAGE_SIZE),
      pins: null,
      pinCount: 0,
    };
    this.pages.push(page);
    return page;
  }

  /** Makes a record of the bytes just written to the open page. */
  private close(hash: number, flags: number, time: number, createdAt: number): number {
    const ordinal = this.next++;
    const index = ordinal % PAGE_SIZE;
    const page = index === 0 ? this.addPage() : this.page(ordinal);
    page.bytes = this.open.bytes;
    page.ends[index] = this.open.length;
    page.hashes[index] = hash;
    page.flags[index] = flags;
    page.times[index] = time;
    page.createdAts[index] = createdAt;
    if (index === PAGE_SIZE - 1) {
      page.bytes = this.open.bytes.slice(0, this.open.length);
      this.open.reset();
    }
    this.table.add(hash, ordinal);
    return ordinal;
  }

  private retireOldest(): void {
    const ordinal = this.first;
    const page = this.page(ordinal);
    const index = ordinal % PAGE_SIZE;
    const hash = present(page.hashes[index]);
    const flags = present(page.flags[index]);
    const time = present(page.times[index]);
    const createdAt = present(page.createdAts[index]);
    const pin = page.pins?.[index];
    if (time > this.forgottenThrough) this.forgottenThrough = time;
    // Forgetting an id from a fast clock would move the horizon past everyone's honest requests.
    const isCarried = pin || createdAt > this.forgottenThrough;
    if (pin) this.unpin(pin, 0);
    if (isCarried || flags & RECALLED) this.remove(ordinal);
    else if (!(flags & CARRIED)) this.counted--;

    if (isCarried) {
      this.open.raw(page.bytes, page.ends[index - 1] ?? 0, present(page.ends[index]));
      const carried = this.close(hash, flags | CARRIED, time, createdAt);
      if (pin) {
        pin.ordinal = carried;
        this.pin(pin);
      }
    } else {
      const reader = this.reader(ordinal);
      reader.uint();
      const ledger = reader.uint();
      const created = Number.isNaN(createdAt) ? time : createdAt;
      if (!this.mayHaveForgotten(ledger, created)) this.horizons.set(ledger, created);
    }
  }
}
