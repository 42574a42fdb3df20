import type { Chain, Head, Journal } from "@earmark/journal";
import type { Logger } from "@earmark/runtime";
import { Bookkeeper, type BookkeeperPiece } from "./bookkeeper.js";
import { replayCommit } from "./replay.js";

/** A partition's state, as far as its journal has been read. */
export class Recovery {
  /** How much of the journal follows the snapshot. */
  tailBytes = 0;

  private constructor(
    private readonly journal: Journal,
    readonly keeper: Bookkeeper,
    private readonly chain: Chain,
    readonly snapshotBytes: number,
  ) {}

  /** From the newest sound snapshot, or from nothing. `catchUp` comes next. */
  static async begin(journal: Journal, logger: Logger): Promise<Recovery> {
    const create = (): Bookkeeper => new Bookkeeper(journal.partition);
    const load = (keeper: Bookkeeper, piece: BookkeeperPiece): void => keeper.load(piece);
    const snapshot = await journal.snapshots.restore(create, load, logger);
    return new Recovery(
      journal,
      snapshot?.state ?? create(),
      journal.chain(snapshot?.head),
      snapshot?.bytes ?? 0,
    );
  }

  get head(): Head {
    return this.chain.head;
  }

  /** Folds what the journal has gained, checking that each input gives what was recorded. */
  async catchUp(signal?: AbortSignal): Promise<void> {
    for await (const commit of this.journal.commits(this.chain)) {
      replayCommit(this.keeper, this.journal.name, commit);
      this.tailBytes += commit.payload.length;
      if (signal?.aborted) return;
    }
  }
}
