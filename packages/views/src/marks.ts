import type { ChainedStream, Head, Journal } from "@earmark/journal";
import { hasCode } from "@earmark/runtime";
import { type Step, stepsIn } from "@earmark/scheduler-journal";
import type { OutputTopic } from "@earmark/topics";
import { type Counts, countedOn } from "./outputs.js";

const FORMAT = 1;
const NO_HASH = "0".repeat(64);

/** A place between two commits, with how many records each output topic has before it. */
export interface Mark extends Head {
  readonly counts: Counts;
}

export interface Stretch {
  readonly before: Mark;
  readonly after: Mark;
  readonly steps: readonly Step[];
  readonly bytes: number;
}

/**
 * Leads from an output topic's offset to a place in the journal. The marks are JSON, in a stream beside
 * it. They are only shortcuts: one that is damaged, or of another history, is passed over.
 */
export class Marks {
  private readonly stream: ChainedStream;
  /** The furthest that has been counted. */
  private furthest: Mark;
  private counting: Promise<unknown> = Promise.resolve();

  constructor(readonly journal: Journal) {
    this.stream = journal.beside("offsets");
    this.furthest = this.start;
  }

  /** The commits after a mark, up to the journal's end as of now. */
  async *after(from: Mark): AsyncGenerator<Stretch> {
    const { journal } = this;
    let before = from;
    for await (const commit of journal.commits(journal.chain(from), await journal.length())) {
      const steps = stepsIn(commit.payload);
      const after = { ...commit.head, counts: countedOn(before.counts, steps) };
      yield { before, after, steps, bytes: commit.payload.length };
      before = after;
    }
  }

  /** After the last whole commit. Those who ask together count only once. */
  end(): Promise<Mark> {
    const end = this.counting.then(async () => {
      if ((await this.journal.length()) === this.furthest.revision) return this.furthest;
      const newest = await this.newest();
      if (newest.revision > this.furthest.revision) this.furthest = newest;
      for await (const { after } of this.after(this.furthest)) this.furthest = after;
      return this.furthest;
    });
    this.counting = end.catch(() => {});
    return end;
  }

  /** The last known place that has no record at or after this offset before it. */
  async before(which: OutputTopic, offset: number): Promise<Mark> {
    let found = this.furthest;
    if (found.revision > 0 && found.counts[which] <= offset) return found;
    found = this.start;
    for (let [low, high] = [0, await this.stream.length()]; low < high; ) {
      const middle = (low + high) >>> 1;
      const mark = await this.at(middle);
      if (mark && mark.counts[which] <= offset) [found, low] = [mark, middle + 1];
      else high = middle;
    }
    return (await this.journal.contains(found)) ? found : this.start;
  }

  /** For the one projector. It must lie after `newest`. */
  async add(mark: Mark): Promise<void> {
    const payload = Buffer.from(JSON.stringify({ format: FORMAT, ...mark }));
    await this.stream.append({ revision: await this.stream.length(), hash: NO_HASH }, payload);
  }

  private get start(): Mark {
    return { ...this.journal.chain().head, counts: { decisions: 0, activity: 0, rejected: 0 } };
  }

  async newest(): Promise<Mark> {
    for (let index = (await this.stream.length()) - 1; index >= 0; index--) {
      const mark = await this.at(index);
      if (mark && (await this.journal.contains(mark))) return mark;
    }
    return this.start;
  }

  private async at(index: number): Promise<Mark | null> {
    try {
      const { format, ...mark } = JSON.parse(String((await this.stream.commitAt(index)).payload));
      return format === FORMAT ? mark : null;
    } catch (error) {
      if (hasCode(error, "corrupt")) return null;
      throw error;
    }
  }
}
