import { randomUUID } from "node:crypto";
import { codeOf, EarmarkError, messageOf, misconfigured } from "@earmark/runtime";
import { Database, failureOf, whenFree } from "@earmark/sqlite";

/** The tables are the same. With 2, output topics may be views of the log, and so lack their rows. */
export const FORMATS = { stored: 1, withViews: 2 };
/** "EMKT": tells this file from any other SQLite database. */
const APPLICATION_ID = 0x454d4b54;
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
  PRAGMA user_version = ${FORMATS.stored};
`;

export const whenUnlocked = <T>(work: () => T): Promise<T> => whenFree(LOCK_DEADLINE_MS, work);

export function openDatabase(path: string): Database {
  const database = new Database(path, { blockingWaitMs: BLOCKING_WAIT_MS });
  return database.orClose(() => {
    const wasEmpty = isEmpty(database);
    database.exec("PRAGMA page_size = 8192").writeAhead("FULL", 64);
    if (!wasEmpty) return database;
    database.write(() => {
      if (isEmpty(database))
        database.exec(SCHEMA).run("INSERT INTO store VALUES (?)", randomUUID());
    });
    return database;
  });
}

function isEmpty(database: Database): boolean {
  const { path } = database;
  const header = database.header();
  if (!header) return true;
  if (header.owner !== APPLICATION_ID) misconfigured(`${path} is not an Earmark topic store.`);
  if (header.format <= FORMATS.withViews) return false;
  throw new EarmarkError(
    "unsupported_format",
    `${path} has format ${header.format}, and this release reads up to ${FORMATS.withViews}. Upgrade Earmark.`,
  );
}

/** Gives a failure of SQLite or the file system its code. Anything else is a bug, and is kept. */
export function storeError(error: unknown, path: string): unknown {
  const failure = failureOf(error);
  if (!failure || failure === "statement") return error;
  const [code, what] = (
    {
      full: ["unavailable", `Cannot write ${path}: the disk is full`],
      write_failed: [
        "unavailable",
        `Cannot write ${path}: the disk is full, over a quota or failing`,
      ],
      busy: ["unavailable", `Another process keeps ${path} locked`],
      damaged: ["corrupt", `${path} is damaged`],
      forbidden: ["bad_configuration", `Cannot open ${path} for writing`],
      system: ["unavailable", `Cannot use ${path}`],
    } as const
  )[failure];
  return new EarmarkError(code, `${what} (${codeOf(error)}: ${messageOf(error)}).`, {
    cause: error,
  });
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
