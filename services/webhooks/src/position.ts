import type { ChainedStream, Head, Journal } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";

const FORMAT = 1;

/** In a journal: after the commit that ends at `head`, and this many messages of the next. */
export interface Place {
  readonly head: Head;
  readonly delivered: number;
}

/** How far a journal has been delivered: the last entry of a stream beside it, in JSON. A rival's write fences ours. */
export class Position {
  private readonly stream: ChainedStream;
  private end: Head = { revision: 0, hash: "0".repeat(64) };

  constructor(private readonly journal: Journal) {
    this.stream = journal.beside("webhooks");
  }

  async load(): Promise<Place | null> {
    const length = await this.stream.length();
    if (length === 0) return null;
    const { head, payload } = await this.stream.commitAt(length - 1);
    this.end = head;
    const { format, ...place } = JSON.parse(String(payload));
    if (format !== FORMAT)
      throw new EarmarkError(
        "unsupported_format",
        `${this.stream.name} is from a later release; upgrade Earmark`,
      );
    if (await this.journal.contains(place.head)) return place;
    const message = `${this.stream.name} names a place that ${this.journal.name} does not have; delete that stream to go on`;
    throw new EarmarkError("corrupt", message);
  }

  async save(place: Place): Promise<void> {
    const payload = Buffer.from(JSON.stringify({ format: FORMAT, ...place }));
    this.end = await this.stream.append(this.end, payload);
    if (this.end.revision % 1000 === 0) await this.stream.drop();
  }
}
