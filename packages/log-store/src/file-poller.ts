import { type FSWatcher, watch } from "node:fs";

const LONGEST_PAUSE_MS = 100;
/** The pause is this fraction of the time since the file last changed. */
const PAUSE_PER_QUIET = 1 / 8;

/**
 * Calls `poll` often while a file is changing, and seldom while it is not. File events alone would
 * not do: they come before SQLite's commit is visible, and some file systems send none.
 */
export class FilePoller {
  private watcher: FSWatcher | undefined;
  private timer: NodeJS.Timeout | undefined;
  private dueAtMs = 0;
  private changedAtMs = Number.NEGATIVE_INFINITY;

  /** `poll` says whether anyone still waits. */
  constructor(
    private readonly path: string,
    private readonly poll: () => boolean,
  ) {}

  start(): void {
    try {
      this.watcher ??= watch(this.path, { persistent: false }, () => this.changed()).on(
        "error",
        () => {},
      );
    } catch {
      // Polling alone finds every change, a little later.
    }
    this.schedule();
  }

  changed(): void {
    this.changedAtMs = performance.now();
    if (this.timer) this.schedule();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.watcher?.close();
  }

  private schedule(): void {
    const nowMs = performance.now();
    const pauseMs = Math.min(LONGEST_PAUSE_MS, (nowMs - this.changedAtMs) * PAUSE_PER_QUIET);
    if (this.timer && this.dueAtMs <= nowMs + pauseMs) return;
    clearTimeout(this.timer);
    this.dueAtMs = nowMs + pauseMs;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      if (this.poll()) this.schedule();
    }, Math.ceil(pauseMs)).unref();
  }
}
