const SLAB_BYTES = 64 * 1024;
const SMALL = 2 ** 47;

/** What avsc's types write to. Values are cut from a shared slab, which is never written over. */
export class Sink {
  protected bytes: Buffer;
  private start = 0;
  protected position = 0;

  /** One that is used for little starts small, in Node's own pool. */
  constructor(private readonly slabBytes = SLAB_BYTES) {
    this.bytes = Buffer.allocUnsafe(slabBytes);
  }

  /** How much has been written since the last `take`. */
  get length(): number {
    return this.position - this.start;
  }

  take(): Buffer {
    const value = this.bytes.subarray(this.start, this.position);
    this.start = this.position;
    return value;
  }

  /** Forgets a value that failed halfway. */
  discard(): void {
    this.position = this.start;
  }

  writeBoolean(value: boolean): void {
    this.room(1);
    this.bytes[this.position++] = value ? 1 : 0;
  }

  /** From 0 to 63, which takes one byte. */
  writeIndex(value: number): void {
    if (this.position === this.bytes.length) this.grow(1);
    this.bytes[this.position++] = value << 1;
  }

  writeLong(value: number): void {
    this.room(10);
    const { bytes } = this;
    let at = this.position;
    const magnitude = value < 0 ? -value - 1 : value;
    // In two halves, so that the rest is integer arithmetic: 28 bits with the sign, then 26.
    const high = Math.floor(magnitude / 2 ** 27);
    let rest = ((magnitude & (2 ** 27 - 1)) << 1) | (value < 0 ? 1 : 0);
    if (high > 0) {
      for (let count = 0; count < 4; count++, rest >>= 7) bytes[at++] = rest | 128;
      rest = high;
    }
    for (; rest > 127; rest >>= 7) bytes[at++] = rest | 128;
    bytes[at++] = rest;
    this.position = at;
  }

  writeInt(value: number): void {
    this.writeLong(value);
  }

  writeFixed(value: Uint8Array): void {
    this.room(value.length);
    const { bytes, position } = this;
    // A call into the engine costs as much as copying a header by hand.
    if (value.length > 16) bytes.set(value, position);
    else
      for (let index = 0; index < value.length; index++)
        bytes[position + index] = value[index] ?? 0;
    this.position += value.length;
  }

  writeBytes(value: Uint8Array): void {
    this.writeLong(value.length);
    this.writeFixed(value);
  }

  writeString(value: string): void {
    if (value.length < 64 && this.writeShortAscii(value)) return;
    const length = Buffer.byteLength(value);
    this.writeLong(length);
    this.room(length);
    this.position += this.bytes.write(value, this.position);
  }

  writeDecimal(value: bigint): void {
    const small = Number(value);
    if (small >= SMALL || small < -SMALL) return this.writeBytes(decimalToBytes(value));
    let length = 1;
    for (let limit = 128; small >= limit || small < -limit; limit *= 256) length++;
    this.room(7);
    this.bytes[this.position++] = length * 2;
    if (length === 1) this.bytes[this.position++] = small;
    else this.position = this.bytes.writeIntBE(small, this.position, length);
  }

  private writeShortAscii(value: string): boolean {
    this.room(64);
    const { bytes } = this;
    let at = this.position;
    bytes[at++] = value.length * 2;
    for (let index = 0; index < value.length; index++) {
      const unit = value.charCodeAt(index);
      if (unit > 127) return false;
      bytes[at++] = unit;
    }
    this.position = at;
    return true;
  }

  protected room(extra: number): void {
    if (this.position + extra > this.bytes.length) this.grow(extra);
  }

  private grow(extra: number): void {
    const { length } = this;
    const next = Buffer.allocUnsafe(Math.max(this.slabBytes, 2 * (length + extra)));
    this.bytes.copy(next, 0, this.start, this.position);
    this.bytes = next;
    this.start = 0;
    this.position = length;
  }
}

/** The shortest big-endian two's complement. */
export function decimalToBytes(value: bigint): Buffer {
  const length = ((value < 0n ? ~value : value).toString(2).length >> 3) + 1;
  return Buffer.from(
    BigInt.asUintN(length * 8, value)
      .toString(16)
      .padStart(length * 2, "0"),
    "hex",
  );
}
