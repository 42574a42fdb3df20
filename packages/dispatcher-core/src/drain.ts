import { present } from "@earmark/core";

export const SCOPE_BYTES = 32;
const DIGITS = SCOPE_BYTES / 2 + 2;
const RADIX = 1 << 16;
/** Below this, clearing the counters would cost more than comparing does. */
const LEAST_FOR_RADIX = 2048;

interface Pending<Item> {
  readonly scope: Uint8Array;
  readonly rule: number;
  readonly item: Item;
}

/**
 * Gives items back ordered by scope hash, then rule, then nonce, which is the order in which they
 * were added. The radix sort makes the same passes whatever the keys are.
 */
export class DrainQueue<Item> {
  private pending: Pending<Item>[] = [];

  get size(): number {
    return this.pending.length;
  }

  add(scope: Uint8Array, rule: number, item: Item): void {
    if (scope.length !== SCOPE_BYTES)
      throw new RangeError(`a scope hash has ${SCOPE_BYTES} bytes, not ${scope.length}`);
    if (rule >>> 0 !== rule) throw new RangeError(`a rule is from 0 to 2^32 − 1, not ${rule}`);
    this.pending.push({ scope, rule, item });
  }

  /** Empties the queue. Both sorts are stable, so the nonce needs no pass of its own. */
  drain(): Item[] {
    const { pending } = this;
    this.pending = [];
    if (pending.length < LEAST_FOR_RADIX) return pending.sort(compare).map(({ item }) => item);
    return Array.from(radixOrder(pending), (index) => present(pending[index]).item);
  }
}

function compare(a: Pending<unknown>, b: Pending<unknown>): number {
  for (let at = 0; at < SCOPE_BYTES; at++) {
    const difference = (a.scope[at] ?? 0) - (b.scope[at] ?? 0);
    if (difference !== 0) return difference;
  }
  return a.rule - b.rule;
}

function radixOrder(pending: readonly Pending<unknown>[]): Uint32Array {
  const count = pending.length;
  // One column for each digit, so that a pass reads from little memory.
  const digits = new Uint16Array(DIGITS * count);
  let order = new Uint32Array(count);
  for (let index = 0; index < count; index++) {
    const { scope, rule } = present(pending[index]);
    let at = index;
    for (let byte = 0; byte < SCOPE_BYTES; byte += 2, at += count)
      digits[at] = ((scope[byte] ?? 0) << 8) | (scope[byte + 1] ?? 0);
    digits[at] = rule >>> 16;
    digits[at + count] = rule & 0xffff;
    order[index] = index;
  }
  let next = new Uint32Array(count);
  const starts = new Uint32Array(RADIX);
  for (let digit = DIGITS - 1; digit >= 0; digit--) {
    scatter(digits.subarray(digit * count, (digit + 1) * count), starts, order, next);
    [order, next] = [next, order];
  }
  return order;
}

function scatter(column: Uint16Array, starts: Uint32Array, from: Uint32Array, to: Uint32Array) {
  starts.fill(0);
  for (let index = 0; index < column.length; index++) {
    const value = column[index] ?? 0;
    starts[value] = (starts[value] ?? 0) + 1;
  }
  for (let value = 0, sum = 0; value < RADIX; value++) {
    const size = starts[value] ?? 0;
    starts[value] = sum;
    sum += size;
  }
  for (let place = 0; place < from.length; place++) {
    const index = from[place] ?? 0;
    const value = column[index] ?? 0;
    const start = starts[value] ?? 0;
    to[start] = index;
    starts[value] = start + 1;
  }
}
