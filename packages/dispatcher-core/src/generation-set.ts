import { randomInt } from "node:crypto";
import { keyedHash } from "@earmark/core";

const FIRST_SLOTS = 64;
const LAST_STAMP = 2 ** 30;
/** Decides where keys lie, and never a verdict. Secret, so that nobody can choose keys that collide. */
const SECRET = [randomInt(2 ** 32), randomInt(2 ** 32)] as const;

let scratch = new Uint8Array(1024);

export function hashKey(kind: number, key: string): number {
  if (scratch.length <= 3 * key.length) scratch = new Uint8Array(6 * key.length);
  let end = 0;
  scratch[end++] = kind;
  for (let at = 0; at < key.length; at++) {
    // Seven bits to a byte. Node's own encoders cost more to call than a short key does to hash.
    let unit = key.charCodeAt(at);
    for (; unit >= 0x80; unit >>= 7) scratch[end++] = unit | 0x80;
    scratch[end++] = unit;
  }
  // The kind stays in the hash, so that equal hashes and equal keys mean the same resource.
  return (keyedHash(SECRET, scratch, 0, end) << 2) | kind;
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
