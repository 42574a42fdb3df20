import type { Chunk, TopicRecord } from "@earmark/topic-store";
import type { Clocks } from "./clocks.js";
import { type Timeline, Waiters } from "./timeline.js";

/** What its sender meant by a record, and knows about it. */
export interface Meaning {
  /** In JSON form. */
  readonly event?: object;
  readonly rejection?: string;
  /** What can be read of a rejected settlement; and the same again, if a scheduler's notice says it. */
  readonly unreadable?: object;
  readonly notice?: object;
  readonly isEvidence?: boolean;
  readonly truth?: string;
  readonly isProbe?: boolean;
}

/** A record, with what the checks need to know and the product cannot see. */
export interface Slot extends TopicRecord {
  /** A transaction's marker is `void` from the start, and its records are once it aborts. */
  state: "open" | "committed" | "void";
  /** Places in the true order of things, which no clock's resolution or skew blurs. */
  readonly appendedTurn: number;
  acknowledgedTurn: number;
  /** By the true clock. */
  readonly appendedAt: number;
  acknowledgedAt: number;
  readonly meaning?: Meaning;
}

/** One partition of one topic, with Kafka's transactions, gaps and retention. */
export class Partition {
  readonly slots: Slot[] = [];
  first = 0;
  /** How far its readers' group has said that it is durably done. */
  reported = 0;
  /** How far its broker's clock is off. */
  skewMs = 0;
  readonly waiters: Waiters;
  private settled = 0;

  constructor(
    private readonly timeline: Timeline,
    private readonly clocks: Clocks,
  ) {
    this.waiters = new Waiters(timeline);
  }

  get end(): number {
    return this.slots.length;
  }

  get stable(): number {
    while (this.settled < this.end && this.slots[this.settled].state !== "open") this.settled++;
    return this.settled;
  }

  get committed(): Slot[] {
    return this.slots.filter(({ state }) => state === "committed");
  }

  /** Nobody can read it, or anything after it, until `finish`. */
  begin({ key = null, value, headers = null, meaning = undefined }): Slot {
    const slot: Slot = {
      offset: this.end,
      time: this.timeline.now + this.skewMs + this.clocks.brokerErrorMs,
      key,
      value,
      headers,
      meaning,
      state: "open",
      appendedTurn: this.timeline.trace.length,
      acknowledgedTurn: Number.POSITIVE_INFINITY,
      appendedAt: this.timeline.now,
      acknowledgedAt: Number.POSITIVE_INFINITY,
    };
    this.slots.push(slot);
    return slot;
  }

  finish(slots: readonly Slot[], state: "committed" | "void", hasMarker: boolean): void {
    for (const slot of slots) {
      slot.state = state;
      slot.acknowledgedTurn = this.timeline.trace.length;
      slot.acknowledgedAt = this.timeline.now;
    }
    if (hasMarker) this.begin({ value: null }).state = "void";
    this.waiters.wake();
  }

  chunk(from: number, most: number): Chunk {
    const { stable } = this;
    const next = Math.max(from, Math.min(stable, from + most));
    const records = this.slots
      .slice(from, next)
      .filter(({ state }) => state === "committed")
      .map(({ offset, time, key, value, headers }) => ({ offset, time, key, value, headers }));
    return { records, next, stable };
  }
}
