/** The items, converted, in lists of at most `most`. */
export function* inPieces<T, U>(
  items: Iterable<T>,
  convert: (item: T) => U,
  most = 10_000,
): Generator<U[]> {
  let piece: U[] = [];
  for (const item of items) {
    if (piece.push(convert(item)) < most) continue;
    yield piece;
    piece = [];
  }
  if (piece.length > 0) yield piece;
}
