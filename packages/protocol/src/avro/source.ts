import { isUtf8 } from "node:buffer";
import { InvalidEvent } from "../invalid-event.js";

/** Enough for 10^100. */
const LONGEST_DECIMAL_BYTES = 64;

/**
 * The last short text of each length. Short ASCII is quicker made here than by a call into Node, and
 * one that comes again, as a ledger's name does, need not be made or hashed at all.
 */
const SHORT_TEXTS = Array.from({ length: 17 }, (_, length) => ({
  codes: Array.from({ length }, () => 0),
  text: null as string | null,
}));

export function malformed(problem: string): never {
  throw new InvalidEvent("malformed", null, `the Avro record ${problem}`);
}

/**
 * What avsc's types read from, in place of its own tap. That one runs past the end, and takes
 * overlong numbers and broken UTF-8 in silence; this one stops at the first fault.
 */
export class Source {
  constructor(
    readonly bytes: Buffer,
    public position = 0,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  /** Whether what remains reaches the end of a number. */
  hasLong(): boolean {
    let at = this.position;
    while ((this.bytes[at] ?? 0) > 127) at++;
    return at < this.bytes.length;
  }

  readBoolean(): boolean {
    const byte = this.byte();
    return byte > 1 ? malformed(`has ${byte} for a boolean`) : byte === 1;
  }

  readLong(): number {
    const first = this.byte();
    return first < 128 ? (first >> 1) ^ -(first & 1) : this.readLongAfter(first);
  }

  /** Which of a union's branches or an enum's symbols follows. */
  readIndex(count: number): number {
    const index = this.readLong();
    return index >= 0 && index < count
      ? index
      : malformed(`has an invalid union index or symbol, ${index}`);
  }

  private readLongAfter(first: number): number {
    // The sign comes off first, so that no safe integer passes through an unsafe one.
    let magnitude = (first & 127) >> 1;
    for (let byte = first, scale = 64; byte > 127; scale *= 128) {
      if (scale > 2 ** 62) malformed("has a number of more than ten bytes");
      byte = this.byte();
      magnitude += (byte & 127) * scale;
    }
    if (magnitude > Number.MAX_SAFE_INTEGER - 1) malformed("has a long beyond 2^53 − 2");
    return first & 1 ? -magnitude - 1 : magnitude;
  }

  readInt(): number {
    const value = this.readLong();
    return (value | 0) === value ? value : malformed("has an int beyond 32 bits");
  }

  /** A view, not a copy. */
  readBytes(): Buffer {
    const start = this.passBlock();
    return this.bytes.subarray(start, this.position);
  }

  readString(): string {
    const start = this.passBlock();
    const { bytes, position: end } = this;
    const last = end - start < SHORT_TEXTS.length ? SHORT_TEXTS[end - start] : undefined;
    if (last) {
      const { codes } = last;
      let bits = 0;
      let changes = 0;
      for (let index = 0; index < codes.length; index++) {
        const byte = bytes[start + index] ?? 0;
        changes |= byte ^ (codes[index] ?? 0);
        bits |= byte;
        codes[index] = byte;
      }
      if (changes !== 0) last.text = null;
      if (bits < 128) last.text ??= String.fromCharCode.apply(null, codes);
      if (last.text !== null) return last.text;
    }
    const text = bytes.toString("utf8", start, end);
    if (text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end)))
      malformed("has text that is not UTF-8");
    return text;
  }

  /** Big-endian two's complement, as Avro's `decimal` has it. */
  readDecimal(): bigint {
    const start = this.passBlock();
    const length = this.position - start;
    if (length === 0 || length > LONGEST_DECIMAL_BYTES)
      malformed(`has a decimal of ${length} bytes`);
    if (length === 1) return BigInt(((this.bytes[start] ?? 0) << 24) >> 24);
    if (length <= 6) return BigInt(this.bytes.readIntBE(start, length));
    return BigInt.asIntN(
      length * 8,
      BigInt(`0x${this.bytes.toString("hex", start, this.position)}`),
    );
  }

  /** How many items the next block of an array or map holds. Each takes at least a byte. */
  readCount(): number {
    const count = this.readLong();
    if (count < 0) this.readLong();
    if (Math.abs(count) <= this.remaining) return Math.abs(count);
    return malformed(`claims ${Math.abs(count)} items in ${this.remaining} bytes`);
  }

  private byte(): number {
    return this.bytes[this.position++] ?? malformed("is cut short");
  }

  private passBlock(): number {
    const length = this.readLong();
    const start = this.position;
    if (length < 0 || length > this.remaining) malformed("is cut short");
    this.position += length;
    return start;
  }
}
