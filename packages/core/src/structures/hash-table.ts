/** How many look-ups are prepared at once. */
export const LOOKAHEAD = 128;
/** A smaller table stays in the processor's cache. */
const LEAST_PREFETCHED = 8192;

/**
 * Open addressing from a non-zero 32-bit hash to 32-bit values, off the garbage-collected heap.
 * Equal hashes may repeat: the caller tells their values apart.
 */
export class HashTable {
  /** Pairs of hash and value. A hash of 0 marks a free slot. */
  private slots = new Int32Array(2 * 64);
  private size = 0;
  /** Keeps the reads of `prefetch` from being compiled away. */
  touched = 0;

  get isLarge(): boolean {
    return this.size >= LEAST_PREFETCHED;
  }

  /**
   * Brings the slots of these hashes into the cache. Reads that depend on nothing wait for memory side
   * by side, where each look-up in its turn would wait alone.
   */
  prefetch(hashes: Int32Array, start: number, end: number): void {
    const { slots } = this;
    const mask = slots.length - 1;
    let touched = 0;
    for (let index = start; index < end; index++)
      touched |= slots[((hashes[index] ?? 0) << 1) & mask] ?? 0;
    this.touched = touched & 1;
  }

  /** The first slot after `after` (or from the start, for -1) that holds `hash`, or -1. */
  seek(hash: number, after: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = (after < 0 ? hash << 1 : after + 2) & mask; ; slot = (slot + 2) & mask) {
      if (slots[slot] === hash) return slot;
      if (slots[slot] === 0) return -1;
    }
  }

  valueAt(slot: number): number {
    return this.slots[slot + 1] ?? 0;
  }

  add(hash: number, value: number): void {
    if (++this.size * 3 > this.slots.length) this.grow();
    this.put(hash, value);
  }

  delete(hash: number, value: number): void {
    const { slots } = this;
    const mask = slots.length - 1;
    let hole = this.seek(hash, -1);
    while (hole >= 0 && slots[hole + 1] !== (value | 0)) hole = this.seek(hash, hole);
    if (hole < 0) throw new Error("broken invariant: an id is missing from its table");
    // Pulls later entries back over the hole, so that no search stops short of them.
    for (let slot = (hole + 2) & mask; slots[slot] !== 0; slot = (slot + 2) & mask) {
      const moved = slots[slot] ?? 0;
      if (((slot - (moved << 1)) & mask) < ((slot - hole) & mask)) continue;
      slots[hole] = moved;
      slots[hole + 1] = this.valueAt(slot);
      hole = slot;
    }
    slots[hole] = 0;
    this.size--;
  }

  private put(hash: number, value: number): void {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = (hash << 1) & mask;
    while (slots[slot] !== 0) slot = (slot + 2) & mask;
    slots[slot] = hash;
    slots[slot + 1] = value;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    for (let slot = 0; slot < old.length; slot += 2) {
      const hash = old[slot];
      if (hash) this.put(hash, old[slot + 1] ?? 0);
    }
  }
}
