import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type BookSettings, forgetsIds, type RetiredId } from "@earmark/core";
import { IdIndex } from "@earmark/id-index";
import { type Commit, type Journal, Journals } from "@earmark/journal";
import { type Log, openLog } from "@earmark/log-store";
import { avroEvents } from "@earmark/protocol";
import { silentLogger } from "@earmark/runtime";
import {
  avroNotes,
  Bookkeeper,
  faultIn,
  type Step,
  type StepVisitor,
  stepsIn,
} from "@earmark/scheduler-journal";

/**
 * Folds a journal's inputs under other settings. The recorded `Recall` steps hold the recorded history's
 * answers, so it passes over them and recalls its own ids, from an index in a temporary directory.
 */
export class SupposedBook {
  private readonly keeper: Bookkeeper;
  private directory: string | null = null;
  private scratch: { log: Log; journal: Journal; ids: IdIndex } | null = null;

  constructor(
    private readonly journal: Journal,
    overrides: Partial<BookSettings>,
  ) {
    this.keeper = new Bookkeeper(journal.partition, overrides, true);
  }

  async fold(commit: Commit, visit: StepVisitor): Promise<void> {
    const { keeper } = this;
    const { retired } = keeper.book;
    try {
      for (const step of stepsIn(commit.payload)) {
        if (isRecall(step)) continue;
        const needed = this.neededBy(step);
        retired.recall(Array.isArray(needed) ? needed : await needed);
        visit(keeper.refold(step), step);
      }
    } catch (error) {
      throw faultIn(this.journal.name, commit, error);
    }
    if (!this.scratch && retired.pagesPast({}).length > 0) await this.openScratch();
    await this.scratch?.ids.followed(retired, this.scratch.journal.chain().head);
  }

  async close(): Promise<void> {
    await this.scratch?.log.close();
    if (this.directory) await rm(this.directory, { recursive: true, force: true });
  }

  private neededBy({ origin, input }: Step): RetiredId[] | Promise<RetiredId[]> {
    const { retired, settings } = this.keeper.book;
    if (origin === "start" || origin === "clock" || input.length === 0 || forgetsIds(settings))
      return [];
    const event = avroEvents.decode(input);
    if (this.scratch) return this.scratch.ids.lookUp(retired, event) ?? [];
    const held: RetiredId[] = [];
    retired.seek(event, { found: (record) => held.push(record), missing: () => {} });
    return held;
  }

  private async openScratch(): Promise<void> {
    this.directory = await mkdtemp(join(tmpdir(), "earmark-what-if-"));
    const log = await openLog({ dataDir: this.directory });
    const journal = new Journals(log).journal("scheduler", this.journal.partition);
    this.scratch = { log, journal, ids: new IdIndex(journal, silentLogger) };
  }
}

function isRecall({ origin, input }: Step): boolean {
  return origin === "clock" && input.length > 0 && avroNotes.typeOf(input) === "Recall";
}
