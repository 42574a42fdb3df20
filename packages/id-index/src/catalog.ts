import { randomInt } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import {
  type Frontier,
  findInPage,
  forEachKey,
  type HashKey,
  type IdPage,
  keyedHash,
  type RetiredId,
  type RetiredPage,
  WINDOWS,
  type WindowName,
} from "@earmark/core";
import { BadEntry, type ChainedStream, type Head, type Journal } from "@earmark/journal";
import { EarmarkError, hasCode } from "@earmark/runtime";
import { freshName, MOST_SHELVES, Run, type RunName, restOf, shelvesIn, unchained } from "./run.js";

export const INDEX_FORMAT = 1;
/** Blocks and shelves that were read lately. Old ids that come again mostly come in their old order. */
const CACHED = 64;

/** What an index is made of. The last entry of the stream JOURNAL-ids, in JSON. */
export interface Manifest {
  readonly format: number;
  /** It is derived from the history up to here. Null while it is empty. */
  readonly head: Head | null;
  readonly frontier: Frontier;
  /** Of its hash, so that nobody can choose ids that cost a read. */
  readonly key: HashKey;
  /** The stream whose commits are the shelves: each a page of records, numbered by its revision. */
  readonly shelves: string;
  readonly runs: readonly RunName[];
}

interface Shelf {
  readonly window: WindowName;
  readonly page: IdPage;
}

export function emptyManifest(): Manifest {
  const key = [randomInt(2 ** 32), randomInt(2 ** 32)] as const;
  return { format: INDEX_FORMAT, head: null, frontier: {}, key, shelves: freshName(), runs: [] };
}

const rest = new Int32Array(1);
/** The last 8 bits of the hash that was last taken. */
const low = (): number => (rest[0] ?? 0) & 255;

/** An index as one manifest describes it, with its filters in memory. It never changes. */
export class Catalog {
  readonly shelves: ChainedStream;
  private readonly keys: Record<string, HashKey>;
  private readonly cache = new Map<string, Promise<unknown>>();

  constructor(
    private readonly journal: Journal,
    readonly manifest: Manifest,
    readonly runs: readonly Run[],
    private readonly onRead: () => void,
  ) {
    const [first, second] = manifest.key;
    this.shelves = journal.beside(manifest.shelves);
    this.keys = Object.fromEntries(WINDOWS.map((name, number) => [name, [first, second ^ number]]));
  }

  mayHave(window: WindowName, key: Uint8Array, length: number): boolean {
    if (this.runs.length === 0) return false;
    const high = this.hash(window, key, 0, length);
    for (const run of this.runs) if (run.mayHave(high, low())) return true;
    return false;
  }

  /** The newest record with this key. */
  async find(window: WindowName, key: Uint8Array): Promise<RetiredId | null> {
    const [high, last] = [this.hash(window, key, 0, key.length), low()];
    const numbers: number[] = [];
    for (const run of this.runs) {
      if (!run.mayHave(high, last)) continue;
      const block = run.blockOf(high);
      const entries = await this.cached(`${run.about.name} ${block}`, () => run.read(block));
      numbers.push(...shelvesIn(entries, high, last));
    }
    for (const number of numbers.sort((a, b) => b - a)) {
      const shelf = await this.cached(`${number}`, async (): Promise<Shelf> => {
        return deserialize((await this.shelves.commitAt(number)).payload);
      });
      const record = shelf.window === window && findInPage(shelf.page, key);
      if (record) return { window, ...record };
      // Shelves that were lost leave their numbers to later ones, and then not finding an id proves nothing.
      if (!this.hasHash(shelf, high, last))
        throw new BadEntry(this.shelves.name, number, "it is not the shelf that a run leads to");
    }
    return null;
  }

  /** Stores pages, and a run that finds their records. Neither counts until a manifest names the run. */
  async shelve(pages: readonly RetiredPage[], signal: AbortSignal): Promise<Run> {
    const entries = new Uint32Array(2 * pages.reduce((sum, { page }) => sum + page.ends.length, 0));
    let count = 0;
    for (const { window, page } of pages) {
      const number = await this.put(serialize({ window, page } satisfies Shelf), signal);
      forEachKey(page, (start, end) => {
        entries[count++] = this.hash(window, page.bytes, start, end);
        entries[count++] = restOf(low(), number);
      });
    }
    return Run.of(this.journal, entries.subarray(0, count), signal);
  }

  /** Another process may be shelving too. Whichever loses the manifest leaves shelves that nothing names. */
  private async put(shelf: Buffer, signal: AbortSignal): Promise<number> {
    for (;;) {
      signal.throwIfAborted();
      const number = await this.shelves.length();
      if (number >= MOST_SHELVES)
        throw new EarmarkError("too_large", `the index of ids of ${this.journal.name} is full`);
      try {
        await this.shelves.append(unchained(number), shelf);
        return number;
      } catch (error) {
        if (!hasCode(error, "fenced")) throw error;
      }
    }
  }

  private hasHash({ window, page }: Shelf, high: number, last: number): boolean {
    let has = false;
    forEachKey(page, (start, end) => {
      has ||= this.hash(window, page.bytes, start, end) === high && low() === last;
    });
    return has;
  }

  private hash(window: WindowName, bytes: Uint8Array, start: number, end: number): number {
    return keyedHash(this.keys[window] ?? this.manifest.key, bytes, start, end, rest);
  }

  private cached<Value>(name: string, read: () => Promise<Value>): Promise<Value> {
    let value = this.cache.get(name);
    if (!value) {
      this.onRead();
      value = read();
      value.catch(() => this.cache.delete(name));
    }
    this.cache.delete(name);
    this.cache.set(name, value);
    for (const oldest of this.cache.keys()) {
      if (this.cache.size <= CACHED) break;
      this.cache.delete(oldest);
    }
    return value as Promise<Value>;
  }
}
