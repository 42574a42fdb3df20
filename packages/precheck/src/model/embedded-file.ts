import { EarmarkError, messageOf } from "@earmark/runtime";
import { Database, failureOf, whenFree } from "@earmark/sqlite";
import { laterFormat, MODEL_FORMAT } from "./port.js";

// Amounts are text: SQLite's integers stop at 64 bits.
const KEPT = `
  CREATE TABLE shards (
    shard INTEGER PRIMARY KEY, log TEXT NOT NULL, partition INTEGER NOT NULL,
    revision INTEGER NOT NULL DEFAULT 0, place TEXT, stamp INTEGER NOT NULL DEFAULT 0,
    has_queues INTEGER NOT NULL DEFAULT 1, UNIQUE (log, partition));
  CREATE TABLE accounts (
    shard INTEGER, account TEXT, settled TEXT NOT NULL, reserved TEXT NOT NULL, pending TEXT NOT NULL,
    waiting INTEGER NOT NULL, entire INTEGER NOT NULL, PRIMARY KEY (shard, account)) WITHOUT ROWID;
  CREATE TABLE charges (
    shard INTEGER, id TEXT, account TEXT NOT NULL, amount TEXT NOT NULL, digest TEXT NOT NULL,
    attempts INTEGER NOT NULL, stamp INTEGER NOT NULL, since INTEGER NOT NULL,
    PRIMARY KEY (shard, id)) WITHOUT ROWID;`;

// Every write of the first release reads a table that goes, so one that still runs can spoil nothing.
const FROM_FORMAT_1 = `
  DROP TABLE seen;
  DROP TABLE waiters;
  ALTER TABLE charges RENAME COLUMN attempted_ms TO stamp;
  ALTER TABLE charges ADD COLUMN since INTEGER NOT NULL DEFAULT 0;
  UPDATE charges SET (stamp, since) = (SELECT stamp, revision FROM shards WHERE shard = charges.shard);
  ALTER TABLE shards DROP COLUMN hash;
  ALTER TABLE shards ADD COLUMN has_queues INTEGER NOT NULL DEFAULT 1;
  UPDATE shards SET revision = 0, place = NULL;
  UPDATE accounts SET settled = '0', reserved = '0', waiting = 0, entire = 0;`;

const ADDED = `
  ALTER TABLE shards ADD COLUMN has_limits INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE accounts ADD COLUMN charges INTEGER NOT NULL DEFAULT 0;
  UPDATE accounts SET charges = counted.charges
    FROM (SELECT shard, account, count(*) AS charges FROM charges GROUP BY shard, account) counted
    WHERE (accounts.shard, accounts.account) = (counted.shard, counted.account);
  CREATE TABLE ids (
    shard INTEGER, id TEXT, digest TEXT, verdict TEXT NOT NULL, ordinal INTEGER NOT NULL,
    PRIMARY KEY (shard, id)) WITHOUT ROWID;
  CREATE INDEX ids_by_age ON ids (shard, ordinal);
  CREATE TABLE halted (shard INTEGER, ledger TEXT, PRIMARY KEY (shard, ledger)) WITHOUT ROWID;
  CREATE TABLE notes (
    shard INTEGER, key TEXT, note TEXT NOT NULL, PRIMARY KEY (shard, key)) WITHOUT ROWID;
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
      const format = (): number => Number(database.value("PRAGMA user_version"));
      if (format() > MODEL_FORMAT) throw laterFormat(this.path, format());
      // A power cut may undo the last writes. It stops the scheduler too, and no answer is given
      // until every charge that was published is decided and projected.
      database.writeAhead("NORMAL");
      if (format() === MODEL_FORMAT) return;
      database.write(() => {
        if (format() < MODEL_FORMAT) database.exec(format() ? FROM_FORMAT_1 : KEPT).exec(ADDED);
      });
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
