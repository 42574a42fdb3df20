import type { Log } from "@earmark/log-store";
import type { Clock } from "@earmark/runtime";
import { Chain, genesis, type JournalKind } from "./chain.js";
import type { Head } from "./entry.js";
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

  /** A stream for something that is derived from this journal. */
  beside(suffix: string): ChainedStream {
    return new ChainedStream(this.log, `${this.name}-${suffix}`, this.clock);
  }
}
