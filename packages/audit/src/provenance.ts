import type { Journal, Journals } from "@earmark/journal";
import { type Clock, isTransient, type Logger, misconfigured } from "@earmark/runtime";
import type { Start } from "@earmark/scheduler-journal";
import { decodeCheckpoint, type Layout } from "@earmark/topics";

type StartOf = (journal: string) => Start | null;

/** How long a log that was found to be the right one is believed. */
const BELIEVED_MS = 5000;

/** Makes sure that a log is the one behind some topics. Another's balances would look like answers. */
export class Provenance {
  private readonly checkedAt = new Map<string, number>();

  constructor(
    private readonly log: () => Promise<Journals>,
    private readonly layout: () => Promise<Layout>,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  async check(journals: readonly Journal[], startOf: StartOf): Promise<void> {
    for (const journal of journals) {
      if (journal.kind !== "scheduler") continue;
      const checkedAt = this.checkedAt.get(journal.name);
      if (checkedAt !== undefined && this.clock.monotonic() - checkedAt < BELIEVED_MS) continue;
      try {
        await this.compare(await this.log(), journal, startOf);
      } catch (error) {
        // A broker's outage is when the log is needed most, and does not change which log it is.
        if (checkedAt === undefined || !isTransient(error)) throw error;
        this.logger.warn({ cause: error.message }, "cannot compare the log with the topics");
      }
      this.checkedAt.set(journal.name, this.clock.monotonic());
    }
  }

  private async compare(log: Journals, journal: Journal, startOf: StartOf): Promise<void> {
    const { topics, names, partitions } = await this.layout();
    const manifest = await log.existingManifest();
    const refuse = (why: string): never => {
      const message = `the log "${log.name}" is not the one behind ${names.decisions}: ${why}; give the --log and --log-name that the scheduler has`;
      misconfigured(message);
    };
    if (manifest.partitions !== partitions) refuse("their partition counts differ");

    const checkpoint = decodeCheckpoint(
      await topics.checkpoint(names.checkpoints, journal.partition),
    );
    if (checkpoint) {
      if (!(await journal.contains(checkpoint))) refuse("it lacks what was published there");
      return;
    }
    // Nothing has been published yet, so all that can be asked is what the log's scheduler reads.
    const start = startOf(journal.name);
    if (!start || manifest.importedLengths?.[journal.partition] === (await journal.length()))
      return;
    if (
      start.withdrawals.topic !== names.withdrawals ||
      start.store !== (await topics.identity())
    ) {
      refuse(`it was written from ${start.withdrawals.topic} on ${start.store}`);
    }
  }
}
