import { Sink } from "../avro/sink.js";

const [SPACE, QUOTE, BACKSLASH, DELETE] = [0x20, 0x22, 0x5c, 0x7f];

/** Text that is written often, ready to be copied four bytes at a time. */
export class Literal {
  readonly words: Int32Array;
  readonly length: number;

  constructor(text: string) {
    const bytes = Buffer.from(`${text}   `);
    this.length = bytes.length - 3;
    this.words = Int32Array.from({ length: bytes.length >> 2 }, (_, at) =>
      bytes.readInt32LE(4 * at),
    );
  }
}

let lastTime = { ms: Number.NaN, text: "" };
let otherTime = lastTime;

/** Neighbours mostly have the same two: when they were made, and when they were decided. */
function timeText(ms: number): string {
  if (ms === lastTime.ms) return lastTime.text;
  const found = ms === otherTime.ms ? otherTime : { ms, text: JSON.stringify(new Date(ms)) };
  otherTime = lastTime;
  lastTime = found;
  return found.text;
}

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView =>
  new DataView(buffer, byteOffset, length);

/** JSON as UTF-8. To join strings and then encode them costs several times as much. */
export class JsonSink extends Sink {
  private viewed = this.bytes;
  private view = viewOf(this.bytes);

  literal({ words, length }: Literal): void {
    this.room(length + 3);
    if (this.viewed !== this.bytes) {
      this.viewed = this.bytes;
      this.view = viewOf(this.bytes);
    }
    const { view, position } = this;
    for (let index = 0; index < words.length; index++)
      view.setInt32(position + 4 * index, words[index] ?? 0, true);
    this.position += length;
  }

  ascii(text: string): void {
    this.room(text.length);
    const { bytes, position } = this;
    for (let index = 0; index < text.length; index++)
      bytes[position + index] = text.charCodeAt(index);
    this.position += text.length;
  }

  time(ms: number): void {
    this.ascii(timeText(ms));
  }

  string(text: string): void {
    this.room(text.length + 2);
    const { bytes } = this;
    let at = this.position;
    bytes[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit < SPACE || unit > DELETE || unit === QUOTE || unit === BACKSLASH)
        return this.value(text);
      bytes[at++] = unit;
    }
    bytes[at++] = QUOTE;
    this.position = at;
  }

  value(value: unknown): void {
    this.writeFixed(Buffer.from(JSON.stringify(value)));
  }
}
