import type { Journals } from "@earmark/journal";
import { type Environment, isTransient, messageOf } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import type { Standby } from "@earmark/workers";
import { type Recovered, recoverWithIds } from "./recover.js";

/** Between a standby's reads, so that it takes many commits in one. */
const PAUSE_MS = 100;
const WAIT_MS = 5000;

/** The books that no worker has in use: a standby's, and those that a worker left in good order. */
export class Books implements Standby {
  private readonly kept = new Map<number, Recovered & { isWarm: boolean }>();

  constructor(
    private readonly environment: Environment,
    private readonly journals: Journals,
    private readonly forgetsIds: boolean,
  ) {}

  /** The partition's book, recovered now unless it is at hand. It is the caller's until `keep`. */
  async take(partition: number, signal: AbortSignal): Promise<Recovered> {
    const kept = this.kept.get(partition);
    await kept?.ids?.refresh();
    this.kept.delete(partition);
    if (kept && (kept.ids?.completes(kept.recovery.keeper.book.retired) ?? true)) return kept;
    const journal = this.journals.journal("scheduler", partition);
    const logger = this.loggerOf(partition);
    if (this.forgetsIds) return { recovery: await recoverBook(journal, logger), ids: null };
    return recoverWithIds(journal, logger, signal);
  }

  /** Takes back a book whose state is exactly that of its recovery's head. */
  keep(recovered: Recovered, isWarm: boolean): void {
    this.kept.set(recovered.recovery.journal.partition, { ...recovered, isWarm });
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
      const kept = { isWarm: false, ...(await this.take(partition, signal)) };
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
