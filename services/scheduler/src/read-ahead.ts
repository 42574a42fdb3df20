import type { InputOrigin } from "@earmark/scheduler-journal";
import type { Reader, TopicRecord } from "@earmark/topic-store";

const WAIT_MS = 5000;
/** Past this many chunks of about a megabyte, nothing more is fetched: a slow log holds input back. */
const MOST_CHUNKS = 2;
/** Small chunks are joined up to this many records, so that a trickle does not count as a backlog. */
const JOINED_RECORDS = 256;

/** One partition of one input topic, read a little ahead of the fold. */
export class ReadAhead {
  /** The offset after all that has been fetched. */
  fetched: number;
  /** The offset after all that has been taken. */
  taken: number;
  /** The end of the partition when it was last read. */
  end: number;
  failure: { error: unknown } | null = null;
  private readonly chunks: TopicRecord[][] = [];
  private cursor = 0;
  private isFetching = false;
  private isClosed = false;

  constructor(
    readonly origin: InputOrigin,
    readonly topic: string,
    private readonly reader: Reader,
    from: number,
    private readonly changed: () => void,
  ) {
    this.fetched = from;
    this.taken = from;
    this.end = from;
    this.fill();
  }

  get head(): TopicRecord | undefined {
    return this.chunks[0]?.[this.cursor];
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
      ({ records, next, stable }) => {
        const last = this.chunks.at(-1);
        if (last && last.length + records.length <= JOINED_RECORDS && isSmall(records))
          last.push(...records);
        else if (records.length > 0) this.chunks.push(records);
        this.fetched = next;
        this.end = stable;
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
