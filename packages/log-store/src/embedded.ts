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

function prepare(database: Database) {
  return {
    last: database.prepare<{ last: number | null }>(
      "SELECT max(revision) AS last FROM entries WHERE stream = ?",
    ),
    holds: database.prepare(
      "SELECT 1 FROM entries WHERE stream = ? AND revision = ? AND entry = ?",
    ),
    insert: database.prepare("INSERT INTO entries VALUES (?, ?, ?)"),
    range: database.prepare<{ revision: number; entry: Buffer }>(
      `SELECT revision, CAST(entry AS BLOB) AS entry FROM entries
       WHERE stream = ? AND revision >= ? ORDER BY revision LIMIT ?`,
    ),
    drop: database.prepare("DELETE FROM entries WHERE stream = ? AND revision < ?"),
  };
}

class EmbeddedLog implements Log {
  private readonly statements: ReturnType<typeof prepare>;
  private readonly waiters = new Waiters();
  private readonly watcher: CommitWatcher;

  constructor(
    private readonly database: Database,
    private readonly path: string,
    private readonly deadlineMs: number,
  ) {
    this.statements = prepare(database);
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
    const { insert, holds } = this.statements;
    return this.run("write", () => {
      this.database.write(() => {
        if (revision === this.lengthNow(stream)) insert.run(stream, revision, entry);
        else if (!holds.get(stream, revision, entry)) throw fenced(stream, revision);
      });
      for (const log of openLogs) {
        if (log.path === this.path) log.waiters.reached(stream, revision + 1);
      }
    });
  }

  read(stream: string, from: number, limit: number): Promise<Buffer[]> {
    return this.run("read", () => {
      const page = new Page(stream, from);
      for (const { revision, entry } of this.statements.range.iterate(stream, from, limit)) {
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
      this.statements.drop.run(stream, before);
    });
  }

  async close(): Promise<void> {
    openLogs.delete(this);
    this.watcher.stop();
    this.waiters.wakeAll();
    this.database.close();
  }

  private lengthNow(stream: string): number {
    return (this.statements.last.get(stream)?.last ?? -1) + 1;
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
