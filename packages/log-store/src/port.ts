import { EarmarkError } from "@earmark/runtime";

/** The largest entry that every store takes: EventStoreDB's limit is 1 MiB with its own overhead. */
export const MAX_ENTRY_BYTES = 1_000_000;

/** The settings by which a store drops a stream's entries, under the store's own names. */
export type Retention = Readonly<Record<string, number>>;

/** The store knows that a stream had entries, and shows none of them. It cannot be begun anew. */
export class LostStream extends EarmarkError {
  constructor(
    readonly stream: string,
    /** What happened, to follow the stream's name. */
    readonly fate: string,
    /** How to undo that, if it can be. */
    readonly cure?: string,
  ) {
    super("corrupt", `Stream ${stream} ${fate}.${cure ? ` ${cure}.` : ""}`);
  }
}

/**
 * Named, append-only streams of opaque entries, numbered from 0 by revision.
 *
 * Every call ends within a deadline. Failures are `EarmarkError`s: `unavailable` or
 * `outcome_unknown` where trying again may help, `bad_configuration` where it cannot.
 */
export interface Log {
  /**
   * The revision that the next entry will have: 0 for a stream that does not exist. Fails with
   * `LostStream` for one that the store knows to have had entries, and shows none of.
   */
  length(stream: string): Promise<number>;

  /**
   * Writes `entry` at `revision`, and resolves once it is durable. If the stream already holds these
   * very bytes there, it succeeds without writing, so an `outcome_unknown` is settled by calling again.
   * Otherwise, unless `revision` is the stream's length, it fails with `fenced`, or with `LostStream`.
   */
  append(stream: string, revision: number, entry: Buffer): Promise<void>;

  /**
   * Durable entries from `from` on, in order: at most `limit`, and a few megabytes, but at least one
   * if there is one. Empty at the end of the stream. Fails with `offset_out_of_range` if the entry at
   * `from` is gone while later ones exist.
   */
  read(stream: string, from: number, limit: number): Promise<Buffer[]>;

  /**
   * Resolves once the stream has an entry at `revision`, whichever process wrote it; or after
   * `waitMs`, or on abort. It may also resolve early, so callers read to find out.
   */
  waitFor(stream: string, revision: number, waitMs: number, signal?: AbortSignal): Promise<void>;

  /** Drops the entries below `before`, which is below the stream's length. Never for a journal. */
  truncate(stream: string, before: number): Promise<void>;

  /** Absent where a store has no such settings. Null if this user may not see them. */
  retention?(stream: string): Promise<Retention | null>;

  /** The replica that has answered in the last few seconds, which may lack the newest entries. */
  replica?(): string | null;

  /** Ends pending waits. Later calls fail with `unavailable`. */
  close(): Promise<void>;
}
