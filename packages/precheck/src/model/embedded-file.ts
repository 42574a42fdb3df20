import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { backoffMs, EarmarkError, messageOf, systemClock } from "@earmark/runtime";
import Database from "better-sqlite3";
import { laterFormat, MODEL_FORMAT } from "./port.js";

// Amounts are text: SQLite's integers stop at 64 bits.
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS shards (
    shard INTEGER PRIMARY KEY, log TEXT NOT NULL, partition INTEGER NOT NULL,
    revision INTEGER NOT NULL DEFAULT 0, hash TEXT NOT NULL DEFAULT '', place TEXT,
    stamp INTEGER NOT NULL DEFAULT 0, UNIQUE (log, partition));
  CREATE TABLE IF NOT EXISTS accounts (
    shard INTEGER, account TEXT, settled TEXT NOT NULL, reserved TEXT NOT NULL, pending TEXT NOT NULL,
    waiting INTEGER NOT NULL, entire INTEGER NOT NULL, PRIMARY KEY (shard, account)) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS charges (
    shard INTEGER, id TEXT, account TEXT NOT NULL, amount TEXT NOT NULL, digest TEXT NOT NULL,
    attempts INTEGER NOT NULL, attempted_ms INTEGER NOT NULL, PRIMARY KEY (shard, id)) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS seen (
    shard INTEGER, id TEXT, digest TEXT NOT NULL, approved INTEGER NOT NULL, ordinal INTEGER NOT NULL,
    PRIMARY KEY (shard, id)) WITHOUT ROWID;
  CREATE INDEX IF NOT EXISTS seen_by_age ON seen (shard, ordinal);
  CREATE TABLE IF NOT EXISTS waiters (
    shard INTEGER, id TEXT, account TEXT, PRIMARY KEY (shard, id, account)) WITHOUT ROWID;
  PRAGMA user_version = ${MODEL_FORMAT};`;

/** SQLite's own wait for a lock blocks the event loop, so it is short and `run` does the rest. */
const BLOCKING_WAIT_MS = 3;
const DEADLINE_MS = 5000;

/** The embedded read model's SQLite file, opened when first used. */
export class ModelFile {
  private database: Database.Database | null = null;
  private readonly statements = new Map<string, Database.Statement<unknown[]>>();
  private isClosed = false;

  constructor(private readonly path: string) {}

  /** Only within `run`. */
  sql<Row = never>(text: string): Database.Statement<unknown[], Row> {
    let statement = this.statements.get(text);
    if (!statement) {
      statement = this.open().prepare(text);
      this.statements.set(text, statement);
    }
    return statement as Database.Statement<unknown[], Row>;
  }

  /** Runs `work` as one transaction, again while another process holds the lock. */
  async run<T>(kind: "read" | "write", work: () => T): Promise<T> {
    const endMs = performance.now() + DEADLINE_MS;
    for (let attempt = 0; ; attempt++) {
      try {
        const transaction = this.open().transaction(work);
        return kind === "write" ? transaction.immediate() : transaction.deferred();
      } catch (error) {
        const code = error instanceof Error && "code" in error ? String(error.code) : "";
        if (!/^(SQLITE_|E[A-Z]+$)/.test(code)) throw error;
        if (!/^SQLITE_(BUSY|PROTOCOL)/.test(code) || performance.now() > endMs) {
          throw this.explain(code, error);
        }
      }
      await systemClock.sleep(backoffMs(attempt, 1, 10));
    }
  }

  /** Changes whenever another process has written. */
  foreignWrites(): Promise<number | undefined> {
    return this.run("read", () => this.sql<number>("PRAGMA data_version").pluck().get());
  }

  close(): void {
    this.isClosed = true;
    this.database?.close();
  }

  private open(): Database.Database {
    if (this.isClosed) throw new EarmarkError("unavailable", "the read model is closed");
    if (this.database) return this.database;
    mkdirSync(dirname(this.path), { recursive: true });
    const database = new Database(this.path, { timeout: BLOCKING_WAIT_MS });
    try {
      const format = Number(database.pragma("user_version", { simple: true }));
      if (format > MODEL_FORMAT) throw laterFormat(this.path, format);
      database.pragma("journal_mode = WAL");
      // A power cut may undo the last writes. It stops the scheduler too, and no answer is given
      // until every charge that was published is decided and projected.
      database.pragma("synchronous = NORMAL");
      if (format === 0) database.transaction(() => database.exec(SCHEMA)).immediate();
    } catch (error) {
      database.close();
      throw error;
    }
    this.database = database;
    return database;
  }

  private explain(code: string, cause: unknown): EarmarkError {
    const what = `the read model at ${this.path}`;
    if (/^SQLITE_(CORRUPT|NOTADB)/.test(code)) {
      const message = `${what} is damaged; stop what uses it and delete it, and it is made anew from the log`;
      return new EarmarkError("corrupt", message, { cause });
    }
    return new EarmarkError("unavailable", `${what} is unavailable: ${messageOf(cause)}`, {
      cause,
    });
  }
}
