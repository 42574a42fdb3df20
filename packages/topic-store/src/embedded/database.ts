import { randomUUID } from "node:crypto";
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { codeOf, EarmarkError, messageOf, systemClock } from "@earmark/runtime";
import type { Database } from "better-sqlite3";

const FORMAT_VERSION = 1;
/** "EMKT": tells this file from any other SQLite database. */
const APPLICATION_ID = 0x454d4b54;
/** SQLite waits for a lock with the event loop blocked, so longer waits are made in steps. */
const BLOCKING_WAIT_MS = 200;
const LOCK_DEADLINE_MS = 15_000;

const SCHEMA = `
  CREATE TABLE store (identity TEXT NOT NULL) STRICT;
  CREATE TABLE partitions (
    id INTEGER PRIMARY KEY,
    topic TEXT NOT NULL,
    number INTEGER NOT NULL,
    role TEXT NOT NULL,
    writer_epoch INTEGER NOT NULL DEFAULT 0,
    checkpoint BLOB,
    UNIQUE (topic, number)
  ) STRICT;
  CREATE TABLE batches (
    id INTEGER PRIMARY KEY,
    partition_id INTEGER NOT NULL,
    first INTEGER NOT NULL,
    next INTEGER NOT NULL,
    time INTEGER NOT NULL,
    body BLOB NOT NULL
  ) STRICT;
  CREATE UNIQUE INDEX batches_by_offset ON batches (partition_id, next);
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};
`;

export async function openSqlite(path: string, waitMs: number): Promise<Database> {
  const { default: Sqlite } = await import("better-sqlite3");
  mkdirSync(dirname(path), { recursive: true });
  return new Sqlite(path, { timeout: waitMs });
}

export async function openDatabase(path: string): Promise<Database> {
  let database: Database | undefined;
  try {
    const opened = await openSqlite(path, BLOCKING_WAIT_MS);
    database = opened;
    await whenUnlocked(() => prepare(opened, path));
    return opened;
  } catch (error) {
    database?.close();
    throw storeError(error, path);
  }
}

function prepare(database: Database, path: string): void {
  const isEmpty = database.transaction(() => checkFormat(database, path));
  const wasEmpty = isEmpty();
  if (wasEmpty) database.pragma("page_size = 8192");
  database.pragma("journal_mode = WAL");
  database.pragma("synchronous = FULL");
  // On macOS, only this makes a sync reach the disk.
  database.pragma("fullfsync = ON");
  database.pragma("journal_size_limit = 67108864");
  if (!wasEmpty) return;
  const create = database.transaction(() => {
    if (!checkFormat(database, path)) return;
    database.exec(SCHEMA);
    database.prepare("INSERT INTO store VALUES (?)").run(randomUUID());
  });
  create.immediate();
}

/** Whether the database is still empty. */
function checkFormat(database: Database, path: string): boolean {
  if (database.prepare("SELECT 1 FROM sqlite_schema").get() === undefined) return true;
  if (database.pragma("application_id", { simple: true }) !== APPLICATION_ID) {
    throw new EarmarkError("bad_configuration", `${path} is not an Earmark topic store.`);
  }
  const version = Number(database.pragma("user_version", { simple: true }));
  if (version > FORMAT_VERSION) {
    throw new EarmarkError(
      "unsupported_format",
      `${path} has format ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade Earmark.`,
    );
  }
  return false;
}

/** Runs `work`, again while another process holds the lock, up to a deadline. */
export async function whenUnlocked<T>(work: () => T): Promise<T> {
  const deadline = performance.now() + LOCK_DEADLINE_MS;
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!isBusy(error) || performance.now() > deadline) throw error;
    }
    await systemClock.sleep(2);
  }
}

export function isBusy(error: unknown): boolean {
  return /^SQLITE_(BUSY|PROTOCOL)/.test(codeOf(error));
}

/** Gives a failure of SQLite or the file system its code. Anything else is a bug, and is kept. */
export function storeError(error: unknown, path: string): unknown {
  if (error instanceof EarmarkError) return error;
  const code = codeOf(error);
  const fault = (kind: EarmarkError["code"], message: string): EarmarkError =>
    new EarmarkError(kind, `${message} (${code}: ${messageOf(error)}).`, { cause: error });
  if (/^(SQLITE_FULL|ENOSPC|EDQUOT)/.test(code)) {
    return fault("unavailable", `Cannot write ${path}: the disk is full`);
  }
  if (/^SQLITE_IOERR_(WRITE|SHMSIZE)/.test(code)) {
    return fault("unavailable", `Cannot write ${path}: the disk is full, over a quota or failing`);
  }
  if (isBusy(error)) return fault("unavailable", `Another process keeps ${path} locked`);
  if (/^SQLITE_(CORRUPT|NOTADB)/.test(code)) return fault("corrupt", `${path} is damaged`);
  if (/^(SQLITE_(CANTOPEN|READONLY|PERM)|EACCES|EPERM|EROFS|EEXIST|ENOTDIR|ENOENT)/.test(code)) {
    return fault("bad_configuration", `Cannot open ${path} for writing`);
  }
  if (/^(SQLITE_(IOERR|NOMEM)|E[A-Z]+$)/.test(code))
    return fault("unavailable", `Cannot use ${path}`);
  return error;
}

/** As `storeError`, for a commit: past the write of its last page, it may survive a failure. */
export function commitError(error: unknown, path: string): unknown {
  if (!/^SQLITE_IOERR(?!_WRITE|_READ|_SHORT_READ)/.test(codeOf(error))) {
    return storeError(error, path);
  }
  return new EarmarkError(
    "outcome_unknown",
    `A write to ${path} may not be durable: the disk is full or failing (${codeOf(error)}).`,
    { cause: error },
  );
}
