import { backoffMs, codeOf, messageOf, systemClock } from "@earmark/runtime";

/** The extended codes that tell whether a write may have landed. */
const EXTENDED: Record<number, string> = {
  266: "IOERR_READ",
  522: "IOERR_SHORT_READ",
  778: "IOERR_WRITE",
  1034: "IOERR_FSYNC",
  4874: "IOERR_SHMSIZE",
};

/** Of a failure among several rows, the binding keeps only SQLite's words. */
const BY_WORDS = Object.entries({
  BUSY: /^database is locked/,
  PROTOCOL: /^locking protocol/,
  FULL: /^database or disk is full/,
  IOERR: /^disk I\/O error/,
  NOMEM: /^out of memory/,
  CORRUPT: /malformed/,
  NOTADB: /^file is not a database/,
  CANTOPEN: /^unable to open/,
  READONLY: /^attempt to write a readonly/,
  CONSTRAINT: /constraint failed/,
});

/** Gives an error of the binding SQLite's own name for it as its code, such as `SQLITE_BUSY`. */
export function named(error: unknown): unknown {
  if (codeOf(error) !== "ERR_SQLITE_ERROR") return error;
  const failure = error as { sqliteExtendedCode?: number; sqliteCodeName?: string };
  const name =
    EXTENDED[failure.sqliteExtendedCode ?? 0] ??
    failure.sqliteCodeName?.replace("SQLITE_", "") ??
    BY_WORDS.find(([, words]) => words.test(messageOf(error)))?.[0];
  return Object.assign(failure, { code: `SQLITE_${name ?? "ERROR"}` });
}

const FAILURES = [
  ["busy", /^SQLITE_(BUSY|PROTOCOL)/],
  ["full", /^(SQLITE_FULL|ENOSPC|EDQUOT)/],
  ["write_failed", /^SQLITE_IOERR_(WRITE|SHMSIZE)/],
  ["damaged", /^SQLITE_(CORRUPT|NOTADB)/],
  ["forbidden", /^(SQLITE_(CANTOPEN|READONLY|PERM)|E(ACCES|PERM|ROFS|EXIST|NOTDIR|NOENT))/],
  ["system", /^(SQLITE_(IOERR|NOMEM)|E[A-Z]+$)/],
  ["statement", /^SQLITE_/],
] as const;

/** What kind of failure of SQLite or the file system this is, if it is one. */
export function failureOf(error: unknown): (typeof FAILURES)[number][0] | undefined {
  return FAILURES.find(([, codes]) => codes.test(codeOf(error)))?.[0];
}

export const isBusy = (error: unknown): boolean => failureOf(error) === "busy";

/** Runs `work`, again while another process holds the lock, up to a deadline. */
export async function whenFree<T>(deadlineMs: number, work: () => T): Promise<T> {
  const endMs = performance.now() + deadlineMs;
  for (let attempt = 0; ; attempt++) {
    try {
      return work();
    } catch (error) {
      if (!isBusy(error) || performance.now() > endMs) throw error;
    }
    await systemClock.sleep(backoffMs(attempt, 1, 10));
  }
}
