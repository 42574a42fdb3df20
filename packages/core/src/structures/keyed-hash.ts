export type HashKey = readonly [number, number];

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/**
 * A 32-bit hash built on HalfSipHash's round. Users choose their ids; with a secret key they cannot
 * choose ids that collide. The value only places an id in a table, and never shapes a decision. For one who
 * needs more bits, the rest of the final state goes into `rest`.
 */
export function keyedHash(
  key: HashKey,
  bytes: Uint8Array,
  start: number,
  end: number,
  rest?: Int32Array,
): number {
  let v0 = key[0] | 0;
  let v1 = key[1] | 0;
  let v2 = v0 ^ 0x6c796765;
  let v3 = v1 ^ 0x74656462;
  const words = ((end - start) >> 2) + 1;
  let at = start;
  for (let round = 0; round < words + 3; round++) {
    let word = 0;
    if (round < words - 1) {
      word = (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8);
      word |= ((bytes[at + 2] ?? 0) << 16) | ((bytes[at + 3] ?? 0) << 24);
      at += 4;
    } else if (round < words) {
      for (let shift = 0; at < end; shift += 8) word |= (bytes[at++] ?? 0) << shift;
      word |= (end - start) << 24;
    } else if (round === words) {
      v2 ^= 0xff;
    }
    v3 ^= word;
    v0 = (v0 + v1) | 0;
    v1 = rotate(v1, 5) ^ v0;
    v0 = rotate(v0, 16);
    v2 = (v2 + v3) | 0;
    v3 = rotate(v3, 8) ^ v2;
    v0 = (v0 + v3) | 0;
    v3 = rotate(v3, 7) ^ v0;
    v2 = (v2 + v1) | 0;
    v1 = rotate(v1, 13) ^ v2;
    v2 = rotate(v2, 16);
    v0 ^= word;
  }
  if (rest) rest[0] = v0 ^ v2;
  return v1 ^ v3;
}
