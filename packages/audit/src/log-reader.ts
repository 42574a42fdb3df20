import { BadEntry, JOURNAL_KINDS, type JournalKind, type Journals } from "@earmark/journal";
import { partitionFor } from "@earmark/topic-store";

export interface JournalPart {
  readonly name: string;
  readonly kind: JournalKind;
  readonly partition: number;
  readonly length: number;
}

/** Reads a whole log once, up to some moment, from a store or from an archive. */
export interface LogReader {
  readonly logName: string;
  readonly partitions: number;
  /** The replica that told the journals' lengths, if one did. */
  readonly replica?: string | null;
  /** Partition by partition, and within one in the order of `JOURNAL_KINDS`. Then the operators', if it has begun. */
  readonly journals: readonly JournalPart[];
  /** Exactly `length` entries, unchecked, or a `BadEntry`. Journals are read once each, in order. */
  entries(journal: JournalPart): AsyncIterable<Buffer>;
  /** Called last, with the head hash that the entries gave. */
  end(head: string): Promise<void>;
}

/** Those that `lengths` leaves out are empty. */
export function journalParts(
  log: string,
  partitions: number,
  lengths: readonly number[],
): JournalPart[] {
  const length = lengths[partitions * JOURNAL_KINDS.length];
  const parts = Array.from({ length: partitions }, (_, partition) =>
    JOURNAL_KINDS.map((kind, index) => ({
      name: `${log}-${kind}-${partition}`,
      kind,
      partition,
      length: lengths[partition * JOURNAL_KINDS.length + index] ?? 0,
    })),
  ).flat();
  if (!length) return parts;
  return [...parts, { name: `${log}-operators-0`, kind: "operators", partition: 0, length }];
}

/** The one that has this ledger, or all. */
export async function partitionsOf(log: Journals, ledger: string | null): Promise<number[]> {
  const { partitions } = await log.existingManifest();
  return ledger === null ? [...Array(partitions).keys()] : [partitionFor(ledger, partitions)];
}

/** The log as far as it goes now. It may grow while it is read. */
export async function readerOf(log: Journals): Promise<LogReader> {
  const { partitions } = await log.existingManifest();
  await checkNoneBeyond(log, partitions);
  // Last to first, so that a dispatcher's journal never tells of decisions that are left out.
  const lengths = [await log.operators.length()];
  for (const journal of log.all(partitions).reverse()) lengths.unshift(await journal.length());
  return readerUpTo(log, partitions, lengths);
}

export async function checkNoneBeyond(log: Journals, partitions: number): Promise<void> {
  const beyond = log.journal("scheduler", partitions);
  if ((await beyond.length()) === 0) return;
  const problem = `the log's manifest names ${partitions} partitions, which leaves this journal out`;
  throw new BadEntry(beyond.name, 0, problem);
}

export function readerUpTo(log: Journals, partitions: number, lengths: number[]): LogReader {
  return {
    logName: log.name,
    partitions,
    replica: log.replica,
    journals: journalParts(log.name, partitions, lengths),
    async *entries({ kind, partition, length, name }) {
      const journal = log.journal(kind, partition);
      for (let next = 0; next < length; ) {
        const entries = await journal.entries(next, Math.min(1000, length - next));
        if (entries.length === 0) throw new BadEntry(name, next, "it is missing");
        next += entries.length;
        yield* entries;
      }
    },
    end: async () => {},
  };
}
