import type { Commit, Head, Journal } from "@earmark/journal";
import { backoffMs, type Clock, EarmarkError, type Logger, messageOf } from "@earmark/runtime";
import { isBusy } from "@earmark/sqlite";
import type { Progress } from "../progress.js";
import { asFault, IndexDamage, IndexFile, isDamage, latestGeneration } from "./file.js";
import { IndexWriter } from "./writer.js";

/** How much of the log one transaction takes. A commit is never split. */
const BULK_BYTES = 16 * 2 ** 20;
const GENTLE_BYTES = 16 * 1024;
/** A gentle indexer rests this many times as long as it has worked. */
const REST_PER_WORK = 2;
/** When the rest of its process, with the scheduler's thread, keeps busy through that rest, it rests this many times more. */
const MORE_RESTS_WHEN_BUSY = 4;
const BUSY_CORES = 0.7;
/** No process holds the index's lock this long unless it hangs. */
const LOCK_DEADLINE_MS = 120_000;
/** Damage that a new index shows too is not the index's. */
const MOST_REBUILDS = 2;

export interface IndexerOptions {
  readonly directory: string;
  readonly clock: Clock;
  readonly logger: Logger;
  /** Work in small slices with rests between, for a process that has other things to do. */
  readonly gentle?: boolean | undefined;
  readonly progress?: Progress | undefined;
}

/** Keeps the index in step with the log, beside any other process that does the same. */
export class Indexer {
  private file: IndexFile | null = null;
  private writer: IndexWriter | null = null;
  /** The lowest generation that is not known to be bad. */
  private floor = 0;
  private slices: Promise<unknown> = Promise.resolve();
  private restUntilMs = 0;
  private readonly closing = new AbortController();

  constructor(private readonly options: IndexerOptions) {}

  /** Runs `work`, and again on a new index if this one proves bad or is replaced meanwhile. */
  async use<T>(work: (file: IndexFile) => Promise<T>): Promise<T> {
    const { clock, directory, logger } = this.options;
    const deadline = clock.monotonic() + LOCK_DEADLINE_MS;
    for (let attempt = 0, rebuilds = 0; ; attempt++) {
      let generation = this.floor;
      let file: IndexFile | undefined;
      try {
        generation = Math.max(this.floor, latestGeneration(directory));
        file = this.open(generation);
        return await work(file);
      } catch (error) {
        if (isDamage(error)) {
          if (++rebuilds > MOST_REBUILDS) {
            const message = `the log cannot be indexed (${messageOf(error)}); check it with earmark verify`;
            throw new EarmarkError("corrupt", message, { cause: error });
          }
          logger.warn({ directory, cause: messageOf(error) }, "building the index anew");
          this.floor = Math.max(this.floor, generation + 1);
        } else if ((isBusy(error) || file?.isOpen === false) && clock.monotonic() < deadline) {
          await clock.sleep(backoffMs(attempt, 1, 100));
        } else throw asFault(error, directory);
      }
    }
  }

  /** Makes the next use start from nothing. */
  discard(): void {
    try {
      this.floor = latestGeneration(this.options.directory) + 1;
    } catch (error) {
      throw asFault(error, this.options.directory);
    }
  }

  /** Reads what the journals hold now, unless `signal` aborts first. Tells how many entries are left. */
  async catchUp(
    file: IndexFile,
    journals: readonly Journal[],
    signal?: AbortSignal,
  ): Promise<number> {
    const work: { journal: Journal; done: number; end: number }[] = [];
    for (const journal of journals) {
      const head = file.head(journal.name);
      if (head && !(await journal.contains(head))) {
        throw new IndexDamage(`it was built from another history of ${journal.name}`);
      }
      work.push({ journal, done: head?.revision ?? 0, end: await journal.length() });
    }
    const left = (): number =>
      work.reduce((sum, { done, end }) => sum + Math.max(0, end - done), 0);
    const total = left();
    for (const each of work) {
      while (each.done < each.end && !signal?.aborted) {
        this.options.progress?.("Indexing", total - left(), total);
        const slice = this.slices.then(() => this.slice(file, each.journal, each.end));
        this.slices = slice.catch(() => {});
        each.done = await slice;
      }
    }
    if (total > 0) this.options.progress?.("Indexing", total - left(), total);
    return left();
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.file?.close();
    await this.slices;
  }

  private open(generation: number): IndexFile {
    if (this.closing.signal.aborted)
      throw new EarmarkError("unavailable", "the audit index has been closed");
    if (this.file?.generation === generation && this.file.isCurrent) return this.file;
    this.file?.close();
    this.file = null;
    this.file = new IndexFile(this.options.directory, generation);
    return this.file;
  }

  /** Adds the next few commits below `end`, or waits a little for the lock. Tells how far the index is. */
  private async slice(file: IndexFile, journal: Journal, end: number): Promise<number> {
    const { clock, gentle } = this.options;
    const headNow = (): Head => {
      // It was closed, for a successor, while this work was waiting.
      if (!file.isOpen) throw new Error("the index is replaced again and again");
      return file.head(journal.name) ?? journal.chain().head;
    };
    if (headNow().revision >= end) return end;
    await this.rest();

    const from = headNow();
    const commits = await readCommits(journal, from, end, gentle ? GENTLE_BYTES : BULK_BYTES);
    // What is left is a commit still being written, which counts for nothing yet.
    if (commits.length === 0) return end;

    const deadline = clock.monotonic() + LOCK_DEADLINE_MS;
    for (let attempt = 0; headNow().hash === from.hash; attempt++) {
      const beganMs = performance.now();
      try {
        file.write(() => {
          if (headNow().hash === from.hash) this.writerFor(file).add(journal, commits);
        });
        const nowMs = performance.now();
        if (gentle) this.restUntilMs = nowMs + (nowMs - beganMs) * REST_PER_WORK;
      } catch (error) {
        this.writer = null;
        if (!isBusy(error) || clock.monotonic() > deadline) throw error;
        await clock.sleep(backoffMs(attempt, 1, 100));
        // Its callers have deadlines of their own to look at.
        if (gentle) break;
      }
    }
    return headNow().revision;
  }

  private async rest(): Promise<void> {
    const { clock } = this.options;
    const restMs = this.restUntilMs - performance.now();
    if (restMs <= 0) return clock.breathe();
    const [beganMs, before] = [performance.now(), process.cpuUsage()];
    await clock.sleep(restMs, this.closing.signal);
    const { user, system } = process.cpuUsage(before);
    if ((user + system) / 1000 < BUSY_CORES * (performance.now() - beganMs)) return;
    await clock.sleep(restMs * MORE_RESTS_WHEN_BUSY, this.closing.signal);
  }

  private writerFor(file: IndexFile): IndexWriter {
    if (this.writer?.file !== file || this.writer.dataVersion !== file.dataVersion) {
      this.writer = new IndexWriter(file);
    }
    return this.writer;
  }
}

/** The log hands out megabytes at a time if asked for many entries, so a small slice asks for few. */
async function readCommits(
  journal: Journal,
  from: Head,
  end: number,
  mostBytes: number,
): Promise<Commit[]> {
  const chain = journal.chain(from);
  const commits: Commit[] = [];
  for (let bytes = 0, count = 1; chain.head.revision < end; ) {
    const { revision } = chain.head;
    const entries = await journal.entries(revision, Math.min(count, end - revision));
    if (entries.length === 0) break;
    for (const entry of entries) {
      const commit = chain.push(entry);
      bytes += entry.length;
      if (!commit) continue;
      commits.push(commit);
      if (bytes >= mostBytes) return commits;
    }
    const meanBytes = bytes / (chain.head.revision - from.revision);
    count = Math.max(1, Math.min(1000, count * 4, Math.ceil((mostBytes - bytes) / meanBytes)));
  }
  return commits;
}
