import type { Journal, Journals, Pointer } from "@earmark/journal";
import type { JournalPart } from "../log-reader.js";

/** Folding this much takes about as long as starting a thread. */
const LEAST_BYTES = 4 * 2 ** 20;
/** Loading and sealing a snapshot takes about as long as folding a journal of this share of its size. */
const SNAPSHOT_SHARE = 1 / 8;

/** The entries of a journal from its start or a snapshot, to its end or the next snapshot. */
export interface Range {
  readonly journal: JournalPart;
  readonly snapshot: Pointer | null;
  readonly from: number;
  readonly to: number;
}

/** The ranges that are worth a thread, in the order of the walk. One journal's leave out none of it. */
export async function rangesOf(
  log: Journals,
  journals: readonly JournalPart[],
  threads: number,
  leastBytes = LEAST_BYTES,
): Promise<Range[]> {
  const whole: Range[] = [];
  for (const journal of journals) {
    const { kind, partition, length } = journal;
    if (await holds(log.journal(kind, partition), 0, length, leastBytes))
      whole.push({ journal, snapshot: null, from: 0, to: length });
  }
  const books = whole.filter(({ journal }) => journal.kind === "scheduler");
  // A cut costs work, and gains nothing while every thread has a journal to itself.
  if (books.length >= threads) return whole;
  const ranges: Range[] = [];
  for (const range of whole)
    ranges.push(...(books.includes(range) ? await cut(log, range, leastBytes) : [range]));
  return ranges;
}

async function cut(log: Journals, whole: Range, leastBytes: number): Promise<Range[]> {
  const journal = log.journal("scheduler", whole.journal.partition);
  const later: Range[] = [];
  let { to } = whole;
  for (const snapshot of await journal.snapshots.kept()) {
    const from = snapshot.head?.revision;
    if (!Number.isInteger(from) || from <= 0 || from >= to) continue;
    const least = Math.max(leastBytes, Number(snapshot.bytes) * SNAPSHOT_SHARE || 0);
    if (!(await holds(journal, from, to, least)) || !(await holds(journal, 0, from, least)))
      continue;
    later.unshift({ ...whole, snapshot, from, to });
    to = from;
  }
  return [{ ...whole, to }, ...later];
}

/** What cannot be read is left for the walk to name. */
async function holds(journal: Journal, from: number, to: number, bytes: number): Promise<boolean> {
  let seen = 0;
  for (let next = from; next < to && seen < bytes; ) {
    const entries = await journal.entries(next, Math.min(1000, to - next)).catch(() => []);
    if (entries.length === 0) return false;
    for (const entry of entries) seen += entry.length;
    next += entries.length;
  }
  return seen >= bytes;
}
