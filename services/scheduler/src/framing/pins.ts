import { Chain, type ChainedStream } from "@earmark/journal";
import type { Registered } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";

const FORMAT = 1;
const START = { revision: 0, hash: "0".repeat(64) };
/** Past this, the oldest is let go, and is looked up again if it is used. */
const MOST_PINS = 1000;

/**
 * What each schema id meant when it was first read. Every scheduler of a log adds to one stream, a
 * commit of JSON for each id. Replay never reads it.
 */
export class Pins {
  /** Oldest first. */
  readonly schemas = new Map<number, Registered>();
  private chain: Chain;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly stream: ChainedStream) {
    this.chain = new Chain(stream.name, START);
  }

  catchUp(): Promise<void> {
    return this.inTurn(() => this.read());
  }

  /** Null lets the id go. The first pin of an id stands, whichever scheduler made it. */
  set(id: number, schema: Registered | null): Promise<void> {
    return this.inTurn(async () => {
      await this.read();
      if (this.schemas.has(id) === (schema !== null)) return;
      const payload = Buffer.from(JSON.stringify({ format: FORMAT, id, schema }));
      await this.stream.append(this.chain.head, payload);
      await this.read();
    });
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {
      // The stream may no longer be as it was read.
      this.chain = new Chain(this.stream.name, START);
    });
    return done;
  }

  private async read(): Promise<void> {
    for await (const { payload } of this.stream.commits(this.chain)) {
      const { format, id, schema } = JSON.parse(String(payload));
      if (format !== FORMAT) {
        const message = `${this.stream.name} is from a later release; upgrade Earmark`;
        throw new EarmarkError("unsupported_format", message);
      }
      if (schema) this.schemas.set(id, schema);
      else this.schemas.delete(id);
      for (const [oldest] of this.schemas) {
        if (this.schemas.size <= MOST_PINS) break;
        this.schemas.delete(oldest);
      }
    }
  }
}
