const SLAB_BYTES = 64 * 1024;
const SMALL = 2n ** 47n;

/** What avsc's types write to. Values are cut from a shared slab, which is never written over. */
export class Sink {
  private bytes = Buffer.allocUnsafeSlow(SLAB_BYTES);
  private start = 0;
  private position = 0;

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

  writeLong(value: number): void {
    this.room(10);
    const { bytes } = this;
    let rest = value < 0 ? -value - 1 : value;
    let byte = ((rest & 63) << 1) | (value < 0 ? 1 : 0);
    for (rest = Math.floor(rest / 64); rest > 0; rest = Math.floor(rest / 128)) {
      bytes[this.position++] = byte | 128;
      byte = rest & 127;
    }
    bytes[this.position++] = byte;
  }

  writeInt(value: number): void {
    this.writeLong(value);
  }

  writeFixed(value: Uint8Array): void {
    this.room(value.length);
    this.bytes.set(value, this.position);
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
    if (value >= SMALL || value < -SMALL) return this.writeBytes(decimalToBytes(value));
    const small = Number(value);
    let length = 1;
    for (let limit = 128; small >= limit || small < -limit; limit *= 256) length++;
    this.room(7);
    this.bytes[this.position++] = length * 2;
    this.position = this.bytes.writeIntBE(small, this.position, length);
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

  private room(extra: number): void {
    if (this.position + extra <= this.bytes.length) return;
    const { length } = this;
    const next = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * (length + extra)));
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
