import { SendQueue } from "@earmark/runtime";
import type { Database } from "@earmark/sqlite";
import { commitError, whenUnlocked } from "./database.js";

interface Job {
  /** Does the work, and gives back how to report it once it is durable. */
  run(): () => void;
  fail(error: unknown): void;
}

/** Puts the writes of one turn of the event loop in one transaction, and so under one sync. */
export class Committer {
  readonly #jobs = new SendQueue<Job>(() => this.#commit());
  #last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly committed: () => void,
  ) {}

  /** Jobs run in the order given. One that throws fails all that share its transaction. */
  write<T>(work: () => T): Promise<T> {
    const written = new Promise<T>((resolve, fail) => {
      const run = (): (() => void) => {
        const result = work();
        return () => resolve(result);
      };
      this.#jobs.add({ run, fail });
    });
    this.#last = written;
    return written;
  }

  async settled(): Promise<void> {
    await this.#last.catch(() => {});
  }

  async #commit(): Promise<void> {
    const jobs = this.#jobs.take();
    try {
      const runAll = () => jobs.map((job) => job.run());
      for (const report of await whenUnlocked(() => this.database.write(runAll))) report();
      this.committed();
    } catch (error) {
      const fault = commitError(error, this.database.path);
      for (const job of jobs) job.fail(fault);
    }
  }
}
