import { type FSWatcher, watch } from "node:fs";
import type { Database } from "./database.js";

const LONGEST_PAUSE_MS = 100;
/** The pause is this fraction of the time since the last sign of a writer. */
const PAUSE_PER_QUIET = 1 / 8;

export interface CommitListener {
  isWaiting(): boolean;
  /** Another connection has committed, or may have. If this throws, the next look calls it again. */
  committed(): void;
}

/**
 * Looks for others' commits when `signPath` changes, often just after, and seldom otherwise. File
 * events alone would not do: they can come before a commit is visible, and some file systems send none.
 */
export class CommitWatcher {
  private watcher: FSWatcher | undefined;
  private timer: NodeJS.Timeout | undefined;
  private dueAtMs = 0;
  private changedAtMs = Number.NEGATIVE_INFINITY;
  private seenVersion: number | undefined;

  constructor(
    private readonly database: Database,
    private readonly signPath: string,
    private readonly listener: CommitListener,
  ) {}

  /** Goes on for as long as the listener is waiting. */
  start(): void {
    try {
      this.watcher ??= watch(this.signPath, { persistent: false }, () => {
        this.changedAtMs = performance.now();
        this.look();
      }).on("error", () => {});
    } catch {
      // Polling alone finds every change, a little later.
    }
    this.schedule();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.watcher?.close();
  }

  private look(): void {
    if (!this.listener.isWaiting()) return;
    try {
      const version = this.versionNow();
      if (version === undefined || version !== this.seenVersion) this.listener.committed();
      if (version !== this.seenVersion) this.changedAtMs = performance.now();
      this.seenVersion = version;
    } catch {
      this.seenVersion = undefined;
    }
    this.schedule();
  }

  private versionNow(): number | undefined {
    try {
      return this.database.dataVersion;
    } catch {
      // The listener's own read meets the same failure.
      return undefined;
    }
  }

  private schedule(): void {
    const nowMs = performance.now();
    const pauseMs = Math.min(LONGEST_PAUSE_MS, (nowMs - this.changedAtMs) * PAUSE_PER_QUIET);
    if (this.timer && this.dueAtMs <= nowMs + pauseMs) return;
    clearTimeout(this.timer);
    this.dueAtMs = nowMs + pauseMs;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.look();
    }, Math.ceil(pauseMs)).unref();
  }
}
