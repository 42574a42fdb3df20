/** The largest value, with its key and headers, that fits a broker's default batch limit. */
export const MAX_RECORD_BYTES = 1_040_000;

/** Clocks that differ by no more than this count as agreeing. */
export const CLOCK_TOLERANCE_MS = 10_000;

export interface TopicRecord {
  readonly offset: number;
  /** Milliseconds since the epoch. On an input topic, when the store appended it. */
  readonly time: number;
  readonly key: string | null;
  readonly value: Buffer | null;
  readonly headers: Readonly<Record<string, string>> | null;
  /** In a store that knows it whatever the clock did: lower if appended earlier, to any topic. */
  readonly order?: number;
  /** Set if `time` is only its producer's word, as on a topic that once lacked `LogAppendTime`. */
  readonly isProducerTime?: true;
  /** Of the leader that appended it, in a store whose leaders change. */
  readonly epoch?: number;
  /** Set if it stands, with no value, for a batch that cannot be read: from `first` to its `offset`. */
  readonly unreadable?: { readonly first: number; readonly cause: string };
}

export interface OutgoingRecord {
  readonly key: string;
  readonly value: Buffer;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface Chunk {
  /** Committed records at or after the offset asked for, in order. */
  readonly records: TopicRecord[];
  /** Where to fetch next. Transaction markers and aborted records advance it without a record. */
  readonly next: number;
  /** The partition's `stable` offset when this chunk was read. */
  readonly stable: number;
  /** The leader epoch of the offset before `next`, if the chunk moved on and the store has epochs. */
  readonly epoch?: number;
}

/** Where an earlier reader stopped, and the leader epoch of the offset before. */
export interface ReadPlace {
  readonly next: number;
  readonly epoch: number;
}

/** Reads one partition, outside any consumer group. One fetch at a time. */
export interface Reader {
  /**
   * About a megabyte of records from `offset`. At the end it waits up to `waitMs` for more, then
   * gives an empty chunk. Fails with `offset_out_of_range` outside `first` to `end`: it never skips.
   * It fails so too if the partition has lost what was read before `offset`.
   */
  fetch(offset: number, waitMs: number): Promise<Chunk>;
  /**
   * In a store that can lose records: the `end` offset, from a leader that still has all that this
   * reader gave. Else it fails as `fetch` would. Not delayed by a waiting fetch.
   */
  end?(): Promise<number>;
  /** Settles a pending fetch at once, with an empty chunk. */
  close(): Promise<void>;
}

export interface TopicSpec {
  readonly name: string;
  /** Inputs are stamped with the store's time; checkpoints are compacted, and never expire. */
  readonly role: "input" | "output" | "checkpoints";
}

/** `first`: the oldest kept. `stable`: the end for a read-committed reader. `end`: the high watermark. */
export type OffsetKind = "first" | "stable" | "end";

export interface Membership {
  /** Reports progress to lag monitors. Best effort: never rejects, and is never read back. */
  commit(topic: string, partition: number, next: number): Promise<void>;
  leave(): Promise<void>;
}

export interface GroupListener {
  /**
   * Every partition that this member now owns, of all the group's topics alike, and those that it
   * should be ready to take over.
   */
  assigned(partitions: readonly number[], standby?: readonly number[]): void;
  /**
   * The partitions whose state it has at hand. A member that answers this is given partitions to
   * stand by for, and takes one from a living owner only when it is warm.
   */
  warm?(): readonly number[];
  /** It cannot reach its group, and owns nothing until `assigned` is called again. */
  cutOff?(cause: string): void;
  /** Membership is over, for a reason that trying again cannot cure. */
  failed(error: Error): void;
}

export interface TopicBatch {
  readonly topic: string;
  readonly records: readonly OutgoingRecord[];
}

/** The only writer of one partition of the output topics. One commit at a time. */
export interface ExclusiveWriter {
  /** The last checkpoint committed, read after every earlier writer was fenced. */
  readonly checkpoint: Buffer | null;
  /** In a store with quotas: the bytes of records that suit one commit, and the wait before the next. */
  readonly pace?: { readonly roomBytes: number; readonly throttledMs: number };
  /**
   * Does now what the next commit would begin by waiting for, so that the caller can put fresher
   * records into it. `topics` is a guess. A commit must follow soon, and a failure spends the writer.
   */
  prepare?(topics: readonly string[]): Promise<void>;
  /**
   * Publishes the batches, of any size, and the checkpoint: all or nothing. After any failure this
   * writer is spent; open another, whose checkpoint tells what happened.
   */
  commit(batches: readonly TopicBatch[], checkpoint: Buffer): Promise<void>;
  close(): Promise<void>;
}

/**
 * Partitioned topics, on Kafka or embedded.
 *
 * Every call ends within a deadline. Failures are `EarmarkError`s: `unavailable`, `outcome_unknown`
 * or `fenced` where starting over may help, `bad_configuration` where it cannot.
 */
export interface Topics {
  /** Tells one cluster or embedded store from another: `kafka:…` or `embedded:…`. */
  identity(): Promise<string>;

  /**
   * Creates the topics that are missing, with `partitions` each, and resolves once they are usable.
   * Fails with `bad_configuration` if an existing topic's settings do not suit its role.
   */
  ensure(topics: readonly TopicSpec[], partitions: number): Promise<void>;

  /** As of now, never cached. 0 if there is no such topic. */
  partitionCount(topic: string): Promise<number>;

  /**
   * Never cached, nor from a former leader: `end` covers every record acknowledged before the call.
   * Not delayed by a waiting fetch.
   */
  offset(topic: string, partition: number, kind: OffsetKind): Promise<number>;

  /**
   * In a store with leader epochs: the offset after the partition's records of this one. Infinity
   * while it lasts, and null if the partition never had it.
   */
  epochEnd?(topic: string, partition: number, epoch: number): Promise<number | null>;

  /**
   * Appends one or more records in order, and resolves once all are durable with the ranges of offsets that
   * they took (`end` exclusive). Calls for one partition take effect in the order made.
   */
  publish(
    topic: string,
    partition: number,
    records: readonly OutgoingRecord[],
  ): Promise<OffsetRange[]>;

  /** In a store that has no retention of its own: the records below `next` may go. The last one stays. */
  trim?(topic: string, partition: number, next: number): Promise<void>;

  /** In a store that earlier releases open too. They must refuse it while its output topics are views. */
  declareViews?(hasViews: boolean): Promise<void>;

  reader(topic: string, partition: number, place?: ReadPlace): Reader;

  /**
   * Shares the partitions of `topics` among the group's members, partition n of each to the same one.
   * Ownership only divides the work: a paused member may still act, so writers must be fenced.
   */
  join(group: string, topics: readonly string[], listener: GroupListener): Promise<Membership>;

  /** Fences every earlier writer of this partition that used the same checkpoint topic. */
  exclusiveWriter(checkpointTopic: string, partition: number): Promise<ExclusiveWriter>;

  /** The last checkpoint committed, without fencing anyone. */
  checkpoint(checkpointTopic: string, partition: number): Promise<Buffer | null>;

  /** Also closes the readers, writers and memberships that are still open. */
  close(): Promise<void>;
}

export interface OffsetRange {
  readonly first: number;
  readonly end: number;
}
