import { Heap, type HeapItem, present } from "@earmark/core";
import { senderOf } from "./approved.js";
import type { PoolEntry } from "./pool.js";

interface Waiter extends HeapItem {
  entry: PoolEntry;
  readonly arrival: number;
}

interface Line {
  readonly plain: Heap<Waiter>;
  readonly numbered: Heap<Waiter>;
}

export interface SavedBacklog {
  readonly turns: string[];
  readonly entries: PoolEntry[];
}

function before(a: Waiter, b: Waiter): boolean {
  const difference = (a.entry.item.payout.nonce ?? 0) - (b.entry.item.payout.nonce ?? 0);
  return (difference || a.arrival - b.arrival) < 0;
}

function headOf({ plain, numbered }: Line): Waiter | undefined {
  const [a, b] = [plain.peek(), numbered.peek()];
  return a && b ? (a.arrival < b.arrival ? a : b) : (a ?? b);
}

/** What a full pool has pushed back: a line for each sender, so that one cannot hold up the rest. */
export class Backlog {
  /** In the order of their turns. */
  private readonly lines = new Map<string, Line>();
  private readonly waiters = new Map<string, Waiter>();
  private arrivals = 0;

  get size(): number {
    return this.waiters.size;
  }

  has(id: string): boolean {
    return this.waiters.has(id);
  }

  add(entry: PoolEntry): void {
    const waiter = { entry, arrival: this.arrivals++, heapIndex: -1 };
    this.waiters.set(entry.item.id, waiter);
    this.heapOf(entry).add(waiter);
  }

  remove(id: string): PoolEntry | undefined {
    const waiter = this.waiters.get(id);
    if (!waiter) return undefined;
    const sender = senderOf(waiter.entry.item);
    this.waiters.delete(id);
    this.heapOf(waiter.entry).remove(waiter);
    if (!headOf(this.line(sender))) this.lines.delete(sender);
    return waiter.entry;
  }

  /** Those that were added up to `time`, from the oldest on. */
  addedBy(time: number): PoolEntry[] {
    const entries: PoolEntry[] = [];
    for (const { entry } of this.waiters.values()) {
      if (entry.addedAt > time) break;
      entries.push(entry);
    }
    return entries;
  }

  lowestNonce(sender: string): number | undefined {
    return this.lines.get(sender)?.numbered.peek()?.entry.item.payout.nonce ?? undefined;
  }

  /** Offers each sender's payouts until one is passed over. A sender that was served goes last. */
  offer(take: (entry: PoolEntry) => "taken" | "next sender" | "stop"): void {
    const served = new Set<string>();
    let answer = "taken";
    for (const [sender, line] of this.lines) {
      for (let head = headOf(line); head; head = headOf(line)) {
        answer = take(head.entry);
        if (answer !== "taken") break;
        this.remove(head.entry.item.id);
        served.add(sender);
      }
      if (answer === "stop") break;
    }
    for (const sender of served) {
      const line = this.lines.get(sender);
      if (this.lines.delete(sender)) this.lines.set(sender, present(line));
    }
  }

  /** As the pool's. */
  retime(change: (time: number) => number): void {
    for (const waiter of this.waiters.values())
      waiter.entry = { ...waiter.entry, addedAt: change(waiter.entry.addedAt) };
  }

  save(): SavedBacklog {
    const entries = Array.from(this.waiters.values(), ({ entry }) => entry);
    return { turns: [...this.lines.keys()], entries };
  }

  load({ turns, entries }: SavedBacklog): void {
    for (const sender of turns) this.line(sender);
    for (const entry of entries) this.add(entry);
  }

  private heapOf({ item }: PoolEntry): Heap<Waiter> {
    return this.line(senderOf(item))[item.payout.nonce === null ? "plain" : "numbered"];
  }

  private line(sender: string): Line {
    const line = this.lines.get(sender) ?? { plain: new Heap(before), numbered: new Heap(before) };
    this.lines.set(sender, line);
    return line;
  }
}
