import type { Holder } from "@earmark/core";
import type { Chunk, Reader, Topics } from "@earmark/topic-store";
import type { Turns } from "./turns.js";

const RECORDS_IN_A_TURN = 16;

/** Readers for streams: those that have caught up cost one fetch between them, and all take turns. */
export class StreamReaders {
  private readonly fetches = new Map<string, Promise<Chunk>>();

  constructor(
    private readonly topics: Topics,
    private readonly turns: Turns,
  ) {}

  /** Each fetch must go on from where the last one ended. */
  open(holder: Holder, topic: string, partition: number): Reader {
    const own = this.topics.reader(topic, partition);
    let chunk: Chunk | undefined;
    let given = 0;
    let isClosed = false;
    let interrupt = (): void => {};
    return {
      fetch: async (offset, waitMs) => {
        if (!chunk) {
          await this.turns.next(holder);
          given = 0;
          chunk = await new Promise<Chunk>((resolve, reject) => {
            interrupt = () => resolve({ records: [], next: offset, stable: offset });
            if (isClosed) return interrupt();
            const key = `${topic} ${partition} ${offset}`;
            this.share(key, () => own.fetch(offset, waitMs)).then(resolve, reject);
          });
        }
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
