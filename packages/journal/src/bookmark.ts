import { EarmarkError } from "@earmark/runtime";
import type { Head } from "./entry.js";
import type { ChainedStream } from "./stream.js";

const FORMAT = 1;

/** A small value, as the last entry of a stream, in JSON. A rival's write fences ours, until we load again. */
export class Bookmark<Value extends object> {
  private end: Head = { revision: 0, hash: "0".repeat(64) };

  constructor(readonly stream: ChainedStream) {}

  async load(): Promise<Value | null> {
    const length = await this.stream.length();
    if (length === 0) return null;
    const { head, payload } = await this.stream.commitAt(length - 1);
    this.end = head;
    const { format, ...value } = JSON.parse(String(payload));
    if (format === FORMAT) return value;
    throw new EarmarkError(
      "unsupported_format",
      `${this.stream.name} is from a later release; upgrade Earmark`,
    );
  }

  async save(value: Value): Promise<void> {
    const payload = Buffer.from(JSON.stringify({ format: FORMAT, ...value }));
    this.end = await this.stream.append(this.end, payload);
    if (this.end.revision % 1000 === 0) await this.stream.drop();
  }

  /** Whether a rival has saved since we last loaded or saved. */
  async hasMoved(): Promise<boolean> {
    return (await this.stream.length()) !== this.end.revision;
  }
}
