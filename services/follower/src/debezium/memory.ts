/** A generation ends at either bound. Debezium repeats what it sent since it last saved its offsets: a minute's worth. */
const GENERATION = { transactions: 250_000, ms: 3_600_000 };

export interface MemoryPlace {
  /** The offsets of the transaction topic at which the two generations begin. */
  readonly older: number;
  readonly newer: number;
  /** When the newer began. */
  readonly at: number;
  /** Debezium may repeat its last END at any later start, when the topic may have dropped the first. */
  readonly last: readonly [id: string, size: number] | null;
}

/** The ids of the latest transactions, by which a repeat is known. It is rebuilt from the transaction topic. */
export class Memory {
  private older = new Map<string, number>();
  private newer = new Map<string, number>();

  constructor(public place: MemoryPlace) {
    if (place.last !== null) this.newer.set(...place.last);
  }

  /** How many events of our tables it had. */
  sizeOf(id: string): number | undefined {
    return this.newer.get(id) ?? this.older.get(id);
  }

  /** An END that was read before. */
  recall(id: string, size: number, offset: number): void {
    if (this.sizeOf(id) !== undefined) return;
    (offset < this.place.newer ? this.older : this.newer).set(id, size);
  }

  add(id: string, size: number, offset: number, time: number): void {
    const { place } = this;
    if (this.newer.size >= GENERATION.transactions || time - place.at >= GENERATION.ms) {
      [this.older, this.newer] = [this.newer, new Map()];
      this.place = { older: place.newer, newer: offset, at: time, last: [id, size] };
    } else this.place = { ...place, last: [id, size] };
    this.newer.set(id, size);
  }
}
