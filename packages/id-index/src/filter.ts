// A Bloom filter, in a stretch of a larger array, over a hash of 40 bits: `high` and the byte `low`.

function mix(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

export class FilterShape {
  readonly bytes: number;
  private readonly probes: number;
  private readonly scale: number;

  constructor(entries: number, bitsEach: number) {
    this.bytes = Math.ceil((entries * bitsEach) / 8);
    this.probes = Math.round(bitsEach * Math.LN2);
    this.scale = (this.bytes * 8) / 2 ** 32;
  }

  add(bits: Uint8Array, start: number, high: number, low: number): void {
    const stride = mix(~high ^ Math.imul(low, 0x27d4eb2f));
    let word = mix(high ^ Math.imul(low, 0x9e3779b1));
    for (let probe = 0; probe < this.probes; probe++, word = (word + stride) | 0) {
      const bit = ((word >>> 0) * this.scale) | 0;
      bits[start + (bit >> 3)] = (bits[start + (bit >> 3)] ?? 0) | (1 << (bit & 7));
    }
  }

  mayHave(bits: Uint8Array, start: number, high: number, low: number): boolean {
    const stride = mix(~high ^ Math.imul(low, 0x27d4eb2f));
    let word = mix(high ^ Math.imul(low, 0x9e3779b1));
    let all = 1;
    for (let probe = 0; probe < this.probes; probe++, word = (word + stride) | 0) {
      const bit = ((word >>> 0) * this.scale) | 0;
      all &= (bits[start + (bit >> 3)] ?? 0) >> (bit & 7);
      // Half the bits are set, so no processor could foretell a test of each.
      if (probe % 4 === 3 && all === 0) return false;
    }
    return all === 1;
  }
}
