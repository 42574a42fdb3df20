/** The body of a request or a response. Past `mostBytes`, it fails with `complaint`. */
export async function textOf(
  body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  mostBytes: number,
  complaint: string,
): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    if (bytes > mostBytes) throw new Error(complaint);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
