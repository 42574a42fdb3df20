import { Chain, type Commit, genesis, type Head } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";
import type { JournalPart, LogReader } from "../log-reader.js";
import type { Progress } from "../progress.js";
import { headHash } from "./head.js";

export interface WalkOptions {
  readonly progress?: Progress | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Given each entry once it has passed the chain, with the commit that it completes, if any. */
export type EntryVisitor = (
  bytes: Buffer,
  after: Head,
  commit: Commit | null,
) => void | Promise<void>;

/** Asked at each place. Gives the journal's end if all the rest is checked already. */
export type Shortcut = (journal: JournalPart, head: Head) => Promise<Head | undefined>;

export interface Summary {
  readonly head: string;
  readonly partitions: number;
  readonly entries: number;
}

/** Follows every journal's chain from its start, holding one entry at a time. */
export async function walk(
  reader: LogReader,
  activity: string,
  { progress, signal }: WalkOptions,
  visitorOf: (journal: JournalPart, index: number) => EntryVisitor | Promise<EntryVisitor>,
  shortcut?: Shortcut,
): Promise<Summary> {
  const total = reader.journals.reduce((sum, { length }) => sum + length, 0);
  const heads: Head[] = [];
  let entries = 0;
  for (const [index, journal] of reader.journals.entries()) {
    const chain = new Chain(journal.name, genesis(journal.kind, journal.partition));
    const visit = await visitorOf(journal, index);
    let end = await shortcut?.(journal, chain.head);
    for await (const bytes of end ? [] : reader.entries(journal)) {
      if (signal?.aborted) throw new EarmarkError("unavailable", "stopped before the end");
      const commit = chain.push(bytes);
      await visit(bytes, chain.head, commit);
      entries++;
      progress?.(activity, entries, total);
      end = shortcut && (await shortcut(journal, chain.head));
      if (end) break;
    }
    if (end) {
      entries += end.revision - chain.head.revision;
      progress?.(activity, entries, total);
    }
    heads.push(end ?? chain.head);
  }
  const head = headHash(heads);
  await reader.end(head);
  return { head, partitions: reader.partitions, entries };
}
