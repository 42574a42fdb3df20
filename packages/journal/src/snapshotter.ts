import { type Logger, messageOf } from "@earmark/runtime";
import type { Head } from "./entry.js";
import type { Keeper, Snapshots } from "./snapshots.js";

export const DEFAULT_SNAPSHOT_BYTES = 32 * 2 ** 20;

/**
 * Decides when a writer takes a snapshot, and writes it in the background. One is due once the
 * journal has grown by the size of the last, so that snapshots at most double what is written, and
 * a restart reads at most about twice the size of the state.
 */
export class Snapshotter {
  private writing: Promise<void> | null = null;

  constructor(
    private readonly snapshots: Snapshots,
    private readonly keeper: Keeper,
    private readonly logger: Logger,
    /** The least growth of the journal between two snapshots. */
    private readonly leastBytes: number,
    public lastSnapshotBytes: number,
    public grownBytes: number,
  ) {}

  /** Call as a commit's append starts, while the state is exactly what that commit leaves. */
  appending(bytes: number, appended: Promise<Head>): void {
    this.grownBytes += bytes;
    if (this.writing || this.grownBytes < Math.max(this.leastBytes, this.lastSnapshotBytes)) return;
    this.writing = this.write(appended, this.keeper.save());
  }

  /** Waits for a snapshot under way. */
  async settled(): Promise<void> {
    await this.writing;
  }

  /** At a clean stop: takes a last one, unless folding what follows the one before is quicker. */
  async finish(head: Head): Promise<void> {
    await this.writing;
    if (this.grownBytes * 16 < Math.max(this.leastBytes, this.lastSnapshotBytes)) return;
    await this.write(Promise.resolve(head), this.keeper.save());
  }

  private async write(appended: Promise<Head>, pieces: Iterable<unknown>): Promise<void> {
    this.grownBytes = 0;
    try {
      const head = await appended;
      this.lastSnapshotBytes = await this.snapshots.write(head, pieces, this.logger);
      this.logger.info(
        { revision: head.revision, bytes: this.lastSnapshotBytes },
        "took a snapshot",
      );
    } catch (error) {
      this.logger.warn(
        { cause: messageOf(error) },
        "a snapshot failed; the log still has everything",
      );
    } finally {
      this.writing = null;
    }
  }
}
