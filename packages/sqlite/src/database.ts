import { mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type { DatabaseSyncInstance, SqliteModule } from "@photostructure/sqlite";
import { named } from "./failures.js";
import { RowQueue } from "./row-queue.js";
import { Statement } from "./statement.js";

export interface DatabaseOptions {
  readonly readOnly?: boolean;
  /** SQLite's own wait for a lock blocks the event loop, so it is short and `whenFree` does the rest. */
  readonly blockingWaitMs?: number;
}

/** For other connections to finish what they are reading or writing. */
const CLOSING_WAIT_MS = 1000;

/** Only these must be told that the file is meant. Other statements find its tables by name. */
const inFile = (sql: string): string =>
  sql.replace(/\b(PRAGMA|CREATE (UNIQUE )?(TABLE|INDEX)( IF NOT EXISTS)?) /g, "$&file.");

/**
 * One SQLite file. The binding cannot finalize a statement, so its `close` would keep the file, and
 * its locks, until garbage is collected. The file is therefore attached to an empty database in
 * memory: detaching it lets go at once.
 */
export class Database {
  private readonly connection: DatabaseSyncInstance;
  private isLeftWhole = false;
  private readonly statements = new Map<string, Statement>();
  private readonly queues = new Map<string, RowQueue>();

  constructor(
    readonly path: string,
    { readOnly = false, blockingWaitMs = 3 }: DatabaseOptions = {},
  ) {
    if (!readOnly) mkdirSync(dirname(path), { recursive: true });
    // Loaded only now: a process on Kafka and PostgreSQL never needs it.
    const binding: SqliteModule = createRequire(import.meta.url)("@photostructure/sqlite");
    this.connection = new binding.DatabaseSync(":memory:", { readOnly, timeout: blockingWaitMs });
    this.orClose(() => {
      // So that a table which `inFile` missed fails, and is not kept in memory.
      this.connection.exec("PRAGMA main.max_page_count = 1");
      this.run("ATTACH ? AS file", resolve(path));
    });
  }

  get isOpen(): boolean {
    return this.connection.isOpen;
  }

  /** Changes whenever another connection commits. */
  get dataVersion(): number {
    return Number(this.value("PRAGMA data_version"));
  }

  /** Whose file this is, and in which format. Null while it is empty. */
  header(): { owner: number; format: number } | null {
    return this.read(() => {
      if (!this.get("SELECT 1 FROM file.sqlite_schema")) return null;
      const owner = Number(this.value("PRAGMA application_id"));
      return { owner, format: Number(this.value("PRAGMA user_version")) };
    });
  }

  /** Turns on the write-ahead log. With "NORMAL", a power cut may undo the last whole transactions. */
  writeAhead(synchronous: "FULL" | "NORMAL", keptMiB = 32): void {
    this.exec(`PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = ${keptMiB * 2 ** 20}`);
    // On macOS a plain fsync leaves data in the drive's cache.
    this.exec(`PRAGMA synchronous = ${synchronous}; PRAGMA fullfsync = ${synchronous === "FULL"}`);
  }

  /**
   * Makes `close` empty the write-ahead log into the file. By itself, SQLite leaves that to the last
   * connection to close, and one that is read-only cannot do it.
   */
  leaveWhole(): void {
    this.isLeftWhole = true;
  }

  /** Writes all that is committed at one instant to a new file, without holding up any writer. */
  copyTo(path: string): void {
    this.run("VACUUM file INTO ?", resolve(path));
  }

  /** Runs the rest of an opening, and closes the file if that fails. */
  orClose<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  exec(sql: string): this {
    this.flushFor(sql);
    try {
      this.connection.exec(inFile(sql));
      return this;
    } catch (error) {
      throw named(error);
    }
  }

  /** Each text is compiled once, and kept. */
  prepare<Row>(sql: string): Statement<Row> {
    this.flushFor(sql);
    if (!this.statements.has(sql)) {
      this.statements.set(sql, new Statement(this.connection, inFile(sql)));
    }
    return this.statements.get(sql) as Statement<Row>;
  }

  run(sql: string, ...values: unknown[]): { changes: number } {
    return this.prepare(sql).run(...values);
  }

  /**
   * Within `write`: inserts a whole row before the transaction ends, or any SQL that names its table is
   * given. `insert` ends with that name. With `OR FAIL`, SQLite keeps no copies to undo one statement by.
   */
  queue(insert: string, ...row: unknown[]): void {
    let queue = this.queues.get(insert);
    if (!queue) {
      queue = new RowQueue(insert, row.length, (sql) => new Statement(this.connection, sql));
      this.queues.set(insert, queue);
    }
    queue.add(row);
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.prepare<Row>(sql).get(...values);
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.prepare<Row>(sql).all(...values);
  }

  /** The first column of every row. */
  column<T>(sql: string, ...values: unknown[]): T[] {
    return this.all<object>(sql, ...values).map((row) => Object.values(row)[0]);
  }

  /** The first column of the first row. */
  value<T>(sql: string, ...values: unknown[]): T | undefined {
    return Object.values(this.get<Record<string, T>>(sql, ...values) ?? {})[0];
  }

  read<T>(work: () => T): T {
    return this.transaction("BEGIN", work);
  }

  write<T>(work: () => T): T {
    return this.transaction("BEGIN IMMEDIATE", work);
  }

  close(): void {
    if (!this.isOpen) return;
    try {
      if (this.connection.isTransaction) this.run("ROLLBACK");
      if (this.isLeftWhole) this.checkpoint();
      this.exec("DETACH file");
    } catch {
      // It was never attached, or its schema cannot be read. Then it is let go of later.
    }
    this.connection.close();
  }

  private checkpoint(): void {
    try {
      this.connection.exec(`PRAGMA busy_timeout = ${CLOSING_WAIT_MS}`);
      this.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    } catch {
      // As on a full disk. Nothing is lost: the write-ahead log stays.
    }
  }

  private flushFor(sql: string): void {
    for (const queue of this.queues.values()) if (sql.includes(queue.table)) queue.flush();
  }

  /** Within another, it is only a part of that one. */
  private transaction<T>(begin: string, work: () => T): T {
    if (this.connection.isTransaction) return work();
    this.run(begin);
    try {
      const result = work();
      for (const queue of this.queues.values()) queue.flush();
      this.run("COMMIT");
      return result;
    } finally {
      for (const queue of this.queues.values()) queue.discard();
      // After some failures SQLite has rolled back already.
      if (this.isOpen && this.connection.isTransaction) this.run("ROLLBACK");
    }
  }
}
