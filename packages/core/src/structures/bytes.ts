import { present } from "./invariant.js";

// A compact private encoding for what the id window remembers. Snapshots store these bytes.

const SMALL = 2 ** 50;
const BIG_TAG = 2;
/** Room for a short text of each length, so that it is made in one step. */
const UNITS = Array.from({ length: 65 }, (_, length) => Array.from({ length }, () => 0));

export class ByteWriter {
  bytes = new Uint8Array(256);
  length = 0;

  /** Starts over, and lets go of the room that a huge value needed. */
  reset(): this {
    if (this.bytes.length > 1 << 20) this.bytes = new Uint8Array(256);
    this.length = 0;
    return this;
  }

  /** A whole number from 0 to 2^53 − 1, seven bits to a byte. */
  uint(value: number): this {
    // Most take one byte, and this much is small enough to be inlined everywhere.
    if (value > 127 || this.length === this.bytes.length) return this.longUint(value);
    this.bytes[this.length++] = value;
    return this;
  }

  optionalUint(value: number | null): this {
    return value === null ? this.uint(0) : this.uint(1).uint(value);
  }

  text(value: string): this {
    this.uint(value.length).room(value.length * 3);
    const { bytes } = this;
    let at = this.length;
    for (let index = 0; index < value.length; index++) {
      let unit = value.charCodeAt(index);
      for (; unit > 127; unit >>= 7) bytes[at++] = unit | 128;
      bytes[at++] = unit;
    }
    this.length = at;
    return this;
  }

  /** The low two bits say which: 0 positive, 1 negative, 2 too big and spelled out. */
  integer(value: bigint): this {
    const small = Number(value);
    if (Math.abs(small) >= SMALL) return this.uint(BIG_TAG).text(value.toString());
    return this.uint(small < 0 ? 1 - small * 4 : small * 4);
  }

  amount(value: bigint | "all"): this {
    return this.integer(value === "all" ? 0n : value);
  }

  raw(source: Uint8Array, start: number, end: number): this {
    this.room(end - start);
    const { bytes } = this;
    let at = this.length;
    for (let index = start; index < end; index++) bytes[at++] = source[index] ?? 0;
    this.length = at;
    return this;
  }

  /** Its length, then its bytes. */
  block(source: ByteWriter): this {
    return this.uint(source.length).raw(source.bytes, 0, source.length);
  }

  private longUint(value: number): this {
    this.room(8);
    const { bytes } = this;
    let at = this.length;
    let rest = value;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / 128)) bytes[at++] = rest | 128;
    let small = rest | 0;
    for (; small > 127; small >>= 7) bytes[at++] = small | 128;
    bytes[at++] = small;
    this.length = at;
    return this;
  }

  private room(extra: number): void {
    if (this.length + extra > this.bytes.length) this.grow(extra);
  }

  private grow(extra: number): void {
    const larger = new Uint8Array(Math.max(this.bytes.length * 2, this.length + extra));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}

export class ByteReader {
  constructor(
    private readonly bytes: Uint8Array,
    public position: number,
  ) {}

  uint(): number {
    const first = this.bytes[this.position++];
    return first !== undefined && first < 128 ? first : this.uintAfter(present(first));
  }

  text(): string {
    const length = this.uint();
    const units = UNITS[length];
    if (units) {
      for (let index = 0; index < length; index++) units[index] = this.uint();
      return String.fromCharCode.apply(null, units);
    }
    let value = "";
    for (let left = length; left > 0; left--) value += String.fromCharCode(this.uint());
    return value;
  }

  integer(): bigint {
    const tagged = this.uint();
    if (tagged === 0) return 0n;
    if (tagged === BIG_TAG) return BigInt(this.text());
    return BigInt(tagged % 4 === 0 ? tagged / 4 : (1 - tagged) / 4);
  }

  skipBlock(): this {
    const length = this.uint();
    this.position += length;
    return this;
  }

  /** Passes a block, and tells whether it holds what `expected` holds. */
  matchesBlock(expected: ByteWriter): boolean {
    const length = this.uint();
    const start = this.position;
    this.position += length;
    if (length !== expected.length) return false;
    for (let index = 0; index < length; index++) {
      if (this.bytes[start + index] !== expected.bytes[index]) return false;
    }
    return true;
  }

  private uintAfter(first: number): number {
    let value = first & 127;
    for (let scale = 128; ; scale *= 128) {
      const byte = present(this.bytes[this.position++]);
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }
}
