import { broken } from "../structures/invariant.js";

const SLOTS_PER_WINDOW = 100;

/** The log's time, and how far its clock has been set in all. */
export interface LogTime {
  readonly time: number;
  readonly steppedMs: number;
}

/** A time that no setting of the clock moves. Tallies are kept in it. */
export const steadyTime = ({ time, steppedMs }: LogTime): number => time - steppedMs;

export const slotWidth = (windowMs: number): number => Math.ceil(windowMs / SLOTS_PER_WINDOW);

export const slotOf = (windowMs: number, at: number): number =>
  Math.floor(at / slotWidth(windowMs));

/** The approvals of one slot. They leave the window together, with the last of them. */
export interface Bucket {
  at: number;
  amount: bigint;
  count: number;
}

interface Link extends Bucket {
  next: Link | null;
}

/** What an account had approved within one window. */
export class Tally {
  amount = 0n;
  count = 0;
  /** How many buckets it has. */
  length = 0;
  first: Link | null = null;
  private last: Link | null = null;

  constructor(
    readonly windowMs: number,
    /** The account's tally for another window. */
    public next: Tally | null = null,
  ) {}

  get isEmpty(): boolean {
    return this.first === null;
  }

  /** Drops what has left the window by `now`. */
  moveTo(now: number): this {
    for (; this.first && this.first.at + this.windowMs <= now; this.first = this.first.next) {
      this.amount -= this.first.amount;
      this.count -= this.first.count;
      this.length--;
    }
    if (!this.first) this.last = null;
    return this;
  }

  /** In the order of their times. */
  add(at: number, amount: bigint, count: number): void {
    const { last, windowMs } = this;
    this.amount = last ? this.amount + amount : amount;
    this.count += count;
    if (last && slotOf(windowMs, last.at) === slotOf(windowMs, at)) {
      last.at = at;
      last.amount += amount;
      last.count += count;
      return;
    }
    this.length++;
    this.last = { at, amount, count, next: null };
    if (last) last.next = this.last;
    else this.first = this.last;
  }

  /** Takes back what was added at `at`. Says whether that was still in the window. */
  takeBack(at: number, amount: bigint, count: number): boolean {
    const slot = slotOf(this.windowMs, at);
    for (const bucket of this.buckets()) {
      if (slotOf(this.windowMs, bucket.at) !== slot) continue;
      if (bucket.amount < amount || bucket.count < count)
        broken("a cap is given back more than it counted");
      bucket.amount -= amount;
      bucket.count -= count;
      this.amount -= amount;
      this.count -= count;
      return true;
    }
    return false;
  }

  /** When so much of its amount, or of its count, will have left the window. Null if it has less. */
  freedAt(measure: "amount" | "count", wanted: bigint): number | null {
    let freed = 0n;
    for (const bucket of this.buckets()) {
      freed += BigInt(bucket[measure]);
      if (freed >= wanted) return bucket.at + this.windowMs;
    }
    return null;
  }

  copy(): Tally {
    const copy = new Tally(this.windowMs);
    for (const { at, amount, count } of this.buckets()) copy.add(at, amount, count);
    return copy;
  }

  /** Oldest first. */
  *buckets(): Generator<Bucket> {
    for (let link = this.first; link; link = link.next) yield link;
  }
}
