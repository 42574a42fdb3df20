import type { Holder } from "@earmark/core";
import type { Chunk, Reader, Topics } from "@earmark/topic-store";
import type { Turns } from "./turns.js";

const RECORDS_IN_A_TURN = 16;
/** A stream that follows is told of its position no more often than this while only others' records pass. */
const POSITION_EVERY_MS = 1000;

export interface StreamWants {
  /** Null for all. */
  readonly ledgers: ReadonlySet<string> | null;
  readonly follow: boolean;
}

/**
 * Readers for streams, which must not make a neighbour pay for them: those that have caught up cost one
 * fetch between them, other ledgers' records are passed over unread, and all take turns.
 */
export class StreamReaders {
  private readonly fetches = new Map<string, Promise<Chunk>>();

  constructor(
    private readonly topics: Topics,
    private readonly turns: Turns,
  ) {}

  /** Each fetch must go on from where the last one ended. */
  open(holder: Holder, { ledgers, follow }: StreamWants, topic: string, partition: number): Reader {
    const own = this.topics.reader(topic, partition);
    let isClosed = false;
    let interrupt = (): void => {};
    const fetchOnce = (offset: number, waitMs: number): Promise<Chunk> =>
      new Promise((resolve, reject) => {
        interrupt = () => resolve({ records: [], next: offset, stable: offset });
        if (isClosed) return interrupt();
        const key = `${topic} ${partition} ${offset}`;
        this.share(key, () => own.fetch(offset, waitMs)).then(resolve, reject);
      });

    let toldAt = Number.NEGATIVE_INFINITY;
    const fetchWanted = async (offset: number, waitMs: number): Promise<Chunk> => {
      for (let from = offset; ; ) {
        await this.turns.next(holder);
        const { records: all, next, stable } = await fetchOnce(from, waitMs);
        const records = ledgers ? all.filter(({ key }) => ledgers.has(key ?? "")) : all;
        const isDue = !follow || next === from || performance.now() >= toldAt + POSITION_EVERY_MS;
        from = next;
        if (records.length === 0 && !isDue) continue;
        toldAt = performance.now();
        return { records, next, stable };
      }
    };

    let chunk: Chunk | undefined;
    let given = 0;
    return {
      fetch: async (offset, waitMs) => {
        if (!chunk) [chunk, given] = [await fetchWanted(offset, waitMs), 0];
        const turn = this.turns.next(holder);
        await turn;
        const { records, next, stable } = chunk;
        const piece = records.slice(given, turn ? given + RECORDS_IN_A_TURN : undefined);
        given += piece.length;
        if (given === records.length) chunk = undefined;
        return { records: piece, next: records[given]?.offset ?? next, stable };
      },
      close: () => {
        isClosed = true;
        interrupt();
        return own.close();
      },
    };
  }

  /** If the reader that fetches is closed, the others get its empty chunk, and ask again. */
  private share(key: string, fetch: () => Promise<Chunk>): Promise<Chunk> {
    const shared = this.fetches.get(key) ?? fetch().finally(() => this.fetches.delete(key));
    this.fetches.set(key, shared);
    return shared;
  }
}
