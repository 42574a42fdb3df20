import type { ScopePacking } from "../account-table.js";
import type { Cap } from "../events.js";
import type { Terms } from "../facts.js";
import type { ByteReader, ByteWriter } from "../structures/bytes.js";
import { NO_TIMED, Scope } from "./ledger-limits.js";
import { Tally } from "./tally.js";
import { NO_TERMS } from "./terms.js";

// An account's limits at rest. Snapshots store these bytes, so the form may not change. Spelled out,
// since a decision on a capped account does this once each way.

/** An account with more is a busy one, and is cheaper to keep as objects. */
const MOST_BUCKETS = 8;

export const PACKED_SCOPE: ScopePacking<Scope> = {
  suits({ timed, tallies }) {
    let buckets = 0;
    for (let tally = tallies; tally; tally = tally.next) buckets += tally.length;
    return timed.length === 0 && buckets <= MOST_BUCKETS;
  },

  write,

  writeRest(writer, scope) {
    const isSame = scope.lasting === scope.packedTerms && scope.granted === scope.packedGranted;
    if (isSame) writeTallies(writer, scope);
    else write(writer, scope);
    return isSame ? scope.packedBytes : 0;
  },

  read(reader) {
    const scope = new Scope();
    const start = reader.position;
    scope.granted = scope.packedGranted = reader.integer();
    scope.packedTerms = readTerms(reader);
    scope.packedBytes = reader.position - start;
    scope.set(scope.packedTerms, NO_TIMED);
    for (let windowMs = reader.uint(); windowMs > 0; windowMs = reader.uint()) {
      scope.tallies = new Tally(windowMs, scope.tallies);
      for (let left = reader.uint(); left > 0; left--) {
        const at = reader.uint();
        scope.tallies.add(at % 2 === 0 ? at / 2 : (1 - at) / 2, reader.integer(), reader.uint());
      }
    }
    return scope;
  },
};

function write(writer: ByteWriter, scope: Scope): void {
  writeTerms(writer.integer(scope.granted), scope.lasting);
  writeTallies(writer, scope);
}

function writeTallies(writer: ByteWriter, { tallies }: Scope): void {
  for (let tally = tallies; tally; tally = tally.next) {
    writer.uint(tally.windowMs).uint(tally.length);
    for (let bucket = tally.first; bucket; bucket = bucket.next) {
      const { at, amount, count } = bucket;
      writer
        .uint(at < 0 ? 1 - 2 * at : 2 * at)
        .integer(amount)
        .uint(count);
    }
  }
  writer.uint(0);
}

/** Sizes are never negative, and ids never empty. */
function writeTerms(writer: ByteWriter, terms: Terms): void {
  const { overdraft, caps, frozen, overdraftId, capsId, frozenId, windows } = terms;
  if (terms === NO_TERMS) return void writer.uint(0);
  writer.uint(frozen === null ? 1 : frozen ? 2 : 3).integer(overdraft ?? -1n);
  writer.optionalUint(caps?.length ?? null);
  for (const { amount, count, windowMs } of caps ?? [])
    writer
      .integer(amount ?? -1n)
      .optionalUint(count)
      .optionalUint(windowMs);
  writer.uint(windows.length);
  for (const windowMs of windows) writer.uint(windowMs);
  writer
    .text(overdraftId ?? "")
    .text(capsId ?? "")
    .text(frozenId ?? "");
}

function readTerms(reader: ByteReader): Terms {
  const form = reader.uint();
  if (form === 0) return NO_TERMS;
  const overdraft = readSize(reader);
  const capCount = readOptional(reader);
  const caps = capCount === null ? null : readCaps(reader, capCount);
  const windows = readWindows(reader);
  return {
    overdraft,
    caps,
    frozen: form === 1 ? null : form === 2,
    overdraftId: reader.text() || null,
    capsId: reader.text() || null,
    frozenId: reader.text() || null,
    windows,
  };
}

/** A literal has no spare room, and most accounts have one cap. */
function readCaps(reader: ByteReader, count: number): Cap[] {
  const caps = count > 0 ? [readCap(reader)] : [];
  while (caps.length < count) caps.push(readCap(reader));
  return caps;
}

function readCap(reader: ByteReader): Cap {
  return { amount: readSize(reader), count: readOptional(reader), windowMs: readOptional(reader) };
}

/** Shared while they are equal, since each reservation keeps its account's. */
let lastWindows: readonly number[] = [];

function readWindows(reader: ByteReader): readonly number[] {
  const count = reader.uint();
  const start = reader.position;
  let same = 0;
  while (same < count && reader.uint() === lastWindows[same]) same++;
  if (same === count && count === lastWindows.length) return lastWindows;
  reader.position = start;
  const windows: number[] = [];
  while (windows.length < count) windows.push(reader.uint());
  lastWindows = windows;
  return windows;
}

function readSize(reader: ByteReader): bigint | null {
  const size = reader.integer();
  return size < 0n ? null : size;
}

function readOptional(reader: ByteReader): number | null {
  return reader.uint() === 0 ? null : reader.uint();
}
