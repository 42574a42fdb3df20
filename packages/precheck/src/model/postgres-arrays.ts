const TYPES = { bytea: 17, text: 25 };
const HEADER_BYTES = 20;

/** A parameter in PostgreSQL's binary form, which neither side has to escape or parse. */
export function arrayOf(type: keyof typeof TYPES, items: readonly (string | null)[]): Buffer {
  let most = HEADER_BYTES;
  for (const item of items) most += 4 + 3 * (item?.length ?? 0);
  const bytes = Buffer.allocUnsafe(most);
  let at = 0;
  // Dimensions, whether any is null, the type, the length and the first index.
  for (const word of [1, +items.includes(null), TYPES[type], items.length, 1])
    at = bytes.writeInt32BE(word, at);
  for (const item of items) {
    const length = item === null ? 0 : bytes.write(item, at + 4);
    at = bytes.writeInt32BE(item === null ? -1 : length, at) + length;
  }
  return bytes.subarray(0, at);
}
