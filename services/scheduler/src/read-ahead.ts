import type { InputOrigin, InputTopic } from "@earmark/scheduler-journal";
import type { Reader, TopicRecord, Topics } from "@earmark/topic-store";

const WAIT_MS = 5000;
/** Past this many chunks of about a megabyte, nothing more is fetched: a slow log holds input back. */
const MOST_CHUNKS = 2;
/** Small chunks are joined up to this many records, so that a trickle does not count as a backlog. */
const JOINED_RECORDS = 256;

export interface Input extends InputTopic {
  readonly origin: InputOrigin;
}

/** One partition of one input topic, read a little ahead of the fold. */
export class ReadAhead {
  readonly origin: InputOrigin;
  readonly topic: string;
  /** The offset after all that has been fetched, and the leader epoch of the last. */
  fetched: number;
  epoch: number | undefined;
  /** The offset after all that has been taken. */
  taken: number;
  /** The end of the partition, as last heard. */
  end: number;
  failure: { error: unknown } | null = null;
  private readonly reader: Reader;
  private readonly chunks: TopicRecord[][] = [];
  /** The first record with a broker's time after each run of records without. */
  private readonly stampedAgain: TopicRecord[] = [];
  private isUnstamped = false;
  private cursor = 0;
  private isFetching = false;
  private isClosed = false;

  constructor(
    private readonly topics: Topics,
    private readonly partition: number,
    { origin, topic, next, epochs }: Input,
    private readonly changed: () => void,
  ) {
    this.origin = origin;
    this.topic = topic;
    this.fetched = next;
    this.taken = next;
    this.end = next;
    this.epoch = epochs?.at(-1)?.epoch;
    const place = this.epoch === undefined ? undefined : { next, epoch: this.epoch };
    this.reader = topics.reader(topic, partition, place);
    this.fill();
  }

  get head(): TopicRecord | undefined {
    return this.chunks[0]?.[this.cursor];
  }

  /** The broker's time of `head`, or else of the first record at hand that has one; or Infinity. */
  get brokerTime(): number {
    const { head, stampedAgain } = this;
    if (!head?.isProducerTime) return head?.time ?? Number.POSITIVE_INFINITY;
    while (stampedAgain[0] && stampedAgain[0].offset < head.offset) stampedAgain.shift();
    return stampedAgain[0]?.time ?? Number.POSITIVE_INFINITY;
  }

  /** The high watermark: a record behind another producer's open transaction was acknowledged too. */
  async askEnd(): Promise<number> {
    const end = await (this.reader.end?.() ??
      this.topics.offset(this.topic, this.partition, "end"));
    this.end = Math.max(this.end, end);
    return end;
  }

  /** Moves past `head`. */
  shift(record: TopicRecord): void {
    this.taken = record.offset + 1;
    if (++this.cursor < (this.chunks[0]?.length ?? 0)) return;
    this.chunks.shift();
    this.cursor = 0;
    this.fill();
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.reader.close();
  }

  private fill(): void {
    if (this.isFetching || this.isClosed || this.chunks.length >= MOST_CHUNKS) return;
    this.isFetching = true;
    this.reader.fetch(this.fetched, WAIT_MS).then(
      ({ records, next, stable, epoch }) => {
        for (const record of records) {
          if (this.isUnstamped && !record.isProducerTime) this.stampedAgain.push(record);
          this.isUnstamped = record.isProducerTime ?? false;
        }
        const last = this.chunks.at(-1);
        if (last && last.length + records.length <= JOINED_RECORDS && isSmall(records))
          last.push(...records);
        else if (records.length > 0) this.chunks.push(records);
        this.fetched = next;
        this.epoch = epoch ?? this.epoch;
        this.end = Math.max(this.end, stable);
        this.isFetching = false;
        this.fill();
        this.changed();
      },
      (error: unknown) => {
        this.failure = { error };
        this.changed();
      },
    );
  }
}

function isSmall(records: readonly TopicRecord[]): boolean {
  return records.every(({ value }) => !value || value.length < 4096);
}
