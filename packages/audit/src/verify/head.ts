import { createHash } from "node:crypto";
import { type Head, JOURNAL_KINDS } from "@earmark/journal";
import { Sink, Source } from "@earmark/protocol";
import { refuse } from "../queries.js";

const HASH_BYTES = 32;

/**
 * One word that stands for a whole log: the SHA-256 of its journals' last hashes, then their lengths,
 * in hexadecimal. The lengths are what lets it be found again in a log that has grown.
 */
export function headHash(heads: readonly Head[]): string {
  const hash = createHash("sha256");
  const lengths = new Sink();
  for (const head of heads) {
    hash.update(head.hash, "hex");
    lengths.writeLong(head.revision);
  }
  return hash.digest("hex") + lengths.take().toString("hex");
}

export interface NotedHead {
  readonly hash: string;
  readonly lengths: readonly number[];
}

export function parseHead(text: string): NotedHead {
  const hash = text.trim().toLowerCase();
  const lengths: number[] = [];
  try {
    const source = new Source(Buffer.from(hash, "hex"), HASH_BYTES);
    while (source.remaining > 0) lengths.push(source.readLong());
  } catch {
    lengths.length = 0;
  }
  const isWhole = lengths.length >= JOURNAL_KINDS.length;
  if (/^([\da-f]{2})+$/.test(hash) && isWhole && lengths.every((length) => length >= 0)) {
    return { hash, lengths };
  }
  return refuse("that is not a head hash; give all of the word that verify or export printed");
}
