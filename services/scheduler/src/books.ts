import type { Journals, Recovery } from "@earmark/journal";
import { type Environment, isTransient, messageOf } from "@earmark/runtime";
import { type Bookkeeper, recoverBook } from "@earmark/scheduler-journal";
import type { Standby } from "@earmark/workers";

/** Between a standby's reads, so that it takes many commits in one. */
const PAUSE_MS = 100;
const WAIT_MS = 5000;

/** The books that no worker has in use: a standby's, and those that a worker left in good order. */
export class Books implements Standby {
  private readonly kept = new Map<number, { recovery: Recovery<Bookkeeper>; isWarm: boolean }>();

  constructor(
    private readonly environment: Environment,
    private readonly journals: Journals,
  ) {}

  /** The partition's book, recovered now unless it is at hand. It is the caller's until `keep`. */
  async take(partition: number): Promise<Recovery<Bookkeeper>> {
    const kept = this.kept.get(partition);
    this.kept.delete(partition);
    const journal = this.journals.journal("scheduler", partition);
    return kept?.recovery ?? recoverBook(journal, this.loggerOf(partition));
  }

  /** Takes back a book whose state is exactly that of its recovery's head. */
  keep(recovery: Recovery<Bookkeeper>, isWarm: boolean): void {
    this.kept.set(recovery.journal.partition, { recovery, isWarm });
  }

  forget(partition: number): void {
    this.kept.delete(partition);
  }

  warm(): number[] {
    return [...this.kept].filter(([, { isWarm }]) => isWarm).map(([partition]) => partition);
  }

  async follow(partition: number, signal: AbortSignal, ready: () => void): Promise<void> {
    const logger = this.loggerOf(partition);
    try {
      const kept = this.kept.get(partition) ?? {
        recovery: await this.take(partition),
        isWarm: false,
      };
      this.kept.set(partition, kept);
      const { recovery } = kept;
      for (let round = 0; !signal.aborted; round++) {
        await recovery.keepUp(signal);
        if (signal.aborted) return;
        if (round === 0) logger.info({ revision: recovery.head.revision }, "warm");
        kept.isWarm = true;
        ready();
        await this.environment.clock.sleep(PAUSE_MS, signal);
        await recovery.journal.waitFor(recovery.head.revision, WAIT_MS, signal);
      }
    } catch (error) {
      if (isTransient(error)) throw error;
      // Such as a later release's entry, during an upgrade. Our own partitions need not stop for it.
      this.forget(partition);
      logger.warn({ cause: messageOf(error) }, "cannot stand by");
      ready();
    }
  }

  private loggerOf(partition: number) {
    return this.environment.logger.child({ service: "scheduler", partition });
  }
}
