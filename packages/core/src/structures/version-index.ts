import { Heap } from "./heap.js";
import { present } from "./invariant.js";

export interface Versioned {
  readonly version: number;
  /** Where it sits among those of its version, or -1. */
  versionIndex: number;
}

interface Bucket<T> {
  readonly version: number;
  readonly items: T[];
  heapIndex: number;
}

/** Items by version, so that taking all up to a version costs what is taken. */
export class VersionIndex<T extends Versioned> {
  private readonly buckets = new Map<number, Bucket<T>>();
  private readonly lowest = new Heap<Bucket<T>>((a, b) => a.version < b.version);

  add(item: T): void {
    let bucket = this.buckets.get(item.version);
    if (!bucket) {
      bucket = { version: item.version, items: [], heapIndex: -1 };
      this.buckets.set(item.version, bucket);
      this.lowest.add(bucket);
    }
    item.versionIndex = bucket.items.push(item) - 1;
  }

  remove(item: T): void {
    if (item.versionIndex < 0) return;
    const bucket = present(this.buckets.get(item.version));
    const last = present(bucket.items.pop());
    if (last !== item) {
      bucket.items[item.versionIndex] = last;
      last.versionIndex = item.versionIndex;
    }
    item.versionIndex = -1;
    if (bucket.items.length === 0) this.drop(bucket);
  }

  /** Removes and visits every item up to `version`, in an order that nothing may depend on. */
  takeThrough(version: number, visit: (item: T) => void): void {
    for (
      let next = this.lowest.peek();
      next && next.version <= version;
      next = this.lowest.peek()
    ) {
      this.drop(next);
      for (const item of next.items) {
        item.versionIndex = -1;
        visit(item);
      }
    }
  }

  private drop(bucket: Bucket<T>): void {
    this.buckets.delete(bucket.version);
    this.lowest.remove(bucket);
  }
}
