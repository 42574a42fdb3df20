import type { TopicRecord, Topics } from "@earmark/topic-store";
import { BrokenFeed } from "../feed.js";
import { type Change, changeOf } from "./changes.js";
import type { Envelope } from "./envelope.js";
import { Lane } from "./lane.js";
import type { Table } from "./tables.js";

/** By `TOPIC PARTITION`. */
export type Offsets = Readonly<Record<string, number>>;

/** Debezium names each of its runs in this header. */
const RUN = "__debezium.context.runId";

/** Every partition that may have changes of our tables, each as a lane. */
export class TableTopics {
  readonly lanes: Lane<Change>[] = [];
  /** A snapshot at Debezium's start is the first thing that its run makes. Any other is a blocking one. */
  private readonly runs = { before: new Set<unknown>(), ofSnapshot: null as string | null };
  private readonly partitions = new Map<string, number>();

  /** What Debezium made before `since` is passed over. */
  constructor(
    private readonly topics: Topics,
    private readonly tables: readonly Table[],
    private readonly from: Offsets,
    private readonly since: number,
    private readonly wake: () => void,
  ) {}

  get offsets(): Offsets {
    const offsets = { ...this.from };
    for (const { topic, partition, offset } of this.lanes)
      offsets[`${topic} ${partition}`] = offset;
    return offsets;
  }

  get isSnapshotBlocking(): boolean {
    return this.runs.before.has(this.runs.ofSnapshot);
  }

  /** Debezium makes a table's topic with its first event. `takesWhatIsLeft` where retention may have been at work. */
  async discover(takesWhatIsLeft: boolean): Promise<void> {
    const { topics, partitions } = this;
    for (const topic of new Set(this.tables.flatMap((table) => table.topics))) {
      const count = await topics.partitionCount(topic);
      for (let partition = partitions.get(topic) ?? 0; partition < count; partition++) {
        const from = takesWhatIsLeft
          ? await topics.offset(topic, partition, "first")
          : (this.from[`${topic} ${partition}`] ?? 0);
        const read = this.read.bind(this, topic);
        this.lanes.push(new Lane(topics, topic, partition, from, this.since, read, this.wake));
        partitions.set(topic, partition + 1);
      }
    }
  }

  /** Whether each lane that could have events of the table has such a head. */
  allShow({ topics }: Table, isSuch: (change: Change) => boolean): boolean {
    const heads = this.lanes
      .filter(({ topic }) => topics.includes(topic))
      .map((lane) => lane.head());
    return (
      topics.every((topic) => this.partitions.has(topic)) &&
      heads.every((head) => head && isSuch(head))
    );
  }

  private read(topic: string, envelope: Envelope, { key, headers }: TopicRecord): Change | null {
    const run = headers?.[RUN];
    if (Number(envelope.payload.ts_ms) < this.since) {
      this.runs.before.add(run);
      return null;
    }
    const change = changeOf(envelope, key, this.tables);
    if (!change) return null;
    if (!change.transaction) this.runs.ofSnapshot ??= run ?? null;
    // A repeat could go to another partition, and there stand behind what has to wait for it.
    if (key === null && envelope.payload.op !== "t" && this.partitions.get(topic) !== 1)
      throw new BrokenFeed(
        `it has no key, and its topic has several partitions; give ${change.table.name} a primary key, or set message.key.columns`,
      );
    return change;
  }
}
