import { deserialize, serialize } from "node:v8";
import type { Log } from "@earmark/log-store";
import { type Clock, EarmarkError, isTransient, type Logger, messageOf } from "@earmark/runtime";
import { Chain } from "./chain.js";
import type { Head } from "./entry.js";
import { ChainedStream } from "./stream.js";

const SNAPSHOT_FORMAT = 1;
const KEPT = 2;
const COMMIT_BYTES = 700_000;

/** Written last, so that a snapshot cut short is never found. */
interface Pointer {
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
  async write(head: Head, pieces: Iterable<unknown>): Promise<number> {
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
    if (count >= KEPT) {
      const oldest = count + 1 - KEPT;
      await this.log.truncate(this.pointers, oldest);
      await this.log.truncate(this.data.name, Math.min(start, (await this.pointer(oldest)).start));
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
        const { head, start, end } = await this.pointer(number);
        if (!(await this.journal.contains(head))) throw new Error("it belongs to another history");
        const state = create();
        const chain = new Chain(this.data.name, { revision: start, hash: head.hash });
        // Counted anew: no hash covers the pointer's figure, and a wrong one would put snapshots off.
        let bytes = 0;
        for await (const { payload } of this.data.commits(chain, end.revision)) {
          bytes += payload.length;
          for (const piece of unpack(payload)) state.load(piece);
        }
        if (chain.head.hash !== end.hash) throw new Error("it is cut short");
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

  /** The revision that the newest snapshot claims to stand for, and its size, unchecked; 0 without one. */
  async newest(): Promise<{ revision: number; bytes: number }> {
    const none = { revision: 0, bytes: 0 };
    const count = await this.log.length(this.pointers);
    if (count === 0) return none;
    return this.pointer(count - 1)
      .then(({ head, bytes }) => ({ revision: head.revision, bytes: bytes || 0 }))
      .catch(() => none);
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

function* unpack(payload: Buffer): Generator<unknown> {
  for (let at = 0; at < payload.length; ) {
    const end = at + 4 + payload.readUInt32BE(at);
    yield deserialize(payload.subarray(at + 4, end));
    at = end;
  }
}
