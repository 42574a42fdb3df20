import type { Chain, Head, Journal } from "@earmark/journal";
import type { Logger } from "@earmark/runtime";
import { PayoutFolder, type PayoutPiece } from "./folder.js";

/** A partition's dispatcher state, as far as its journal has been read. */
export class PayoutRecovery {
  /** How much of the journal follows the snapshot. */
  tailBytes = 0;

  private constructor(
    private readonly journal: Journal,
    readonly folder: PayoutFolder,
    private readonly chain: Chain,
    readonly snapshotBytes: number,
  ) {}

  /** From the newest sound snapshot, or from nothing. `catchUp` comes next. */
  static async begin(journal: Journal, logger: Logger): Promise<PayoutRecovery> {
    const create = (): PayoutFolder => new PayoutFolder(journal.partition);
    const load = (folder: PayoutFolder, piece: PayoutPiece): void => folder.load(piece);
    const snapshot = await journal.snapshots.restore(create, load, logger);
    const chain = journal.chain(snapshot?.head);
    return new PayoutRecovery(journal, snapshot?.state ?? create(), chain, snapshot?.bytes ?? 0);
  }

  get head(): Head {
    return this.chain.head;
  }

  async catchUp(signal?: AbortSignal): Promise<void> {
    for await (const commit of this.journal.commits(this.chain)) {
      this.folder.replay(this.journal.name, commit);
      this.tailBytes += commit.payload.length;
      if (signal?.aborted) return;
    }
  }
}
