import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { codeOf, EarmarkError, messageOf, misconfigured, syncDirectory } from "@earmark/runtime";
import { Database, failureOf } from "@earmark/sqlite";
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

export function openFile(path: string, readOnly: boolean): Database {
  const missing = (): EarmarkError =>
    new EarmarkError("bad_configuration", `There is no log at ${path}.`);
  if (readOnly && !statSync(path, { throwIfNoEntry: false })) throw missing();
  // A read-only connection would leave behind the side files that it has to make.
  const database = new Database(path, { readOnly: readOnly && existsSync(`${path}-wal`) });
  return database.orClose(() => {
    database.exec("PRAGMA cache_size = -4000; PRAGMA page_size = 8192");
    const exists = hasSchema(database);
    if (readOnly && !exists) throw missing();
    if (readOnly) {
      // The last connection to close moves the write-ahead log into the file, even a reader.
      return database.exec(
        `PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA query_only = ON`,
      );
    }
    database.writeAhead("FULL");
    if (!exists) {
      database.write(() => hasSchema(database) || database.exec(SCHEMA));
      // SQLite makes its files' names durable, but not the name of the directory that holds them.
      syncDirectory(dirname(dirname(path)));
    }
    flushRecovered(database);
    // So that the file of a stopped system is a backup.
    database.leaveWhole();
    return database;
  });
}

function hasSchema(database: Database): boolean {
  const { path } = database;
  const header = database.header();
  if (!header) return false;
  if (header.owner !== APPLICATION_ID) {
    misconfigured(`${path} is a database, but not an Earmark log.`);
  }
  if (header.format > FORMAT) throw laterFormat(path, header.format, FORMAT);
  return true;
}

/** A writer killed just before its fsync leaves a commit that recovery shows, but nobody flushed. */
function flushRecovered(database: Database): void {
  try {
    database.exec("PRAGMA wal_checkpoint(PASSIVE)");
  } catch (error) {
    // The flush comes first. That there is no room for the rest must not keep the log from opening.
    if (!/^SQLITE_(FULL|IOERR_WRITE)/.test(codeOf(error))) throw error;
  }
}

export function explain(error: unknown, path: string, kind: "read" | "write"): unknown {
  const [failure, code] = [failureOf(error), codeOf(error)];
  if (!failure) return error;
  const fault = (faultCode: EarmarkError["code"], what: string): EarmarkError =>
    new EarmarkError(faultCode, `The log at ${path} ${what} (${code}: ${messageOf(error)}).`, {
      cause: error,
    });

  if (failure === "busy") return fault("unavailable", "is locked by another process");
  if (failure === "full") return fault("unavailable", "cannot grow: the disk is full");
  if (failure === "write_failed") {
    // The shared index grows after the commit record is written.
    const mayHaveLanded = kind === "write" && code.endsWith("SHMSIZE");
    return fault(
      mayHaveLanded ? "outcome_unknown" : "unavailable",
      "cannot be written: the disk is full or failing, or a quota is reached",
    );
  }
  if (failure === "damaged" || code === "SQLITE_ERROR") return fault("corrupt", "is damaged");
  if (failure === "forbidden") {
    return fault("bad_configuration", "needs a directory that this user may write to");
  }
  return fault(kind === "write" ? "outcome_unknown" : "unavailable", "met a fault");
}
