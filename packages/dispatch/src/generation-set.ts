/** Stale stamps are only reused or swept, so this many more than are live may be kept. */
const MOST_STALE = 1 << 16;

/** A key's stamp: when it was last marked, and the factor masks of those who marked it then. */
export interface Stamp {
  generation: number;
  readLow: number;
  readHigh: number;
  writeLow: number;
  writeHigh: number;
}

/** A set of keys that is emptied in constant time, by moving on to the next generation. */
export class GenerationSet {
  private readonly stamps = new Map<string, Stamp>();
  private generation = 1;
  private live = 0;

  find(key: string): Stamp | undefined {
    const stamp = this.stamps.get(key);
    return stamp?.generation === this.generation ? stamp : undefined;
  }

  /** The key's stamp in this generation, blank if it had none. */
  stamp(key: string): Stamp {
    let stamp = this.stamps.get(key);
    if (stamp?.generation === this.generation) return stamp;
    if (!stamp) {
      stamp = { generation: 0, readLow: 0, readHigh: 0, writeLow: 0, writeHigh: 0 };
      this.stamps.set(key, stamp);
    }
    stamp.generation = this.generation;
    stamp.readLow = stamp.readHigh = stamp.writeLow = stamp.writeHigh = 0;
    this.live++;
    return stamp;
  }

  clear(): void {
    if (this.stamps.size > this.live + MOST_STALE) this.stamps.clear();
    this.generation++;
    this.live = 0;
  }
}
