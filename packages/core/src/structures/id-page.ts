import { ByteReader } from "./bytes.js";
import { present } from "./invariant.js";

export const PAGE_SIZE = 4096;

// A record's flags are the caller's state, from 0 to 62, and these.

/** It outlived its turn, and no longer counts toward the capacity. */
export const CARRIED = 128;
/** It was brought back from where retired records are kept, and need not go there again. */
export const RECALLED = 64;
export const STATE_BITS = 63;
/** As the whole of the flags: the record counts for nothing, as another has its id or its place. */
export const REPLACED = 63;

/** Records of ids, packed. Snapshots and the index of ids store this shape. */
export interface IdPage {
  /** Each record: a block with its key, which is the ledger's number and the id, then the caller's body. */
  bytes: Uint8Array;
  readonly ends: Uint32Array;
  readonly flags: Uint8Array;
  readonly times: Float64Array;
  /** NaN where the sender gave none. */
  readonly createdAts: Float64Array;
}

/** One record, apart from its page. */
export interface IdRecord {
  readonly bytes: Uint8Array;
  readonly state: number;
  readonly time: number;
  readonly createdAt: number | null;
}

export function recordAt(page: IdPage, index: number): IdRecord {
  const createdAt = present(page.createdAts[index]);
  return {
    bytes: page.bytes.slice(page.ends[index - 1] ?? 0, page.ends[index]),
    state: present(page.flags[index]) & STATE_BITS,
    time: present(page.times[index]),
    createdAt: Number.isNaN(createdAt) ? null : createdAt,
  };
}

/** Calls `visit` with where the key of each record lies in the page's bytes. */
export function forEachKey(
  { bytes, ends, flags }: IdPage,
  visit: (start: number, end: number, index: number) => void,
): void {
  const reader = new ByteReader(bytes, 0);
  for (let index = 0; index < ends.length; index++) {
    if (flags[index] === REPLACED) continue;
    reader.position = ends[index - 1] ?? 0;
    const length = reader.uint();
    visit(reader.position, reader.position + length, index);
  }
}

/** The last record with this key, if any. */
export function findInPage(page: IdPage, key: Uint8Array): IdRecord | null {
  let found = -1;
  forEachKey(page, (start, end, index) => {
    let at = key.length - 1;
    if (end - start !== key.length) return;
    while (at >= 0 && page.bytes[start + at] === key[at]) at--;
    if (at < 0) found = index;
  });
  return found < 0 ? null : recordAt(page, found);
}
