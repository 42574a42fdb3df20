import { EarmarkError, messageOf } from "@earmark/runtime";
import { Database, failureOf, whenFree } from "@earmark/sqlite";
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

const DEADLINE_MS = 5000;

/** The embedded read model's SQLite file, opened when first used. */
export class ModelFile {
  private opened: Database | undefined;
  private isClosed = false;

  constructor(private readonly path: string) {}

  /** Runs `work` as one transaction, again while another process holds the lock. */
  run<T>(kind: "read" | "write", work: () => T): Promise<T> {
    return whenFree(DEADLINE_MS, () => this.database[kind](work)).catch((error) => {
      throw failureOf(error) ? this.explain(error) : error;
    });
  }

  close(): void {
    this.isClosed = true;
    this.opened?.close();
  }

  /** Only within `run`. */
  get database(): Database {
    if (this.isClosed) throw new EarmarkError("unavailable", "the read model is closed");
    if (this.opened) return this.opened;
    const database = new Database(this.path);
    database.orClose(() => {
      const format = Number(database.value("PRAGMA user_version"));
      if (format > MODEL_FORMAT) throw laterFormat(this.path, format);
      // A power cut may undo the last writes. It stops the scheduler too, and no answer is given
      // until every charge that was published is decided and projected.
      database.writeAhead("NORMAL");
      if (format === 0) database.write(() => database.exec(SCHEMA));
    });
    this.opened = database;
    return database;
  }

  private explain(cause: unknown): EarmarkError {
    const what = `the read model at ${this.path}`;
    if (failureOf(cause) === "damaged") {
      const message = `${what} is damaged; stop what uses it and delete it, and it is made anew from the log`;
      return new EarmarkError("corrupt", message, { cause });
    }
    return new EarmarkError("unavailable", `${what} is unavailable: ${messageOf(cause)}`, {
      cause,
    });
  }
}
