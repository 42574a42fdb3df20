import type { Clock } from "@earmark/runtime";
import type { Topics } from "@earmark/topic-store";
import { BrokenFeed } from "../feed.js";
import { Amounts } from "./cells.js";
import { type Change, type Effect, effectsOf } from "./changes.js";
import { Gathering } from "./gathering.js";
import { Bell, Lane } from "./lane.js";
import { type Counts, type Mark, markOf } from "./marks.js";
import { Memory, type MemoryPlace } from "./memory.js";
import type { Place } from "./places.js";
import { endOf, type Snapshot, Superseded, survey } from "./snapshots.js";
import { type Offsets, TableTopics } from "./table-topics.js";
import { isNamed, type Table, type Tables } from "./tables.js";

/** All that reading needs to go on, from between two transactions. */
export interface Cursor {
  /** The store that the topics are in. */
  readonly store: string;
  /** In the transaction topic. */
  readonly next: number;
  readonly offsets: Offsets;
  /** When the snapshot began. Whatever Debezium made before that is in it. */
  readonly since: number;
  /** When Debezium last started without a snapshot, if it has since then. */
  readonly resumedAt: number | null;
  readonly highest: Place | null;
  readonly scale: number | null;
  readonly memory: MemoryPlace;
}

/** A whole transaction, or the snapshot. */
export interface Whole {
  /** The offset after its END. */
  readonly version: number;
  /** When its END was published, and when the source committed it. */
  readonly time: number;
  readonly committedAt: number;
  readonly effects: Iterable<Effect>;
}

export interface Source {
  readonly topics: Topics;
  readonly tables: Tables;
  readonly clock: Clock;
}

type End = Extract<Mark, { kind: "end" }>;
type Timed = Extract<Mark, { at: number }>;

const LOOK_AROUND_MS = 1000;
/** An event that still waits, when ENDs have come that were published so much later, has lost its own. */
const ORPHAN_MS = 300_000;
const OTHER_HISTORY = "as when the source was restored, or its log is numbered anew";

/**
 * Puts transactions together. The transaction topic gives their order, and how many events each has.
 * A restarted Debezium repeats events but skips none, so in each partition of the tables' topics the
 * first event that is not of a finished transaction is of the present one, or must wait for a later.
 */
export class Assembler {
  private readonly bell = new Bell();
  private readonly changes: TableTopics;
  private readonly memory: Memory;
  private readonly amounts: Amounts;
  private readonly marks: Lane<Mark>;
  /** For the mark at the head of `marks`. */
  private gathering: Gathering | null = null;
  /** The snapshot's rows, until it is whole. */
  private snapshot: Counts | null = null;
  /** When the last END was published. */
  private endedAt = 0;
  private resumedAt: number | null;
  private highest: Place | null;
  private between: Cursor;
  private looked = { at: Number.NEGATIVE_INFINITY, gathering: null as Gathering | null };
  private ahead = { end: 0, hasResumed: false };

  private constructor(
    private readonly source: Source,
    cursor: Cursor,
    from: number,
  ) {
    const { topics, tables } = source;
    ({ resumedAt: this.resumedAt, highest: this.highest } = cursor);
    this.between = cursor;
    this.changes = new TableTopics(
      topics,
      tables.all,
      cursor.offsets,
      cursor.since,
      this.bell.ring,
    );
    this.memory = new Memory(cursor.memory);
    this.amounts = new Amounts(cursor.scale, tables.decimalMode);
    this.marks = new Lane(topics, tables.transactionTopic, 0, from, 0, markOf, this.bell.ring);
  }

  /** Its first whole is the snapshot. */
  static async at(
    source: Source,
    { offset, at }: Snapshot,
    scale: number | null,
  ): Promise<Assembler> {
    const next = offset + 1;
    const memory = { older: next, newer: next, at, last: null };
    const store = await source.topics.identity();
    const cursor = { store, next, offsets: {}, since: at, resumedAt: null, highest: null };
    const assembler = new Assembler(source, { ...cursor, scale, memory }, next);
    assembler.snapshot = [];
    return assembler;
  }

  static async resume(source: Source, cursor: Cursor, signal: AbortSignal): Promise<Assembler> {
    const { topics, tables } = source;
    const topic = tables.transactionTopic;
    if ((await topics.identity()) !== cursor.store || (await endOf(topics, topic)) < cursor.next)
      throw new BrokenFeed(`${topic} is not the topic that was read so far, or has lost its end`);
    const kept = Math.max(cursor.memory.older, await topics.offset(topic, 0, "first"));
    const assembler = new Assembler(source, cursor, Math.min(kept, cursor.next));
    const { marks, memory, bell } = assembler;
    try {
      while (marks.offset < cursor.next) {
        signal.throwIfAborted();
        const mark = marks.head();
        if (marks.offset >= cursor.next) break;
        if (mark?.kind === "end") memory.recall(mark.id, assembler.sizeOf(mark), marks.offset);
        if (mark) marks.take();
        else await bell.wait();
      }
      return assembler;
    } catch (error) {
      await assembler.close();
      throw error;
    }
  }

  /** After the last whole that `next` gave. */
  get cursor(): Cursor {
    if (!this.gathering) this.keepPlace();
    return this.between;
  }

  /** How far the transaction topic has been dealt with. */
  get offset(): number {
    return this.marks.offset;
  }

  /** It grows as long as there is progress in the tables' topics. */
  get progress(): number {
    return this.changes.lanes.reduce((sum, { offset }) => sum + offset, 0);
  }

  /** Whether events that Debezium has counted are not in their topics. */
  get isLacking(): boolean {
    return this.gathering !== null && this.changes.lanes.every(({ isAtRest }) => isAtRest);
  }

  get isPastSnapshot(): boolean {
    return this.snapshot === null;
  }

  /** What holds it up, and since when, by the clock of whoever published that. */
  get obstacle(): { what: string; since: number } | null {
    const { gathering, marks } = this;
    const [table] = gathering?.lacking ?? [];
    if (gathering && table) {
      const what = `${gathering.describeLack(table)} have not come to ${table.topics.join(", ")}`;
      return { what, since: marks.time };
    }
    if (this.snapshot) return { what: "the snapshot has not ended", since: this.between.since };
    const [lane] = this.changes.lanes.filter(({ time }) => time).sort((a, b) => a.time - b.time);
    return lane ? { what: this.describeOrphan(lane), since: lane.time } : null;
  }

  /** Null if none is whole yet: then `wait`. It stops at the transaction topic's offset `end`. */
  next(end = Number.POSITIVE_INFINITY): Whole | null {
    for (const { marks } = this; ; marks.take()) {
      const mark = marks.head();
      if (!mark || marks.offset >= end) return this.sweep(() => false);
      if (mark.kind === "snapshot") throw new Superseded(this.resumedAt !== null);
      if (this.snapshot) {
        if (mark.kind !== "scanned") return this.gatherSnapshot(mark, this.snapshot);
        this.snapshot = [...this.snapshot, ...mark.counts];
      } else if (mark.kind === "resumed") this.resumedAt = mark.at;
      else if (mark.kind === "end") {
        const { id, place } = mark;
        if (!this.isRepeat({ id, order: this.sizeOf(mark) }, place))
          return this.gatherTransaction(mark);
      }
    }
  }

  /** Until more may have come. Fails if what is awaited never will. */
  async wait(signal: AbortSignal): Promise<void> {
    const { topics, tables, clock } = this.source;
    signal.throwIfAborted();
    if (clock.monotonic() - this.looked.at < LOOK_AROUND_MS) {
      // Only a fetch rings the bell, and none is under way for a topic that has yet to be seen.
      const woken = new AbortController();
      const rung = this.bell.wait();
      await Promise.race([rung, clock.sleep(LOOK_AROUND_MS, woken.signal)]);
      return woken.abort();
    }
    const { gathering } = this;
    const isStuck = gathering !== null && gathering === this.looked.gathering;
    this.looked = { at: clock.monotonic(), gathering };
    await endOf(topics, tables.transactionTopic);
    await this.changes.discover(this.snapshot !== null);
    if (!isStuck) return;
    const lost = gathering.lacking.find((table) => this.hasPassed(table));
    // Debezium does not repeat what it lost in a crash, if it starts over with a snapshot.
    const from = Math.max(this.ahead.end, this.offset);
    const ahead = await survey(topics, tables.transactionTopic, from, signal);
    this.ahead = { end: ahead.end, hasResumed: this.ahead.hasResumed || ahead.hasResumed };
    if (ahead.newest) throw new Superseded(this.resumedAt !== null || this.ahead.hasResumed);
    if (lost)
      throw new BrokenFeed(`${gathering.describeLack(lost)} are missing from ${lost.topics}`);
  }

  async close(): Promise<void> {
    await Promise.all([this.marks, ...this.changes.lanes].map((lane) => lane.close()));
  }

  private gatherSnapshot(mark: Timed, counts: Counts): Whole | null {
    const { all } = this.source.tables;
    const absent = all.find((table) => !counts.some(([name]) => isNamed(table, name)));
    if (absent)
      throw new BrokenFeed(
        `Debezium's snapshot has no table ${absent.name}, but only: ${counts.map(([name]) => name).join(", ") || "none"}`,
      );
    this.gathering ??= new Gathering("the snapshot", all, counts);
    if (mark.kind === "end") throw new BrokenFeed("Debezium's snapshot has no notice of its end");
    // Its notice of completion may have been lost in a crash, and then that of the restart ends it.
    const isRow = ({ transaction, madeAt }: Change): boolean => !transaction && madeAt <= mark.at;
    if (!this.gather(this.gathering, isRow)) return null;
    if (this.changes.isSnapshotBlocking)
      throw new BrokenFeed(
        "Debezium's newest snapshot is a blocking one, which may overlap the changes that follow it",
      );
    this.snapshot = null;
    return this.finish(this.gathering, mark);
  }

  private gatherTransaction(mark: End): Whole | null {
    const { marks, memory } = this;
    if (!this.gathering) this.keepPlace();
    this.gathering ??= new Gathering(`transaction ${mark.id}`, this.source.tables.all, mark.counts);
    const { gathering } = this;
    if (!this.gather(gathering, ({ transaction }) => transaction?.id === mark.id)) return null;
    if (mark.place !== null) gathering.note(mark.place);
    if (gathering.lowest !== null && gathering.lowest < (this.highest ?? ""))
      throw new BrokenFeed(
        `${gathering.name} is new, but lies behind others in the source's log, ${OTHER_HISTORY}`,
      );
    this.highest = gathering.highest ?? this.highest;
    memory.add(mark.id, this.sizeOf(mark), marks.offset, marks.time);
    this.endedAt = marks.time;
    return this.finish(gathering, mark);
  }

  private finish(gathering: Gathering, mark: Timed): Whole {
    const { marks } = this;
    const { time } = marks;
    const version = marks.offset + 1;
    if (mark.kind === "resumed") this.resumedAt = mark.at;
    marks.take();
    this.gathering = null;
    return { version, time, committedAt: mark.at || time, effects: gathering.effects() };
  }

  /** Says whether it is whole. */
  private gather(gathering: Gathering, isOwn: (change: Change) => boolean): boolean {
    this.sweep((change) => {
      if (!isOwn(change)) return false;
      gathering.add(change, effectsOf(change, this.amounts));
      return true;
    });
    return gathering.lacking.length === 0;
  }

  /** Takes repeats off each lane, and what `use` has a use for. */
  private sweep(use: (change: Change) => boolean): null {
    for (const lane of this.changes.lanes) {
      for (let change = lane.head(); change; change = lane.head()) {
        const { transaction, place } = change;
        try {
          if (!(transaction && this.isRepeat(transaction, place)) && !use(change)) break;
        } catch (error) {
          throw lane.blame(error);
        }
        lane.take();
      }
      if (lane.time > (this.resumedAt ?? 0) && lane.time < this.endedAt - ORPHAN_MS)
        throw new BrokenFeed(this.describeOrphan(lane));
    }
    return null;
  }

  /** `order` is an event's, or all that an END counts. */
  private isRepeat({ id, order }: { id: string; order: number }, place: Place | null): boolean {
    const size = this.memory.sizeOf(id);
    if (size === undefined) return false;
    if (order <= size && (place ?? "") <= (this.highest ?? "")) return true;
    throw new BrokenFeed(`transaction ${id} has come again, but not as it was, ${OTHER_HISTORY}`);
  }

  private sizeOf({ counts }: End): number {
    const { all } = this.source.tables;
    const own = counts.filter(([name]) => all.some((table) => isNamed(table, name)));
    return own.reduce((sum, [, count]) => sum + count, 0);
  }

  /** Whether every lane that could have events of the table is at a later transaction. */
  private hasPassed(table: Table): boolean {
    const mark = this.marks.head();
    const own = mark?.kind === "end" ? mark.id : null;
    return this.changes.allShow(
      table,
      ({ transaction: its }) =>
        its !== null && its.id !== own && this.memory.sizeOf(its.id) === undefined,
    );
  }

  private describeOrphan(lane: Lane<Change>): string {
    return `${this.marks.topic} says nothing of what ${lane.describe()} belongs to`;
  }

  private keepPlace(): void {
    const { offsets } = this.changes;
    const { offset: next, resumedAt, highest } = this;
    const [scale, memory] = [this.amounts.scale, this.memory.place];
    this.between = { ...this.between, next, offsets, resumedAt, highest, scale, memory };
  }
}
