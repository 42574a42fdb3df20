/** Looks at the first `length` units or more, which a pipe may deliver singly. `all` has them too. */
export async function peek<Piece extends { readonly length: number }>(
  pieces: AsyncIterable<Piece>,
  length: number,
): Promise<{ head: Piece[]; all: AsyncIterable<Piece> }> {
  const iterator = pieces[Symbol.asyncIterator]();
  const head: Piece[] = [];
  for (let seen = 0; seen < length; ) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
    seen += next.value.length;
  }
  async function* all(): AsyncGenerator<Piece> {
    yield* head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, all: all() };
}
