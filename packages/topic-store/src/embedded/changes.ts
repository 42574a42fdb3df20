import { closeSync, constants, openSync, writeSync } from "node:fs";
import { childController, systemClock } from "@earmark/runtime";
import { CommitWatcher, type Database } from "@earmark/sqlite";

/** Wakes readers when anyone commits. Each process touches a file after its commit, for the others. */
export class Changes {
  readonly #waiters = new Set<AbortController>();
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
  async wait(ms: number, signal: AbortSignal): Promise<void> {
    const waiter = childController(signal);
    this.#waiters.add(waiter);
    this.#watcher.start();
    await systemClock.sleep(ms, waiter.signal);
    this.#waiters.delete(waiter);
    waiter.abort("over");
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
    for (const waiter of this.#waiters) waiter.abort("woken");
  }
}
