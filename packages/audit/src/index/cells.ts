/**
 * Whole numbers in a row, where the garbage collector does not look. Kept as objects, the amounts of one
 * transaction cost more than writing them does.
 */
export class Cells {
  private length = 0;
  /** NaN for one that is in `large`. */
  private small = new Float64Array(64);
  private readonly large = new Map<number, bigint>();

  /** Gives the first of so many more, which are all 0. */
  add(count: number): number {
    const first = this.length;
    this.length += count;
    if (this.length > this.small.length) {
      const more = new Float64Array(2 * this.length);
      more.set(this.small);
      this.small = more;
    }
    return first;
  }

  /** For one that was set as a number. */
  number(at: number): number {
    return this.small[at] ?? 0;
  }

  setNumber(at: number, value: number): void {
    this.small[at] = value;
  }

  amount(at: number): bigint {
    const small = this.number(at);
    return Number.isNaN(small) ? (this.large.get(at) ?? 0n) : BigInt(small);
  }

  setAmount(at: number, amount: bigint): void {
    const small = Number(amount);
    const isExact = Number.isSafeInteger(small);
    this.small[at] = isExact ? small : Number.NaN;
    if (!isExact) this.large.set(at, amount);
  }

  addAmount(at: number, amount: bigint): void {
    const small = Number(amount);
    const sum = this.number(at) + small;
    if (Number.isSafeInteger(small) && Number.isSafeInteger(sum)) this.small[at] = sum;
    else this.setAmount(at, this.amount(at) + amount);
  }

  copy(at: number, from: Cells, source: number): void {
    const small = from.number(source);
    if (Number.isNaN(small)) this.setAmount(at, from.amount(source));
    else this.small[at] = small;
  }

  text(at: number): string {
    const small = this.number(at);
    return Number.isNaN(small) ? `${this.amount(at)}` : `${small}`;
  }
}
