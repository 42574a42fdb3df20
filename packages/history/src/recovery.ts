import type { Chain, Head, Journal } from "@earmark/journal";
import type { Logger } from "@earmark/runtime";
import { Folder, type FolderPiece } from "./folder.js";
import { replayCommit } from "./replay.js";

/** A partition's state, as far as its journal has been read. */
export class Recovery {
  /** How much of the journal follows the snapshot. */
  tailBytes = 0;

  private constructor(
    private readonly journal: Journal,
    readonly folder: Folder,
    private readonly chain: Chain,
    readonly snapshotBytes: number,
  ) {}

  /** From the newest sound snapshot, or from nothing. `catchUp` comes next. */
  static async begin(journal: Journal, logger: Logger): Promise<Recovery> {
    const create = (): Folder => new Folder(journal.partition);
    const load = (folder: Folder, piece: FolderPiece): void => folder.load(piece);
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
      replayCommit(this.folder, this.journal.name, commit);
      this.tailBytes += commit.payload.length;
      if (signal?.aborted) return;
    }
  }
}
