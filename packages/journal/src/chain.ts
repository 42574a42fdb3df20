import { createHash } from "node:crypto";
import { BadEntry, type Head, openEntry } from "./entry.js";

/** Whose history a journal is. Each partition has one of each kind. */
export const JOURNAL_KINDS = ["scheduler", "dispatcher"] as const;
/** The whole log has one `operators` journal, which counts as partition 0's. */
export type JournalKind = (typeof JOURNAL_KINDS)[number] | "operators";

/** What is appended at once, and counts only as a whole. A large one spans several entries. */
export interface Commit {
  /** The revision of its first entry. */
  readonly revision: number;
  readonly head: Head;
  readonly payload: Buffer;
}

/** Where a chain starts. It differs by journal, so that one cannot pass for another. */
export function genesis(kind: JournalKind, partition: number): Head {
  return {
    revision: 0,
    hash: createHash("sha256").update(`earmark/${kind}/${partition}`).digest("hex"),
  };
}

/** Follows a chain entry by entry, wherever the entries come from, and gathers them into commits. */
export class Chain {
  private parts: Buffer[] = [];

  constructor(
    /** Names the chain in errors. */
    readonly name: string,
    /** After the last entry pushed, which may belong to a commit that was never completed. */
    public head: Head,
  ) {}

  /** Throws `BadEntry` unless this is the next entry. Returns the commit that it completes, if any. */
  push(bytes: Buffer): Commit | null {
    const { revision, hash } = this.head;
    const entry = openEntry(this.name, revision, bytes);
    if (entry.before.hash !== hash) {
      throw new BadEntry(this.name, revision, "it does not follow the entry before it");
    }
    // A writer died within a commit, and its successor began anew. Nobody ever saw those parts.
    if (entry.part === 0) this.parts = [];
    if (entry.part !== this.parts.length) {
      throw new BadEntry(
        this.name,
        revision,
        `it is part ${entry.part} of a commit that lacks earlier parts`,
      );
    }
    this.head = entry.after;
    this.parts.push(entry.payload);
    if (!entry.isLast) return null;
    const payload = entry.part === 0 ? entry.payload : Buffer.concat(this.parts);
    this.parts = [];
    return { revision: revision - entry.part, head: entry.after, payload };
  }
}
