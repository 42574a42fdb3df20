import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { CommitWatcher, type Database, whenFree } from "@earmark/sqlite";
import { explain, openFile } from "./embedded-file.js";
import type { Log } from "./port.js";
import { closed, fenced, notBelowLength, Page, type StoreOptions } from "./store.js";
import { Waiters } from "./waiters.js";

/** Every log open in this thread, so that an append wakes their waiters at once. */
const openLogs = new Set<EmbeddedLog>();

export function openEmbedded(dataDir: string, options: StoreOptions): Promise<Log> {
  const path = resolve(dataDir, "log.db");
  return whenFree(options.deadlineMs, () => {
    const database = openFile(path, options.readOnly);
    return database.orClose(
      () => new EmbeddedLog(database, realpathSync(path), options.deadlineMs),
    );
  }).catch((error) => {
    throw explain(error, path, "read");
  });
}

export const SQL = {
  last: "SELECT max(revision) FROM entries WHERE stream = ?",
  holds: "SELECT 1 FROM entries WHERE stream = ? AND revision = ? AND entry = ?",
  insert: "INSERT INTO entries VALUES (?, ?, ?)",
  range: `SELECT revision, CAST(entry AS BLOB) AS entry FROM entries
          WHERE stream = ? AND revision >= ? ORDER BY revision LIMIT ?`,
  drop: "DELETE FROM entries WHERE stream = ? AND revision < ?",
};

class EmbeddedLog implements Log {
  private readonly waiters = new Waiters();
  private readonly watcher: CommitWatcher;

  constructor(
    private readonly database: Database,
    private readonly path: string,
    private readonly deadlineMs: number,
  ) {
    // A file whose table is damaged fails here, at its opening.
    for (const sql of Object.values(SQL)) database.prepare(sql);
    this.watcher = new CommitWatcher(database, `${path}-wal`, {
      isWaiting: () => this.waiters.size > 0,
      committed: () => this.look(this.waiters.streams()),
    });
    openLogs.add(this);
  }

  length(stream: string): Promise<number> {
    return this.run("read", () => this.lengthNow(stream));
  }

  append(stream: string, revision: number, entry: Buffer): Promise<void> {
    const { database } = this;
    return this.run("write", () => {
      database.write(() => {
        if (revision === this.lengthNow(stream)) database.run(SQL.insert, stream, revision, entry);
        else if (!database.get(SQL.holds, stream, revision, entry)) throw fenced(stream, revision);
      });
      for (const log of openLogs) {
        if (log.path === this.path) log.waiters.reached(stream, revision + 1);
      }
    });
  }

  read(stream: string, from: number, limit: number): Promise<Buffer[]> {
    return this.run("read", () => {
      const page = new Page(stream, from);
      const range = this.database.prepare<{ revision: number; entry: Buffer }>(SQL.range);
      for (const { revision, entry } of range.iterate(stream, from, limit)) {
        if (!page.add(revision, entry)) break;
      }
      return page.entries;
    });
  }

  async waitFor(
    stream: string,
    revision: number,
    waitMs: number,
    signal?: AbortSignal,
  ): Promise<void> {
    const woken = this.waiters.wait(stream, revision, waitMs, signal);
    this.watcher.start();
    try {
      this.look([stream]);
    } catch {
      // The caller's next read reports a fault that lasts.
    }
    await woken;
  }

  truncate(stream: string, before: number): Promise<void> {
    return this.run("write", () => {
      if (before >= this.lengthNow(stream)) throw notBelowLength(stream, before);
      this.database.run(SQL.drop, stream, before);
    });
  }

  async close(): Promise<void> {
    openLogs.delete(this);
    this.watcher.stop();
    this.waiters.wakeAll();
    this.database.close();
  }

  private lengthNow(stream: string): number {
    return (this.database.value<number>(SQL.last, stream) ?? -1) + 1;
  }

  private look(streams: string[]): void {
    for (const stream of streams) this.waiters.reached(stream, this.lengthNow(stream));
  }

  private async run<T>(kind: "read" | "write", action: () => T): Promise<T> {
    const result = await whenFree(this.deadlineMs, () => {
      if (!this.database.isOpen) throw closed();
      return action();
    }).catch((error) => {
      throw explain(error, this.path, kind);
    });
    // SQLite is synchronous: without this, a loop over a backlog would starve timers and signals.
    await nextTurn();
    return result;
  }
}
