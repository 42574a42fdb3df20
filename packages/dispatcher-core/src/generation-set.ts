import { randomInt } from "node:crypto";

const FIRST_SLOTS = 64;
const LAST_STAMP = 2 ** 30;
/** Decides where keys lie, and never a verdict. Secret, so that nobody can choose keys that collide. */
const [SEED_LOW, SEED_HIGH] = [randomInt(2 ** 32) | 0, randomInt(2 ** 32) | 0];

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** HalfSipHash-1-3's rounds, over the key's UTF-16 units and then its kind and length. */
export function hashKey(kind: number, key: string): number {
  let [a, b, c, d] = [SEED_LOW, SEED_HIGH, SEED_LOW ^ 0x6c796765, SEED_HIGH ^ 0x74656462];
  const { length } = key;
  const words = (length + 1) >> 1;
  for (let round = 0; round < words + 4; round++) {
    let word = 0;
    if (round < words) {
      const at = 2 * round;
      word = key.charCodeAt(at) | (at + 1 < length ? key.charCodeAt(at + 1) << 16 : 0);
    } else if (round === words) word = (length << 2) | kind;
    else if (round === words + 1) c ^= 0xff;
    d ^= word;
    a = (a + b) | 0;
    b = rotate(b, 5) ^ a;
    c = (c + d) | 0;
    d = rotate(d, 8) ^ c;
    a = (rotate(a, 16) + d) | 0;
    d = rotate(d, 7) ^ a;
    c = (c + b) | 0;
    b = rotate(b, 13) ^ c;
    c = rotate(c, 16);
    a ^= word;
  }
  // The kind stays in the hash, so that equal hashes and equal keys mean the same resource.
  return ((b ^ d) << 2) | kind;
}

/**
 * Numbers keys from 0. Each slot has the stamp of its key, and stamps only rise, so the set is emptied
 * in constant time by starting a generation above them all. A `Map` of this size would miss the
 * processor's cache several times for each key; this table misses it once.
 */
export class GenerationSet {
  /** A stamp and a hash for each slot. At most half are in use. */
  private slots = new Int32Array(2 * FIRST_SLOTS);
  private readonly keys: string[] = [];
  /** The lowest stamp of this generation. */
  private generation = 1;
  private size = 0;

  /** The key's number, or −1. */
  find(hash: number, key: string): number {
    return Math.max(-1, (this.slots[this.probe(hash, key)] ?? 0) - this.generation);
  }

  /** False if the key is surely absent. Asked of several keys in a row, their cache misses overlap. */
  mayHave(hash: number): boolean {
    return (this.slots[this.home(hash)] ?? 0) >= this.generation;
  }

  /** The key's number, which for a new key is the count of those before it. */
  add(hash: number, key: string): number {
    if (4 * this.size >= this.slots.length) this.grow();
    const at = this.probe(hash, key);
    const known = (this.slots[at] ?? 0) - this.generation;
    if (known >= 0) return known;
    this.slots[at] = this.generation + this.size;
    this.slots[at + 1] = hash;
    this.keys[this.size] = key;
    return this.size++;
  }

  clear(): void {
    this.generation += this.size;
    this.size = 0;
    if (this.generation < LAST_STAMP) return;
    this.slots.fill(0);
    this.generation = 1;
  }

  private home(hash: number): number {
    return (hash >>> 1) & (this.slots.length - 2);
  }

  /** Where the key is, or would go. */
  private probe(hash: number, key: string | null): number {
    const { slots, generation } = this;
    for (let at = this.home(hash); ; at = (at + 2) & (slots.length - 2)) {
      const number = (slots[at] ?? 0) - generation;
      if (number < 0 || (slots[at + 1] === hash && this.keys[number] === key)) return at;
    }
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      const [stamp, hash] = [old[from] ?? 0, old[from + 1] ?? 0];
      if (stamp < this.generation) continue;
      const at = this.probe(hash, null);
      this.slots[at] = stamp;
      this.slots[at + 1] = hash;
    }
  }
}
