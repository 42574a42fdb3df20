import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Head } from "@earmark/journal";
import { codeOf, EarmarkError, messageOf } from "@earmark/runtime";
import { avroStarts, type Start } from "@earmark/scheduler-journal";
import { Database, failureOf } from "@earmark/sqlite";
import { INDEX_FORMAT, SCHEMA } from "./schema.js";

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

export function isDamage(error: unknown): boolean {
  return (
    error instanceof IndexDamage ||
    /^SQLITE_(CORRUPT|NOTADB|ERROR|CONSTRAINT|IOERR_SHORT_READ)/.test(codeOf(error))
  );
}

/** A fault of the disk as one of ours. Anything else is returned as it is. */
export function asFault(error: unknown, directory: string): unknown {
  const failure = failureOf(error);
  if (!failure) return error;
  // A directory that has gone is made again at the next try.
  const isSetUp = failure === "forbidden" && codeOf(error) !== "ENOENT";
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
export class IndexFile extends Database {
  private readonly inode: bigint | undefined;

  constructor(
    private readonly directory: string,
    readonly generation: number,
  ) {
    super(join(directory, `${generation}.db`));
    this.inode = this.orClose(() => this.inodeNow());
    this.orClose(() => this.prepareFile());
    this.removeEarlier();
  }

  /** False once it has a successor, or was deleted. */
  get isCurrent(): boolean {
    return latestGeneration(this.directory) === this.generation && this.inodeNow() === this.inode;
  }

  head(journal: string): Head | undefined {
    return this.get("SELECT revision, hash FROM heads WHERE journal = ?", journal);
  }

  /** The latest of a scheduler's journal, as far as it is indexed. */
  start(journal: string): Start | null {
    const bytes = this.value<Buffer>("SELECT start FROM heads WHERE journal = ?", journal);
    return bytes ? stored(() => avroStarts.decode(bytes)) : null;
  }

  private inodeNow(): bigint | undefined {
    return statSync(this.path, { bigint: true, throwIfNoEntry: false })?.ino;
  }

  private prepareFile(): void {
    // What a power cut undoes, the log gives again.
    this.writeAhead("NORMAL");
    this.exec(`PRAGMA cache_size = -${CACHE_KIB}`);
    const format = (): unknown => this.value("PRAGMA user_version");
    if (format() === 0) this.write(() => format() === 0 && this.exec(SCHEMA));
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
