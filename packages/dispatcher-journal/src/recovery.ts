import type { Chain, Head, Journal } from "@earmark/journal";
import type { Logger } from "@earmark/runtime";
import { PayoutKeeper, type PayoutPiece } from "./payout-keeper.js";

/** A partition's dispatcher state, as far as its journal has been read. */
export class PayoutRecovery {
  /** How much of the journal follows the snapshot. */
  tailBytes = 0;

  private constructor(
    private readonly journal: Journal,
    readonly keeper: PayoutKeeper,
    private readonly chain: Chain,
    readonly snapshotBytes: number,
  ) {}

  /** From the newest sound snapshot, or from nothing. `catchUp` comes next. */
  static async begin(journal: Journal, logger: Logger): Promise<PayoutRecovery> {
    const create = (): PayoutKeeper => new PayoutKeeper(journal.partition);
    const load = (keeper: PayoutKeeper, piece: PayoutPiece): void => keeper.load(piece);
    const snapshot = await journal.snapshots.restore(create, load, logger);
    const chain = journal.chain(snapshot?.head);
    return new PayoutRecovery(journal, snapshot?.state ?? create(), chain, snapshot?.bytes ?? 0);
  }

  get head(): Head {
    return this.chain.head;
  }

  async catchUp(signal?: AbortSignal): Promise<void> {
    for await (const commit of this.journal.commits(this.chain)) {
      this.keeper.replay(this.journal.name, commit);
      this.tailBytes += commit.payload.length;
      if (signal?.aborted) return;
    }
  }
}
