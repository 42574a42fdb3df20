import { randomBytes } from "node:crypto";
import { present } from "@earmark/core";
import { BadEntry, type ChainedStream, type Head, type Journal } from "@earmark/journal";
import { FilterShape } from "./filter.js";

/*
 * A run says on which shelf the record of each of its ids lies. It is one stream, written once:
 *
 *   run     = block* filters*     a block for each value of the hash's first bits, in order
 *   block   = entry*              in no order
 *   entry   = high:u32le rest:u32le
 *   rest    = the hash's last 8 bits, then the shelf's number in 24
 *   filters = one filter for each of 32 blocks
 */

/** This many runs of one level are merged into one of the next, which has as many times the blocks. */
export const FAN_IN = 4;
export const MOST_SHELVES = 2 ** 24;
const GROUP_BITS = 5;
const GROUP = 2 ** GROUP_BITS;

/** As the manifest lists it. */
export interface RunName {
  readonly name: string;
  readonly level: number;
  /** The room that each block's filter has, in entries. */
  readonly perBlock: number;
}

/** Entries of streams that are read by revision do not chain. */
export const unchained = (revision: number): Head => ({ revision, hash: "0".repeat(64) });

export const freshName = (): string => `ids-${randomBytes(8).toString("hex")}`;

export class Run {
  readonly stream: ChainedStream;
  private readonly blocks: number;
  private readonly shift: number;
  private readonly shape: FilterShape;
  private readonly filters: Uint8Array[] = [];

  private constructor(
    journal: Journal,
    readonly about: RunName,
  ) {
    const { name, level, perBlock } = about;
    this.stream = journal.beside(name);
    this.blocks = GROUP * FAN_IN ** level;
    this.shift = 32 - Math.log2(this.blocks);
    // Every run is asked about every id, but the small ones are cheap to make nearly sure.
    this.shape = new FilterShape(perBlock, Math.max(14, 23 - 3 * level));
  }

  static async load(journal: Journal, about: RunName): Promise<Run> {
    const run = new Run(journal, about);
    for (let group = 0; group < run.blocks / GROUP; group++) {
      const { payload } = await run.stream.commitAt(run.blocks + group);
      if (payload.length !== GROUP * run.shape.bytes)
        throw new BadEntry(run.stream.name, run.blocks + group, "it is not a run's filters");
      run.filters.push(new Uint8Array(payload));
    }
    return run;
  }

  /** A run of the lowest level. */
  static of(journal: Journal, entries: Uint32Array, signal: AbortSignal): Promise<Run> {
    const perBlock = Math.max(1, Math.ceil(entries.length / 2 / GROUP));
    return Run.write(journal, 0, perBlock, GROUP, async () => [entries], signal);
  }

  static merge(journal: Journal, runs: readonly Run[], signal: AbortSignal): Promise<Run> {
    const { level } = present(runs[0]).about;
    const perBlock = Math.ceil(runs.reduce((sum, { about }) => sum + about.perBlock, 0) / FAN_IN);
    const read = (block: number) => Promise.all(runs.map((run) => run.read(block)));
    return Run.write(journal, level + 1, perBlock, FAN_IN, read, signal);
  }

  /** `source` gives the entries of `span` blocks at a time. */
  private static async write(
    journal: Journal,
    level: number,
    perBlock: number,
    span: number,
    source: (number: number) => Promise<Uint32Array[]>,
    signal: AbortSignal,
  ): Promise<Run> {
    const run = new Run(journal, { name: freshName(), level, perBlock });
    let revision = 0;
    const append = async ({ buffer, byteOffset, byteLength }: ArrayBufferView): Promise<void> => {
      signal.throwIfAborted();
      await run.stream.append(unchained(revision++), Buffer.from(buffer, byteOffset, byteLength));
    };
    try {
      for (let number = 0; number < run.blocks / span; number++) {
        for (const block of run.deal(await source(number), span)) {
          run.addFilter(revision, block);
          await append(block);
        }
      }
      for (const filters of run.filters) await append(filters);
      return run;
    } catch (error) {
      await run.stream.drop().catch(() => {});
      throw error;
    }
  }

  get filterBytes(): number {
    return this.blocks * this.shape.bytes;
  }

  blockOf(high: number): number {
    return high >>> this.shift;
  }

  mayHave(high: number, low: number): boolean {
    const block = this.blockOf(high);
    const filters = present(this.filters[block >> GROUP_BITS]);
    return this.shape.mayHave(filters, (block % GROUP) * this.shape.bytes, high, low);
  }

  async read(block: number): Promise<Uint32Array> {
    const { payload } = await this.stream.commitAt(block);
    return new Uint32Array(new Uint8Array(payload).buffer);
  }

  /** Sorts entries into `span` neighbouring blocks. */
  private deal(sources: readonly Uint32Array[], span: number): Uint32Array[] {
    const { shift } = this;
    const starts = new Uint32Array(span + 1);
    for (const entries of sources) {
      for (let at = 0; at < entries.length; at += 2) {
        const next = (((entries[at] ?? 0) >>> shift) & (span - 1)) + 1;
        starts[next] = (starts[next] ?? 0) + 2;
      }
    }
    for (let block = 1; block <= span; block++)
      starts[block] = (starts[block] ?? 0) + (starts[block - 1] ?? 0);
    const dealt = new Uint32Array(starts[span] ?? 0);
    const ends = starts.slice(0, span);
    for (const entries of sources) {
      for (let at = 0; at < entries.length; at += 2) {
        const high = entries[at] ?? 0;
        const block = (high >>> shift) & (span - 1);
        const end = ends[block] ?? 0;
        dealt[end] = high;
        dealt[end + 1] = entries[at + 1] ?? 0;
        ends[block] = end + 2;
      }
    }
    return Array.from(ends, (end, block) => dealt.subarray(starts[block], end));
  }

  private addFilter(block: number, entries: Uint32Array): void {
    const { shape } = this;
    if (block % GROUP === 0) this.filters.push(new Uint8Array(GROUP * shape.bytes));
    const filters = present(this.filters.at(-1));
    const start = (block % GROUP) * shape.bytes;
    for (let at = 0; at < entries.length; at += 2)
      shape.add(filters, start, (entries[at] ?? 0) | 0, (entries[at + 1] ?? 0) >>> 24);
  }
}

export const restOf = (low: number, shelf: number): number => low * MOST_SHELVES + shelf;

/** The shelves that a block names for a hash. */
export function shelvesIn(block: Uint32Array, high: number, low: number): number[] {
  const shelves: number[] = [];
  for (let at = block.indexOf(high >>> 0); at >= 0; at = block.indexOf(high >>> 0, at + 1)) {
    const rest = block[at + 1] ?? 0;
    if (at % 2 === 0 && rest >>> 24 === low) shelves.push(rest % MOST_SHELVES);
  }
  return shelves;
}
