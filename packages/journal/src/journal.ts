import type { Log } from "@earmark/log-store";
import type { Clock } from "@earmark/runtime";
import { Chain, type Commit, genesis, type JournalKind } from "./chain.js";
import { BadEntry, type Entry, type Head, openEntry } from "./entry.js";
import { Snapshots } from "./snapshots.js";
import { ChainedStream } from "./stream.js";

/** The history of one service on one partition. */
export class Journal extends ChainedStream {
  readonly snapshots: Snapshots;

  constructor(
    log: Log,
    logName: string,
    readonly kind: JournalKind,
    readonly partition: number,
    clock: Clock,
  ) {
    super(log, `${logName}-${kind}-${partition}`, clock);
    this.snapshots = new Snapshots(log, this, clock);
  }

  /** A chain to read on from `head`, or from the start. */
  chain(head: Head = genesis(this.kind, this.partition)): Chain {
    return new Chain(this.name, head);
  }

  /** The start is a place too, but only with this journal's own first hash. */
  override async contains(head: Head): Promise<boolean> {
    return head.revision === 0 ? head.hash === this.chain().head.hash : super.contains(head);
  }

  /** The place after the last whole commit, or before one that is under way. Nothing earlier is checked. */
  async latest(): Promise<Head> {
    const length = await this.length();
    if (length === 0) return this.chain().head;
    const last = await this.entryAt(length - 1);
    return last.isLast ? last.after : (await this.entryAt(length - 1 - last.part)).before;
  }

  /** The commit that starts at `revision`, for a look-up. Only its own hashes are checked. */
  async commitAt(revision: number): Promise<Commit> {
    const first = await this.entryAt(revision);
    if (first.isLast && first.part === 0)
      return { revision, head: first.after, payload: first.payload };
    for await (const commit of this.commits(this.chain(first.before))) return commit;
    throw new BadEntry(this.name, revision, "its commit was never completed");
  }

  private async entryAt(revision: number): Promise<Entry> {
    const [bytes] = await this.entries(revision, 1);
    if (!bytes) throw new BadEntry(this.name, revision, "it is missing");
    return openEntry(this.name, revision, bytes);
  }
}
