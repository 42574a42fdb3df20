import { hasCode } from "@earmark/runtime";
import type { Reader, TopicRecord, Topics } from "@earmark/topic-store";
import { BrokenFeed } from "../feed.js";
import { type Envelope, Envelopes } from "./envelope.js";

const FETCH_WAIT_MS = 500;

type Read<Item> = (envelope: Envelope, record: TopicRecord) => Item | null;

/** Reads one partition a chunk at a time, and shows the first item that has not been taken. */
export class Lane<Item> {
  private readonly reader: Reader;
  private readonly envelopes = new Envelopes();
  private records: TopicRecord[] = [];
  private at = 0;
  private item: Item | null = null;
  private isFetching = false;
  private isDrained = false;
  private failure: Error | null = null;

  /** What cannot be read is a fault, unless it is from before `since`. `wake` is called after each fetch. */
  constructor(
    topics: Topics,
    readonly topic: string,
    readonly partition: number,
    private next: number,
    private readonly since: number,
    private readonly read: Read<Item>,
    private readonly wake: () => void,
  ) {
    this.reader = topics.reader(topic, partition);
  }

  /** Of the first record that has not been taken. */
  get offset(): number {
    return this.records[this.at]?.offset ?? this.next;
  }

  /** Of the record that `head` last showed, or 0. */
  get time(): number {
    return (this.item && this.records[this.at]?.time) || 0;
  }

  /** Whether it has a head, or else has been read to its end. */
  get isAtRest(): boolean {
    return this.item !== null || this.isDrained;
  }

  /** Null if nothing is at hand, and then more is being fetched. */
  head(): Item | null {
    while (!this.item) {
      const record = this.records[this.at];
      if (!record) return this.fetch();
      try {
        const envelope = this.envelopes.open(record);
        this.item = envelope && this.read(envelope, record);
      } catch (error) {
        if (!(error instanceof BrokenFeed) || record.time >= this.since) throw this.blame(error);
      }
      if (!this.item) this.at++;
    }
    return this.item;
  }

  take(): void {
    this.item = null;
    this.at++;
  }

  /** Adds to a fault that the head is its cause. */
  blame(error: unknown): unknown {
    if (!(error instanceof BrokenFeed)) return error;
    return new BrokenFeed(`${this.describe()} cannot be used: ${error.message}`);
  }

  describe(): string {
    return `record ${this.offset} of ${this.topic}, partition ${this.partition},`;
  }

  close(): Promise<void> {
    return this.reader.close();
  }

  private fetch(): null {
    if (hasCode(this.failure, "offset_out_of_range"))
      throw new BrokenFeed(`${this.describe()} was deleted unread, or the topic was made anew`);
    if (this.failure) throw this.failure;
    if (this.isFetching) return null;
    this.isFetching = true;
    this.reader
      .fetch(this.next, FETCH_WAIT_MS)
      .then(({ records, next }) => {
        this.isDrained = next === this.next;
        [this.records, this.at, this.next, this.isFetching] = [records, 0, next, false];
      })
      .catch((error: Error) => {
        this.failure = error;
      })
      .finally(this.wake);
    return null;
  }
}

/** What a loop over several lanes sleeps on. */
export class Bell {
  private resolve: (() => void) | null = null;
  private hasRung = false;

  readonly ring = (): void => {
    this.hasRung = true;
    this.resolve?.();
  };

  /** Until it has rung since the last wait. */
  async wait(): Promise<void> {
    if (!this.hasRung)
      await new Promise<void>((resolve) => {
        this.resolve = resolve;
      });
    this.hasRung = false;
  }
}
