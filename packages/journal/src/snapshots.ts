import { deserialize, serialize } from "node:v8";
import type { Log } from "@earmark/log-store";
import { type Clock, EarmarkError, isTransient, type Logger, messageOf } from "@earmark/runtime";
import { Chain } from "./chain.js";
import { claimedHash, type Head, openEntry } from "./entry.js";
import { hear, type Testimony } from "./loss.js";
import { ChainedStream } from "./stream.js";

const SNAPSHOT_FORMAT = 1;
const KEPT = 2;
const COMMIT_BYTES = 700_000;
const ENTRIES_PER_STEP = 1000;

/** Written last, so that a snapshot cut short is never found. */
export interface Pointer {
  readonly format: number;
  /** The place in the journal that the snapshot stands for. */
  readonly head: Head;
  /** Its entries in the data stream, which are chained on from the journal's hash. */
  readonly start: number;
  readonly end: Head;
  readonly bytes: number;
}

/** The state that a journal folds into. */
export interface Keeper {
  /** What it returns must not change afterwards. */
  save(): Iterable<unknown>;
  /** Given each piece that `save` returned, in order. */
  load(piece: unknown): void;
}

export interface Restored<State> {
  readonly state: State;
  readonly head: Head;
  readonly bytes: number;
}

/**
 * Saved state, so that a restart need not fold all of history. Only a shortcut: whatever is wrong
 * with one, the one before it or the journal serves instead. Pieces are plain data, stored in the
 * structured-clone format that Node keeps readable across versions.
 */
export class Snapshots {
  private readonly data: ChainedStream;
  private readonly pointers: string;

  constructor(
    private readonly log: Log,
    private readonly journal: ChainedStream,
    clock: Clock,
  ) {
    this.data = new ChainedStream(log, `${journal.name}-snapshots`, clock);
    this.pointers = `${journal.name}-snapshot-pointers`;
  }

  /** Stores the state as of `head`, drops all but the last two, and tells its size. */
  async write(head: Head, pieces: Iterable<unknown>, logger?: Logger): Promise<number> {
    const start = await this.data.length();
    let end: Head = { revision: start, hash: head.hash };
    let bytes = 0;
    for (const payload of pack(pieces)) {
      end = await this.data.append(end, payload);
      bytes += payload.length;
    }
    const count = await this.log.length(this.pointers);
    const pointer: Pointer = { format: SNAPSHOT_FORMAT, head, start, end, bytes };
    await this.log.append(this.pointers, count, Buffer.from(JSON.stringify(pointer)));
    if (count < KEPT) return bytes;
    try {
      const oldest = count + 1 - KEPT;
      await this.log.truncate(this.pointers, oldest);
      await this.log.truncate(this.data.name, Math.min(start, (await this.pointer(oldest)).start));
    } catch (error) {
      logger?.warn({ cause: messageOf(error) }, "old snapshots were not freed");
    }
    return bytes;
  }

  /** The newest sound snapshot, its pieces loaded into a fresh state; null if there is none. */
  async restore<State extends Pick<Keeper, "load">>(
    create: () => State,
    logger: Logger,
    accepts?: (state: State) => Promise<boolean>,
  ): Promise<Restored<State> | null> {
    const count = await this.log.length(this.pointers);
    for (let number = count - 1; number >= Math.max(0, count - KEPT); number--) {
      try {
        const pointer = await this.pointer(number);
        const { head } = pointer;
        if (!(await this.journal.contains(head))) throw new Error("it belongs to another history");
        const state = create();
        // Counted anew: no hash covers the pointer's figure, and a wrong one would put snapshots off.
        let bytes = 0;
        for await (const payload of this.payloads(pointer)) {
          bytes += payload.length;
          for (const piece of piecesIn(payload)) state.load(piece);
        }
        if (!accepts || (await accepts(state))) return { state, head, bytes };
      } catch (error) {
        if (isTransient(error)) throw error;
        logger.warn(
          { snapshot: number, cause: messageOf(error) },
          "passing over a damaged snapshot",
        );
      }
    }
    return null;
  }

  /** A snapshot as it is stored, for `piecesIn`. Throws, perhaps only after the last, unless it is whole. */
  async *payloads({ head, start, end }: Pointer): AsyncGenerator<Buffer> {
    const chain = new Chain(this.data.name, { revision: start, hash: head.hash });
    for await (const { payload } of this.data.commits(chain, end.revision)) yield payload;
    if (chain.head.hash !== end.hash) throw new Error("it is cut short");
  }

  /** The revision that the newest snapshot claims to stand for, and its size, unchecked; 0 without one. */
  async newest(): Promise<{ revision: number; bytes: number }> {
    const none = { revision: 0, bytes: 0 };
    const count = await this.log.length(this.pointers);
    if (count === 0) return none;
    return this.pointer(count - 1)
      .then(({ head, bytes }) => ({ revision: head.revision, bytes: bytes || 0 }))
      .catch(() => none);
  }

  /** The pointers that can be read, newest first. */
  async kept(): Promise<Pointer[]> {
    const pointers: Pointer[] = [];
    const count = (await hear(this.log.length(this.pointers))) ?? 0;
    for (let number = count - 1; number >= Math.max(0, count - KEPT); number--) {
      const pointer = await hear(this.pointer(number));
      if (pointer) pointers.push(pointer);
    }
    return pointers;
  }

  /**
   * Whether a snapshot stands for a place past `length`. No hash covers a pointer, but the snapshot's
   * first entry vouches for the hash in it, and a journal that has that hash anywhere has lost nothing.
   */
  async beyond(pointers: readonly Pointer[], length: number): Promise<Testimony | null> {
    for (const { head, start } of pointers) {
      if (!(head?.revision > length)) continue;
      const testimony = await hear(this.vouch(head, start, length));
      if (testimony) return testimony;
    }
    return null;
  }

  private async vouch(head: Head, start: number, length: number): Promise<Testimony | null> {
    const [first = Buffer.alloc(0)] = await this.data.entries(start, 1);
    if (openEntry(this.data.name, start, first).before.hash !== head.hash) return null;
    for (let end = length; end > 0; end -= ENTRIES_PER_STEP) {
      for (let from = Math.max(0, end - ENTRIES_PER_STEP); from < end; ) {
        const entries = (await hear(this.journal.entries(from, end - from))) ?? [];
        if (entries.some((entry) => claimedHash(entry) === head.hash)) return null;
        from += entries.length || ENTRIES_PER_STEP;
      }
    }
    return { length: head.revision, sign: `a snapshot stands for ${head.revision} entries` };
  }

  private async pointer(number: number): Promise<Pointer> {
    const [bytes] = await this.log.read(this.pointers, number, 1);
    const pointer: Pointer = JSON.parse(String(bytes));
    if (pointer.format === SNAPSHOT_FORMAT) return pointer;
    throw new EarmarkError("unsupported_format", `it has format ${pointer.format}`);
  }
}

/** Each piece behind its length, several to a commit. Lazy, so that no second copy builds up. */
function* pack(pieces: Iterable<unknown>): Generator<Buffer> {
  let buffers: Buffer[] = [];
  let size = 0;
  for (const piece of pieces) {
    const bytes = serialize(piece);
    const length = Buffer.alloc(4);
    length.writeUInt32BE(bytes.length);
    buffers.push(length, bytes);
    size += bytes.length;
    if (size < COMMIT_BYTES) continue;
    yield Buffer.concat(buffers);
    buffers = [];
    size = 0;
  }
  yield Buffer.concat(buffers);
}

export function* piecesIn(payload: Buffer): Generator<unknown> {
  for (let at = 0; at < payload.length; ) {
    const end = at + 4 + payload.readUInt32BE(at);
    yield deserialize(payload.subarray(at + 4, end));
    at = end;
  }
}
