import { closeSync, constants, openSync, writeSync } from "node:fs";
import { CommitWatcher, type Database } from "@earmark/sqlite";

/** Wakes readers when anyone commits. Each process touches a file after its commit, for the others. */
export class Changes {
  readonly #waiters = new Set<() => void>();
  readonly #watcher: CommitWatcher;
  #bell: number | undefined;

  constructor(database: Database, bellPath: string) {
    this.#watcher = new CommitWatcher(database, bellPath, {
      isWaiting: () => this.#waiters.size > 0,
      committed: () => this.#wakeAll(),
    });
    try {
      this.#bell = openSync(bellPath, constants.O_WRONLY | constants.O_CREAT);
    } catch {
      // Polling alone is slower, and as correct.
    }
  }

  /** Resolves at the next commit, after `ms`, or when `signal` aborts. */
  wait(ms: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        signal.removeEventListener("abort", wake);
        this.#waiters.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(ms, 2 ** 31 - 1));
      signal.addEventListener("abort", wake);
      this.#waiters.add(wake);
      this.#watcher.start();
    });
  }

  announce(): void {
    this.#wakeAll();
    try {
      if (this.#bell !== undefined) writeSync(this.#bell, "\n", 0);
    } catch {
      // The commit stands, and the others' polling finds it.
    }
  }

  close(): void {
    this.#wakeAll();
    this.#watcher.stop();
    if (this.#bell !== undefined) closeSync(this.#bell);
    this.#bell = undefined;
  }

  #wakeAll(): void {
    for (const wake of this.#waiters) wake();
  }
}
