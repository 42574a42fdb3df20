import type { Head, Journals } from "@earmark/journal";
import { systemClock } from "@earmark/runtime";
import type { Bookkeeper } from "@earmark/scheduler-journal";
import type { JournalPart } from "../log-reader.js";
import type { Progress } from "../progress.js";
import { type Range, rangesOf } from "./ranges.js";
import { sealed } from "./seal.js";
import { type Proof, RangeThread, threadProgram } from "./thread.js";

export interface SideBySideOptions {
  /** The log that is being read. */
  readonly log: Journals;
  /** How many may work at once, the caller's among them. */
  readonly threads: number;
  /** The size of the least range that is worth a thread. */
  readonly leastBytes?: number;
  /** The threads' file, if it is not beside this one. */
  readonly program?: URL;
}

/** The seal of a journal's start, where there is no state yet. */
const START = "start";

/** A range that is left to the threads. Null stands for any failure. */
class Task {
  /** The seal of the state that it begins from. */
  readonly began = later<string | null>();
  readonly proof = later<Proof | null>();
  thread: RangeThread | null = null;
  isGivenUp = false;
  entriesSent = 0;

  constructor(readonly range: Range) {}

  giveUp(): void {
    this.isGivenUp = true;
    this.began.resolve(null);
    this.proof.resolve(null);
    void this.thread?.end();
  }
}

/**
 * Checks later ranges on threads, so that the walk can pass over them. A thread only ever vouches: the
 * walk reads for itself whatever is not vouched for, and so every fault is found and named by the walk.
 */
export class SideBySide {
  private readonly queue: Task[];
  private readonly lanes: Promise<void>[] = [];
  private onProgress = (): void => {};

  /** Null if no thread is worth starting, or none can be. */
  static async begin(
    { log, threads, leastBytes, program }: SideBySideOptions,
    journals: readonly JournalPart[],
    notedLengths: readonly number[] = [],
  ): Promise<SideBySide | null> {
    const file = program ?? threadProgram();
    if (!file || threads < 2) return null;
    // The first is the walk's own.
    const tasks = (await rangesOf(log, journals, threads, leastBytes))
      .slice(1)
      .map((range) => new Task(range));
    if (tasks.length === 0) return null;
    return new SideBySide(log, file, threads, journals, notedLengths, tasks);
  }

  private constructor(
    private readonly log: Journals,
    private readonly program: URL,
    private readonly threads: number,
    private readonly journals: readonly JournalPart[],
    private readonly notedLengths: readonly number[],
    /** Those that the walk has not come to. */
    private tasks: Task[],
  ) {
    this.queue = [...tasks];
    while (this.lanes.length < threads - 1) this.lanes.push(this.work());
  }

  /** Adds the threads' entries to the walk's. */
  counting(progress: Progress | undefined): Progress {
    return (activity, walked, total) => {
      this.onProgress = () => {
        const ahead = this.tasks.reduce((sum, { entriesSent }) => sum + entriesSent, 0);
        progress?.(activity, walked + ahead, total);
      };
      this.onProgress();
    };
  }

  /**
   * The proofs that lead from the walk's place and state to the end of the journal, each range
   * beginning from the very state that the one before ended in. None if the walk must read on.
   */
  async proofsFrom(journal: JournalPart, head: Head, keeper: Bookkeeper | null): Promise<Proof[]> {
    const rest = this.tasks.filter(({ range }) => range.journal === journal);
    const [next] = rest;
    if (next?.range.from !== head.revision) {
      // The threads are fed from this one.
      await systemClock.breathe();
      return [];
    }
    const own = keeper && head.revision > 0 ? sealed(head, keeper.save()).seal : START;
    // From here on the walk mostly waits, so its core is free.
    if (this.lanes.length < this.threads) this.lanes.push(this.work());
    const proofs: Proof[] = [];
    for (const task of rest) {
      const began = await task.began.promise;
      const follows = began !== null && began === (proofs.length > 0 ? proofs.at(-1)?.seal : own);
      const proof = follows && (await task.proof.promise);
      if (!proof) {
        task.giveUp();
        break;
      }
      proofs.push(proof);
    }
    const isWhole = proofs.length === rest.length;
    const passed = isWhole ? rest : [next];
    this.tasks = this.tasks.filter((task) => !passed.includes(task));
    return isWhole ? proofs : [];
  }

  async close(): Promise<void> {
    for (const task of this.tasks) task.giveUp();
    await Promise.all(this.lanes);
  }

  /** One thread at a time takes ranges, in the order that the walk will need them. */
  private async work(): Promise<void> {
    let thread: RangeThread | undefined;
    for (let task = this.queue.shift(); task; task = this.queue.shift()) {
      if (task.isGivenUp) continue;
      try {
        if (!thread || thread.hasEnded) thread = new RangeThread(this.program);
        task.thread = thread;
        task.proof.resolve(await this.prove(task, thread));
      } catch {
        task.giveUp();
      }
      task.thread = null;
    }
    await thread?.end();
  }

  private async prove(task: Task, thread: RangeThread): Promise<Proof> {
    const { journals } = this;
    const { range } = task;
    const journal = this.log.journal(range.journal.kind, range.journal.partition);
    const notedLength = this.notedLengths[journals.indexOf(range.journal)];
    await thread.send({ kind: "job", job: { range, journals, notedLength } });
    if (range.snapshot) {
      for await (const payload of journal.snapshots.payloads(range.snapshot))
        await thread.send({ kind: "pieces", payload });
      task.began.resolve(await thread.ask({ kind: "seal" }));
      await thread.send({ kind: "load" });
    } else task.began.resolve(START);
    for (let next = range.from; next < range.to; next = range.from + task.entriesSent) {
      const entries = await journal.entries(next, Math.min(1000, range.to - next));
      if (entries.length === 0) break;
      await thread.send({ kind: "entries", entries });
      task.entriesSent += entries.length;
      this.onProgress();
    }
    return thread.ask({ kind: "end" });
  }
}

function later<Value>(): { promise: Promise<Value>; resolve(value: Value): void } {
  let resolve = (_value: Value): void => {};
  const promise = new Promise<Value>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
