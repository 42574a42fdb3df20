import { hasCode, type Logger, messageOf } from "@earmark/runtime";
import type { Chain, Commit } from "./chain.js";
import type { Head } from "./entry.js";
import type { Journal } from "./journal.js";
import type { Keeper } from "./snapshots.js";
import { Snapshotter } from "./snapshotter.js";

/** Past these, whoever keeps writing is taken to be the owner, and we back off. */
const TAKEOVER_ATTEMPTS = 20;
/** How much of the journal a standby folds between two looks at its snapshots. */
const NOTE_SNAPSHOTS_BYTES = 2 ** 20;

/** How one kind of journal becomes state. */
export interface Keeping<State extends Keeper> {
  create(): State;
  /** Throws unless the commit's inputs give what it records. */
  replay(keeper: State, commit: Commit): void | Promise<void>;
  /** Whether to go on from a snapshot's state. If not, an older one or the journal serves. */
  accepts?(keeper: State): Promise<boolean>;
}

/** A commit made from the state as recovered, which counts only if nobody has written since. */
export interface Proposal {
  readonly payload: Buffer;
  /** Folds it into the state, once it is durable. */
  fold?(): void;
}

/** One writer's time as the owner of a journal. */
export interface Turn<State extends Keeper> {
  readonly keeper: State;
  /** After the commit that opened the turn. */
  readonly head: Head;
  readonly snapshotter: Snapshotter;
}

/**
 * A journal's state, as far as it has been read. A standby may go on calling `catchUp`, one call at
 * a time, and take over with little left to read. Any failure but a transient one ends its use.
 */
export class Recovery<State extends Keeper> {
  /** How much of the journal follows the snapshot. */
  private tailBytes = 0;
  /** Snapshots up to this revision are accounted for. */
  private snapshotRevision: number;
  private unnotedBytes = 0;

  private constructor(
    readonly journal: Journal,
    readonly keeper: State,
    private readonly keeping: Keeping<State>,
    private readonly chain: Chain,
    private snapshotBytes: number,
    private readonly logger: Logger,
  ) {
    this.snapshotRevision = chain.head.revision;
  }

  /** From the newest sound snapshot, or from nothing. `catchUp` comes next. */
  static async begin<State extends Keeper>(
    journal: Journal,
    logger: Logger,
    keeping: Keeping<State>,
  ): Promise<Recovery<State>> {
    const snapshot = await journal.snapshots.restore(keeping.create, logger, keeping.accepts);
    const keeper = snapshot?.state ?? keeping.create();
    const chain = journal.chain(snapshot?.head);
    return new Recovery(journal, keeper, keeping, chain, snapshot?.bytes ?? 0, logger);
  }

  get head(): Head {
    return this.chain.head;
  }

  /** Folds what the journal has gained. */
  async catchUp(signal?: AbortSignal): Promise<void> {
    for await (const commit of this.journal.commits(this.chain)) {
      await this.keeping.replay(this.keeper, commit);
      this.tailBytes += commit.payload.length;
      if (signal?.aborted) return;
    }
  }

  /** As `catchUp`, for a standby. It notes the owner's snapshots, so as not to owe one when it takes over. */
  async keepUp(signal: AbortSignal): Promise<void> {
    const before = this.tailBytes;
    await this.catchUp(signal);
    this.unnotedBytes += this.tailBytes - before;
    if (this.unnotedBytes < NOTE_SNAPSHOTS_BYTES || signal.aborted) return;
    this.unnotedBytes = 0;
    const { revision, bytes } = await this.journal.snapshots.newest();
    if (revision <= this.snapshotRevision || revision > this.head.revision) return;
    // No hash covers the pointer's figure, but a state grows no faster than its journal.
    this.snapshotBytes = Math.min(bytes, this.snapshotBytes + this.tailBytes);
    this.snapshotRevision = revision;
    this.tailBytes = 0;
  }

  /** Goes on after a turn that ended with all that it had folded durable, up to `head`. */
  resume({ snapshotter }: Turn<State>, head: Head): void {
    this.chain.head = head;
    this.snapshotRevision = head.revision;
    this.snapshotBytes = snapshotter.lastSnapshotBytes;
    this.tailBytes = snapshotter.grownBytes;
  }

  /**
   * Catches up and appends, proposing anew whenever another writer gets there first. Null if aborted
   * before that. A recovery that has appended is spent, until `resume`.
   */
  async append(
    attempts: number,
    propose: () => Proposal | Promise<Proposal>,
    signal?: AbortSignal,
  ): Promise<Head | null> {
    for (let attempt = 1; ; attempt++) {
      await this.catchUp(signal);
      if (signal?.aborted) return null;
      const proposal = await propose();
      try {
        const head = await this.journal.append(this.head, proposal.payload);
        proposal.fold?.();
        return head;
      } catch (error) {
        if (attempt === attempts || !hasCode(error, "fenced")) throw error;
      }
    }
  }

  /** Fences the former owner by appending the commit that opens a turn. Null if aborted first. */
  async takeOver(
    open: () => Promise<Required<Proposal>>,
    snapshotEveryBytes: number,
    signal: AbortSignal,
  ): Promise<Turn<State> | null> {
    await this.journal.checkBefore(this.head);
    const head = await this.append(TAKEOVER_ATTEMPTS, open, signal);
    if (!head) return null;
    await this.journal.markBegun().catch((error: unknown) => {
      this.logger.warn({ cause: messageOf(error) }, "cannot record that the journal has begun");
    });
    const snapshotter = new Snapshotter(
      this.journal.snapshots,
      this.keeper,
      this.logger,
      snapshotEveryBytes,
      this.snapshotBytes,
      this.tailBytes,
    );
    return { keeper: this.keeper, head, snapshotter };
  }
}
