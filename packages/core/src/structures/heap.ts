import { present } from "./invariant.js";

export interface HeapItem {
  /** Where it sits in its heap, or -1. An item is in at most one heap. */
  heapIndex: number;
}

/** A binary min-heap that can also remove any item, so nothing dead lingers in it. */
export class Heap<T extends HeapItem> {
  private readonly items: T[] = [];

  constructor(private readonly before: (a: T, b: T) => boolean) {}

  peek(): T | undefined {
    return this.items[0];
  }

  /** In no order that anything may depend on. */
  values(): readonly T[] {
    return this.items;
  }

  /** Adding an item that is there already does nothing. */
  add(item: T): void {
    if (item.heapIndex >= 0) return;
    this.items.push(item);
    this.place(item, this.items.length - 1);
  }

  pop(): T | undefined {
    const first = this.items[0];
    if (first) this.remove(first);
    return first;
  }

  remove(item: T): void {
    if (item.heapIndex < 0) return;
    const last = present(this.items.pop());
    if (last !== item) this.place(last, item.heapIndex);
    item.heapIndex = -1;
  }

  private place(item: T, start: number): void {
    let index = start;
    while (index > 0) {
      const parent = present(this.items[(index - 1) >> 1]);
      if (!this.before(item, parent)) break;
      index = this.move(parent, index);
    }
    for (;;) {
      const left = this.items[2 * index + 1];
      const right = this.items[2 * index + 2];
      const child = left && right && this.before(right, left) ? right : left;
      if (!child || !this.before(child, item)) break;
      index = this.move(child, index);
    }
    this.move(item, index);
  }

  /** Returns the place that `item` left. */
  private move(item: T, index: number): number {
    const left = item.heapIndex;
    item.heapIndex = index;
    this.items[index] = item;
    return left;
  }
}
