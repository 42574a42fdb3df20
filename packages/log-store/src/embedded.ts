import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type Database from "better-sqlite3";
import { openFile, whenFree } from "./embedded-file.js";
import { FilePoller } from "./file-poller.js";
import type { Log } from "./port.js";
import { closed, fenced, notBelowLength, Page, type StoreOptions } from "./store.js";
import { Waiters } from "./waiters.js";

/** Every log open in this thread, so that an append wakes their waiters at once. */
const openLogs = new Set<EmbeddedLog>();

export function openEmbedded(dataDir: string, options: StoreOptions): Promise<Log> {
  const path = resolve(dataDir, "log.db");
  return whenFree(path, options.deadlineMs, "read", () => {
    const database = openFile(path, options.readOnly);
    try {
      return new EmbeddedLog(database, realpathSync(path), options.deadlineMs);
    } catch (error) {
      database.close();
      throw error;
    }
  });
}

function prepare(database: Database.Database) {
  return {
    last: database
      .prepare<[string], number | null>("SELECT max(revision) FROM entries WHERE stream = ?")
      .pluck(),
    holds: database.prepare<[string, number, Buffer]>(
      "SELECT 1 FROM entries WHERE stream = ? AND revision = ? AND entry = ?",
    ),
    insert: database.prepare<[string, number, Buffer]>("INSERT INTO entries VALUES (?, ?, ?)"),
    range: database.prepare<[string, number, number], { revision: number; entry: Buffer }>(
      `SELECT revision, CAST(entry AS BLOB) AS entry FROM entries
       WHERE stream = ? AND revision >= ? ORDER BY revision LIMIT ?`,
    ),
    drop: database.prepare<[string, number]>(
      "DELETE FROM entries WHERE stream = ? AND revision < ?",
    ),
    /** Changes whenever another connection commits. */
    version: database.prepare<[], number>("PRAGMA data_version").pluck(),
    transaction: database.transaction((action: () => void) => action()),
  };
}

class EmbeddedLog implements Log {
  private readonly statements: ReturnType<typeof prepare>;
  private readonly waiters = new Waiters();
  private readonly poller: FilePoller;
  private polledVersion: number | undefined;

  constructor(
    private readonly database: Database.Database,
    private readonly path: string,
    private readonly deadlineMs: number,
  ) {
    this.statements = prepare(database);
    this.poller = new FilePoller(`${path}-wal`, () => this.poll());
    openLogs.add(this);
  }

  length(stream: string): Promise<number> {
    return this.run("read", () => this.lengthNow(stream));
  }

  append(stream: string, revision: number, entry: Buffer): Promise<void> {
    const { transaction, insert, holds } = this.statements;
    return this.run("write", () => {
      transaction.immediate(() => {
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
    this.poll(stream);
    this.poller.start();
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
    this.poller.stop();
    this.waiters.wakeAll();
    this.database.close();
  }

  private lengthNow(stream: string): number {
    return (this.statements.last.get(stream) ?? -1) + 1;
  }

  /** Looks at `stream`, or else at every awaited stream if another connection has written. */
  private poll(stream?: string): boolean {
    if (this.waiters.size === 0) return false;
    const look = (name: string): void => this.waiters.reached(name, this.lengthNow(name));
    try {
      if (stream !== undefined) look(stream);
      else {
        const version = this.statements.version.get();
        if (version === this.polledVersion) return true;
        this.waiters.streams().forEach(look);
        this.polledVersion = version;
        this.poller.changed();
      }
    } catch {
      // The next poll looks again, and the caller's next read reports a fault that lasts.
      this.polledVersion = undefined;
    }
    return true;
  }

  private async run<T>(kind: "read" | "write", action: () => T): Promise<T> {
    const result = await whenFree(this.path, this.deadlineMs, kind, () => {
      if (!this.database.open) throw closed();
      return action();
    });
    // SQLite is synchronous: without this, a loop over a backlog would starve timers and signals.
    await nextTurn();
    return result;
  }
}
