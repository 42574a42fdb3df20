import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Head } from "@earmark/journal";
import { codeOf, EarmarkError, messageOf } from "@earmark/runtime";
import Database from "better-sqlite3";
import { INDEX_FORMAT, SCHEMA, type Turn } from "./schema.js";

/** SQLite's own wait for a lock blocks the event loop, so it is short and callers try again. */
const BLOCKING_WAIT_MS = 3;
const CACHE_KIB = 64_000;

/** The index says something that cannot be so. It is built anew. */
export class IndexDamage extends Error {}

export function sound<T>(value: T | undefined | null): T {
  if (value === undefined || value === null) throw new IndexDamage("a row is missing");
  return value;
}

/** Reads what the index has stored. Any failure means that it is not what was written. */
export function stored<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new IndexDamage(messageOf(error));
  }
}

export function storedJson<T>(text: string): T {
  return stored(() => JSON.parse(text));
}

export function isBusy(error: unknown): boolean {
  return /^SQLITE_(BUSY|PROTOCOL)/.test(codeOf(error));
}

export function isDamage(error: unknown): boolean {
  return (
    error instanceof IndexDamage ||
    /^SQLITE_(CORRUPT|NOTADB|ERROR|CONSTRAINT|IOERR_SHORT_READ)/.test(codeOf(error))
  );
}

/** A fault of the disk as one of ours. Anything else is returned as it is. */
export function asFault(error: unknown, directory: string): unknown {
  const code = codeOf(error);
  if (!/^(SQLITE_|E[A-Z]+$)/.test(code)) return error;
  const isSetUp = /^(SQLITE_(CANTOPEN|READONLY|PERM)|E(ACCES|PERM|ROFS|EXIST|NOTDIR))/.test(code);
  const advice = isSetUp ? "; give --data a directory that this user may write to" : "";
  const message = `the index in ${directory} cannot be used (${messageOf(error)})${advice}`;
  return new EarmarkError(isSetUp ? "bad_configuration" : "unavailable", message, { cause: error });
}

function generationOf(file: string): number {
  return Number(/^(\d+)\.db(-wal|-shm|-journal)?$/.exec(file)?.[1] ?? Number.NaN);
}

/**
 * An index is never replaced under its own name, where a process that still has it open would share
 * side files with the new one. Its successor takes the next number, and the highest number counts.
 */
export function latestGeneration(directory: string): number {
  mkdirSync(directory, { recursive: true });
  return Math.max(0, ...readdirSync(directory).map(generationOf).filter(Number.isInteger));
}

/** One generation of the index, open. */
export class IndexFile {
  private readonly statements = new Map<string, Database.Statement>();
  private readonly database: Database.Database;
  private readonly path: string;
  private readonly inode: bigint | undefined;

  constructor(
    private readonly directory: string,
    readonly generation: number,
  ) {
    this.path = join(directory, `${generation}.db`);
    this.database = new Database(this.path, { timeout: BLOCKING_WAIT_MS });
    try {
      this.inode = this.inodeNow();
      this.prepareFile();
    } catch (error) {
      this.database.close();
      throw error;
    }
    this.removeEarlier();
  }

  get isOpen(): boolean {
    return this.database.open;
  }

  /** False once it has a successor, or was deleted. */
  get isCurrent(): boolean {
    return latestGeneration(this.directory) === this.generation && this.inodeNow() === this.inode;
  }

  /** Changes whenever another connection has written. */
  get dataVersion(): number {
    return sound(this.get<{ data_version: number }>("PRAGMA data_version")).data_version;
  }

  run(sql: string, ...values: unknown[]): void {
    this.statement(sql).run(...values);
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.statement(sql).get(...values) as Row | undefined;
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.statement(sql).all(...values) as Row[];
  }

  read<T>(work: () => T): T {
    return this.database.transaction(work).deferred();
  }

  write<T>(work: () => T): T {
    return this.database.transaction(work).immediate();
  }

  head(journal: string): Head | undefined {
    return this.get("SELECT revision, hash FROM heads WHERE journal = ?", journal);
  }

  turn(journal: string): Turn | null {
    const row = this.get<{ turn: string | null }>(
      "SELECT turn FROM heads WHERE journal = ?",
      journal,
    );
    return row?.turn ? storedJson(row.turn) : null;
  }

  close(): void {
    this.database.close();
  }

  private statement(sql: string): Database.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.database.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }

  private inodeNow(): bigint | undefined {
    return statSync(this.path, { bigint: true, throwIfNoEntry: false })?.ino;
  }

  private prepareFile(): void {
    const { database } = this;
    database.pragma("journal_mode = WAL");
    // A power cut may undo the last transactions, which the log gives again, but never half of one.
    database.pragma("synchronous = NORMAL");
    database.pragma(`cache_size = -${CACHE_KIB}`);
    database.pragma(`journal_size_limit = ${32 * 2 ** 20}`);
    const format = (): unknown => database.pragma("user_version", { simple: true });
    if (format() === 0) this.write(() => format() === 0 && database.exec(SCHEMA));
    if (format() !== INDEX_FORMAT) throw new IndexDamage(`it has format ${format()}`);
  }

  private removeEarlier(): void {
    for (const file of readdirSync(this.directory)) {
      try {
        if (generationOf(file) < this.generation) rmSync(join(this.directory, file));
      } catch {
        // Gone already, or open elsewhere on Windows. The next to open the index tries again.
      }
    }
  }
}
