import { setImmediate as nextTurn } from "node:timers/promises";
import type { Database } from "@earmark/sqlite";
import { commitError, whenUnlocked } from "./database.js";

interface Job {
  /** Does the work, and gives back how to report it once it is durable. */
  run(): () => void;
  fail(error: unknown): void;
}

/** Puts the writes of one turn of the event loop in one transaction, and so under one sync. */
export class Committer {
  #jobs: Job[] = [];
  #draining: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly committed: () => void,
  ) {}

  /** Jobs run in the order given. One that throws fails all that share its transaction. */
  write<T>(work: () => T): Promise<T> {
    return new Promise((resolve, fail) => {
      const run = (): (() => void) => {
        const result = work();
        return () => resolve(result);
      };
      this.#jobs.push({ run, fail });
      this.#draining ??= this.#drain();
    });
  }

  async settled(): Promise<void> {
    await this.#draining;
  }

  async #drain(): Promise<void> {
    while (this.#jobs.length > 0) {
      await nextTurn();
      const jobs = this.#jobs;
      this.#jobs = [];
      try {
        const runAll = () => jobs.map((job) => job.run());
        const reports = await whenUnlocked(() => this.database.write(runAll));
        for (const report of reports) report();
        this.committed();
      } catch (error) {
        const fault = commitError(error, this.database.path);
        for (const job of jobs) job.fail(fault);
      }
    }
    this.#draining = undefined;
  }
}
