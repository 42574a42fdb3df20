import { ByteReader, ByteWriter } from "./bytes.js";
import { HashTable, LOOKAHEAD } from "./hash-table.js";
import { present } from "./invariant.js";
import { type HashKey, keyedHash } from "./keyed-hash.js";

/*
 * A record is known by its place, which counts in words of 8 bytes.
 *
 *   0  number   i64
 *   8  tag      i32   the owner's, from 0; or REMOVED
 *  12  words    i32   the size of the record
 *  16  the name, as a block; then a block of the owner's, and room for it to grow
 */
const WORD = 8;
const HEAD_BYTES = 16;
const REMOVED = -1;
const SPARE_BYTES = 20;
const LEAST_COMPACTED_WORDS = 64;

const key = new ByteWriter();
const record = new ByteWriter();
const whole = new ByteWriter();
const NO_BYTES = new ByteWriter();
const ahead = new Int32Array(LOOKAHEAD);

/**
 * A number and a few bytes for each of millions of names, where the garbage collector does not look.
 * Finding one touches two places in memory, where a `Map` touches five or more.
 */
export class NameTable {
  private bytes = new Uint8Array(0);
  private numbers = new BigInt64Array(0);
  private heads = new Int32Array(0);
  private end = 0;
  private table = new HashTable();
  private removedWords = 0;

  constructor(private readonly hashKey: HashKey) {}

  *places(): Generator<number> {
    for (let at = 0; at < this.end; at += this.words(at)) if (this.tag(at) !== REMOVED) yield at;
  }

  number(at: number): bigint {
    return present(this.numbers[at]);
  }

  tag(at: number): number {
    return present(this.heads[2 * at + 2]);
  }

  name(at: number): string {
    const reader = this.reader(at);
    reader.uint();
    return reader.text();
  }

  /** Null if it is empty. */
  block(at: number): ByteReader | null {
    const reader = this.reader(at).skipBlock();
    return reader.uint() === 0 ? null : reader;
  }

  /** Writes a record's name as a block, and then its own block, or else the one that is given. */
  copyTo(writer: ByteWriter, at: number, block: ByteWriter | null): void {
    const reader = this.reader(at);
    const start = reader.position;
    reader.skipBlock();
    writer.raw(this.bytes, start, block ? reader.position : reader.skipBlock().position);
    if (block) writer.block(block);
  }

  /** The name's place, or -1. */
  find(name: string): number {
    const { table } = this;
    const hash = this.hashOf(name);
    for (let slot = table.seek(hash, -1); slot >= 0; slot = table.seek(hash, slot)) {
      const at = table.valueAt(slot);
      if (this.reader(at).matchesBlock(key)) return at;
    }
    return -1;
  }

  /** Makes finding the names of the `LOOKAHEAD` items from `start` quick. */
  prefetch<Item>(items: readonly Item[], start: number, nameOf: (item: Item) => string): void {
    const { table, heads } = this;
    if (!table.isLarge) return;
    const count = Math.min(LOOKAHEAD, items.length - start);
    for (let index = 0; index < count; index++)
      ahead[index] = this.hashOf(nameOf(items[start + index] as Item));
    table.prefetch(ahead, 0, count);
    for (let index = 0; index < count; index++)
      ahead[index] = 2 * table.valueAt(table.seek(ahead[index] ?? 0, -1));
    // A record with limits lies across two lines of the cache.
    const last = heads.length - 1;
    for (let index = 0; index < count; index++) {
      const head = Math.max(0, Math.min(ahead[index] ?? 0, last));
      ahead[index] = (heads[head] ?? 0) | (heads[Math.min(head + 16, last)] ?? 0);
    }
  }

  /** For a name that it lacks. */
  add(name: string, block = NO_BYTES): number {
    const hash = this.hashOf(name);
    record.reset().block(key).block(block);
    const spare = block.length > 0 ? SPARE_BYTES : 0;
    const words = Math.ceil((HEAD_BYTES + record.length + spare) / WORD);
    const at = this.end;
    if (at + words > this.numbers.length) this.moveTo(Math.ceil(1.5 * (at + words)) + 16);
    this.end += words;
    this.heads[2 * at + 3] = words;
    this.set(at, 0n, 0);
    this.write(at * WORD + HEAD_BYTES, record);
    this.table.add(hash, at);
    return at;
  }

  remove(at: number, name: string): void {
    this.table.delete(this.hashOf(name), at);
    this.setTag(at, REMOVED);
    this.removedWords += this.words(at);
  }

  /** The number must fit in 64 bits. */
  set(at: number, number: bigint, tag: number): void {
    this.numbers[at] = number;
    this.setTag(at, tag);
  }

  setTag(at: number, tag: number): void {
    this.heads[2 * at + 2] = tag;
  }

  /**
   * Puts `rest` after the first `kept` bytes of a record's block. Gives the record's place. If that is a
   * new one, its number and tag are to be set again.
   */
  setBlock(at: number, name: string, kept: number, rest: ByteWriter): number {
    const reader = this.reader(at).skipBlock();
    const start = reader.position;
    const room = (at + this.words(at)) * WORD - start;
    const length = kept + rest.length;
    // Mostly its length takes one byte, before and after.
    if (reader.uint() < 128 && length < Math.min(128, room)) {
      this.bytes[start] = length;
      this.write(start + 1 + kept, rest);
      return at;
    }
    whole.reset().raw(this.bytes, reader.position, reader.position + kept);
    record.reset().block(whole.raw(rest.bytes, 0, rest.length));
    if (record.length <= room) {
      this.write(start, record);
      return at;
    }
    this.remove(at, name);
    return this.add(name, whole);
  }

  /** Once half of it is waste, moves the records together, and tells of each whose tag is above 0. */
  compact(moved: (tag: number, at: number) => void): void {
    if (this.removedWords < Math.max(LEAST_COMPACTED_WORDS, this.end / 2)) return;
    this.table = new HashTable();
    let end = 0;
    for (let at = 0, words = 0; at < this.end; at += words) {
      words = this.words(at);
      if (this.tag(at) === REMOVED) continue;
      this.numbers.copyWithin(end, at, at + words);
      const reader = this.reader(end);
      const length = reader.uint();
      const start = reader.position;
      this.table.add(keyedHash(this.hashKey, this.bytes, start, start + length) || 1, end);
      if (this.tag(end) > 0) moved(this.tag(end), end);
      end += words;
    }
    this.end = end;
    this.removedWords = 0;
    this.moveTo(Math.ceil(1.5 * end));
  }

  private words(at: number): number {
    return present(this.heads[2 * at + 3]);
  }

  private reader(at: number): ByteReader {
    return new ByteReader(this.bytes, at * WORD + HEAD_BYTES);
  }

  private hashOf(name: string): number {
    const { bytes, length } = key.reset().text(name);
    return keyedHash(this.hashKey, bytes, 0, length) || 1;
  }

  private write(start: number, { bytes, length }: ByteWriter): void {
    for (let index = 0; index < length; index++) this.bytes[start + index] = bytes[index] ?? 0;
  }

  private moveTo(words: number): void {
    const buffer = new ArrayBuffer(words * WORD);
    const numbers = new BigInt64Array(buffer);
    numbers.set(this.numbers.subarray(0, this.end));
    [this.bytes, this.numbers, this.heads] = [
      new Uint8Array(buffer),
      numbers,
      new Int32Array(buffer),
    ];
  }
}
