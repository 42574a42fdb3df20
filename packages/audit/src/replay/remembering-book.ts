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
  NO_OFFSET,
  type Step,
  type StepVisitor,
  stepsIn,
} from "@earmark/scheduler-journal";
import type { Proposals } from "./proposals.js";

/** A book that finds its retired ids for itself. They go to an index in a temporary directory. */
export class RememberingBook {
  private readonly keeper: Bookkeeper;
  private directory: string | null = null;
  private scratch: { log: Log; journal: Journal; ids: IdIndex } | null = null;
  /** What the last `Recall` step held, until the step that it was for. */
  private recorded: readonly RetiredId[] = [];

  constructor(
    private readonly journal: Pick<Journal, "name" | "partition">,
    overrides: Partial<BookSettings> = {},
  ) {
    this.keeper = new Bookkeeper(journal.partition, overrides, true);
  }

  /** For a what-if. The recorded recalls hold another history's answers, so it makes its own. */
  suppose(commit: Commit, proposals: Proposals, visit: StepVisitor): Promise<void> {
    return this.fold(commit, (step, needed) => {
      const supposed = proposals.before(this.keeper, step);
      this.keeper.book.retired.recall(needed);
      visit(this.keeper.refold(supposed), step);
    });
  }

  /** Throws unless the recorded recalls are exactly what their steps needed. */
  checkRecalls(commit: Commit): Promise<void> {
    return this.fold(commit, (step, needed, recorded) => {
      const [ours, theirs] = [new Set(needed.map(textOf)), new Set(recorded.map(textOf))];
      const where =
        step.offset === NO_OFFSET
          ? "an input that was handed over directly"
          : `offset ${step.offset} of the ${step.origin} topic`;
      if ([...theirs].some((id) => !ours.has(id)))
        throw new Error(`what it recalls of an id for ${where} is not what the history left`);
      if (theirs.size < ours.size)
        throw new Error(`${where} names an id that was used before, and it was not recalled`);
      // In the recorded order, by which they leave their windows again.
      this.keeper.book.retired.recall(recorded);
      this.keeper.refold(step);
    });
  }

  async close(): Promise<void> {
    await this.scratch?.log.close();
    if (this.directory) await rm(this.directory, { recursive: true, force: true });
  }

  private async fold(
    commit: Commit,
    take: (step: Step, needed: readonly RetiredId[], recorded: readonly RetiredId[]) => void,
  ): Promise<void> {
    try {
      for (const step of stepsIn(commit.payload)) {
        const note =
          step.origin === "clock" && step.input.length > 0 && avroNotes.decode(step.input);
        if (note && note.type === "Recall") {
          this.recorded = this.recorded.concat(note.ids);
          continue;
        }
        const needed = this.neededBy(step);
        take(step, Array.isArray(needed) ? needed : await needed, this.recorded);
        this.recorded = [];
      }
    } catch (error) {
      throw faultIn(this.journal.name, commit, error);
    }
    const { retired } = this.keeper.book;
    if (!this.scratch && retired.pagesPast({}).length > 0) await this.openScratch();
    await this.scratch?.ids.followed(retired, this.scratch.journal.chain().head);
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
    this.directory = await mkdtemp(join(tmpdir(), "earmark-ids-"));
    const log = await openLog({ dataDir: this.directory });
    const journal = new Journals(log).journal("scheduler", this.journal.partition);
    this.scratch = { log, journal, ids: new IdIndex(journal, silentLogger) };
  }
}

function textOf({ window, bytes, state, time, createdAt }: RetiredId): string {
  return `${window} ${state} ${time} ${createdAt} ${Buffer.from(bytes).toString("base64")}`;
}
