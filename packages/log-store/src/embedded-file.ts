import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { backoffMs, codeOf, EarmarkError, messageOf, systemClock } from "@earmark/runtime";
import Database from "better-sqlite3";
import { laterFormat } from "./store.js";

const FORMAT = 1;
/** "EMLG", in the file's header. */
const APPLICATION_ID = 0x454d4c47;

// Not WITHOUT ROWID: that would put megabyte entries in the tree that every look-up walks.
const SCHEMA = `
  CREATE TABLE entries (
    stream TEXT NOT NULL,
    revision INTEGER NOT NULL,
    entry BLOB NOT NULL,
    PRIMARY KEY (stream, revision)
  );
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT};`;

/** SQLite's own wait for a lock blocks the event loop, so it is short and `whenFree` does the rest. */
const BLOCKING_WAIT_MS = 3;

export function openFile(path: string, readOnly: boolean): Database.Database {
  const missing = (): EarmarkError =>
    new EarmarkError("bad_configuration", `There is no log at ${path}.`);
  if (!readOnly) mkdirSync(dirname(path), { recursive: true });
  else if (!statSync(path, { throwIfNoEntry: false })) throw missing();

  const database = new Database(path, {
    timeout: BLOCKING_WAIT_MS,
    fileMustExist: readOnly,
    // A read-only connection would leave behind the side files that it has to make.
    readonly: readOnly && existsSync(`${path}-wal`),
  });
  try {
    database.pragma("synchronous = FULL");
    // On macOS a plain fsync leaves data in the drive's cache.
    database.pragma("fullfsync = ON");
    database.pragma("cache_size = -4000");
    const exists = hasSchema(database, path);
    if (readOnly) {
      if (!exists) throw missing();
      database.pragma("query_only = ON");
      return database;
    }
    database.pragma("page_size = 8192");
    database.pragma("journal_mode = WAL");
    database.pragma(`journal_size_limit = ${32 * 2 ** 20}`);
    if (!exists) {
      database.transaction(() => hasSchema(database, path) || database.exec(SCHEMA)).immediate();
      syncDirectory(dirname(dirname(path)));
    }
    flushRecovered(database);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function hasSchema(database: Database.Database, path: string): boolean {
  const header = database
    .prepare<[], { owner: number; format: number; objects: number }>(
      `SELECT application_id AS owner, user_version AS format,
         (SELECT count(*) FROM sqlite_schema) AS objects
       FROM pragma_application_id, pragma_user_version`,
    )
    .get();
  if (!header?.objects) return false;
  if (header.owner !== APPLICATION_ID) {
    throw new EarmarkError("bad_configuration", `${path} is a database, but not an Earmark log.`);
  }
  if (header.format > FORMAT) throw laterFormat(path, header.format, FORMAT);
  return true;
}

/** A writer killed just before its fsync leaves a commit that recovery shows, but nobody flushed. */
function flushRecovered(database: Database.Database): void {
  try {
    database.pragma("wal_checkpoint(PASSIVE)");
  } catch (error) {
    // The flush comes first. That there is no room for the rest must not keep the log from opening.
    if (!/^SQLITE_(FULL|IOERR_WRITE)/.test(codeOf(error))) throw error;
  }
}

/** SQLite makes its files' names durable, but not the name of the directory that holds them. */
function syncDirectory(path: string): void {
  try {
    const descriptor = openSync(path, "r");
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch {
    // Windows cannot open a directory, and a parent that we may not read is not one that we made.
  }
}

const isBusy = (code: string): boolean => /^SQLITE_(BUSY|PROTOCOL)/.test(code);

/** Runs `action`, again while another process holds the lock; gives up at the deadline. */
export async function whenFree<T>(
  path: string,
  deadlineMs: number,
  kind: "read" | "write",
  action: () => T,
): Promise<T> {
  const endMs = performance.now() + deadlineMs;
  for (let attempt = 0; ; attempt++) {
    try {
      return action();
    } catch (error) {
      if (!isBusy(codeOf(error)) || performance.now() > endMs) throw explain(error, path, kind);
    }
    await systemClock.sleep(backoffMs(attempt, 1, 10));
  }
}

function explain(error: unknown, path: string, kind: "read" | "write"): unknown {
  const code = codeOf(error);
  if (error instanceof EarmarkError || !/^(SQLITE_|E[A-Z]+$)/.test(code)) return error;
  const fault = (faultCode: EarmarkError["code"], what: string): EarmarkError =>
    new EarmarkError(faultCode, `The log at ${path} ${what} (${code}: ${messageOf(error)}).`, {
      cause: error,
    });

  if (isBusy(code)) return fault("unavailable", "is locked by another process");
  if (/^(SQLITE_FULL|ENOSPC|EDQUOT)/.test(code)) {
    return fault("unavailable", "cannot grow: the disk is full");
  }
  if (/^SQLITE_IOERR_(WRITE|SHMSIZE)/.test(code)) {
    // The shared index grows after the commit record is written.
    const mayHaveLanded = kind === "write" && code.endsWith("SHMSIZE");
    return fault(
      mayHaveLanded ? "outcome_unknown" : "unavailable",
      "cannot be written: the disk is full or failing, or a quota is reached",
    );
  }
  if (/^SQLITE_(CORRUPT|NOTADB|ERROR)/.test(code)) return fault("corrupt", "is damaged");
  if (/^(SQLITE_(CANTOPEN|READONLY|PERM)|E(ACCES|PERM|ROFS|EXIST|NOTDIR|NOENT))/.test(code)) {
    return fault("bad_configuration", "needs a directory that this user may write to");
  }
  return fault(kind === "write" ? "outcome_unknown" : "unavailable", "met a fault");
}
