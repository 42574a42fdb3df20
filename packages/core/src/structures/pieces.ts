const MOST = 10_000;

/** The items, converted, in lists of a modest size. */
export function* inPieces<T, U>(items: Iterable<T>, convert: (item: T) => U): Generator<U[]> {
  let piece: U[] = [];
  for (const item of items) {
    if (piece.push(convert(item)) < MOST) continue;
    yield piece;
    piece = [];
  }
  if (piece.length > 0) yield piece;
}
