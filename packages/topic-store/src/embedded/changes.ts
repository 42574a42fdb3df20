import { closeSync, constants, type FSWatcher, openSync, watch, writeSync } from "node:fs";

const SHORTEST_POLL_MS = 2;
const LONGEST_POLL_MS = 200;

/**
 * Wakes readers when anyone commits. Other processes are heard through a file that each touches
 * after its commit; polling, which slows while nothing happens, covers file systems that send no
 * events and writers that die in between.
 */
export class Changes {
  readonly #waiters = new Set<() => void>();
  #bell: number | undefined;
  #watcher: FSWatcher | undefined;
  #timer: NodeJS.Timeout | undefined;
  #pollMs = SHORTEST_POLL_MS;
  #seenVersion: number | undefined;

  constructor(
    bellPath: string,
    private readonly dataVersion: () => number | undefined,
  ) {
    try {
      this.#bell = openSync(bellPath, constants.O_WRONLY | constants.O_CREAT);
      this.#watcher = watch(bellPath, { persistent: false }, () => this.#look());
      this.#watcher.on("error", () => this.#unwatch());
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
      this.#poll();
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
    clearTimeout(this.#timer);
    this.#unwatch();
    if (this.#bell !== undefined) closeSync(this.#bell);
    this.#bell = undefined;
  }

  #unwatch(): void {
    this.#watcher?.close();
    this.#watcher = undefined;
  }

  #poll(): void {
    if (this.#timer || this.#waiters.size === 0) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#pollMs = this.#look()
        ? SHORTEST_POLL_MS
        : Math.min(LONGEST_POLL_MS, this.#pollMs * 1.5);
      this.#poll();
    }, this.#pollMs).unref();
  }

  /** Whether another connection has committed since the last look. */
  #look(): boolean {
    if (this.#waiters.size === 0) return false;
    try {
      const version = this.dataVersion();
      if (version === this.#seenVersion) return false;
      this.#seenVersion = version;
    } catch {
      // The readers meet the same failure, and report it.
    }
    this.#wakeAll();
    return true;
  }

  #wakeAll(): void {
    for (const wake of this.#waiters) wake();
  }
}
