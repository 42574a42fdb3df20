import type { Head } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";
import type { InputTopic } from "@earmark/scheduler-journal";
import type { Block } from "../messages.js";

export const MODEL_FORMAT = 1;

export function laterFormat(place: string, format: number): EarmarkError {
  const message = `the read model at ${place} has format ${format}, from a later release; upgrade Earmark`;
  return new EarmarkError("unsupported_format", message);
}

/** How far a partition's log has been projected, and what the log says of itself up to there. */
export interface Place extends Head {
  readonly store: string;
  readonly withdrawals: InputTopic;
  readonly settlements: InputTopic;
  /** Whether a waiting withdrawal blocks its accounts. */
  readonly hasQueues: boolean;
  /** How many ids have been seen, and how many of the last are kept. */
  readonly ids: number;
  readonly idWindow: number;
  /** The time at which some counts of ids were reached, from the first that covers all forgotten ids. */
  readonly milestones: readonly { readonly ids: number; readonly time: number }[];
}

export interface AccountChange {
  settled: bigint;
  reserved: bigint;
  /** Whether an `all` is reserved there afterwards. Null: as before. */
  entire: boolean | null;
}

export interface SeenId {
  readonly digest: string;
  readonly approved: boolean;
}

/** The sum of some commits. Accounts and ids are keys, as `keyOf` makes them. */
export interface Changes {
  readonly accounts: Map<string, AccountChange>;
  /** Ids that the scheduler now knows. Each ends the pending charge of that id. */
  readonly seen: Map<string, SeenId>;
  /** Each ends a pending charge only if the digest is its own. */
  readonly rejected: { readonly id: string; readonly digest: string }[];
  /** The accounts of withdrawals that began to wait, by id. Applied after `stoppedWaiting`. */
  readonly beganWaiting: Map<string, string[]>;
  readonly stoppedWaiting: string[];
}

export interface Applied {
  /** Accounts that changed besides those which the changes name. */
  readonly touched: string[];
  /** The amounts of the pending charges that the scheduler turned away. */
  readonly refused: bigint[];
}

/** One account, as of one instant. */
export interface Figures {
  readonly account: string;
  /** Settled less reserved. */
  readonly rollup: bigint;
  /** Zero less the pending charges. */
  readonly difference: bigint;
  readonly block: Block | null;
  readonly position: number;
  /** Rises with each write to the partition, and starts from the clock so that a restore cannot repeat one. */
  readonly stamp: number;
}

export interface PendingCharge {
  readonly id: string;
  readonly account: string;
  readonly amount: bigint;
  readonly digest: string;
  /** It was made so long ago that its id may have been forgotten. */
  readonly isOld: boolean;
}

export type Verdict =
  /** New, and counted from now on. */
  | "counted"
  /** A repeat of one that is counted already. */
  | "pending"
  /** A repeat of one that the scheduler has decided so. */
  | "approved"
  | "already_refused"
  | "id_conflict"
  | "too_old"
  | "insufficient_funds"
  | Block;

export interface Recorded {
  /** One for each charge, with what was available after it. */
  readonly verdicts: { readonly verdict: Verdict; readonly available: bigint }[];
  readonly figures: Figures[];
}

/** One partition of the read model. Its writes take turns, and each is all or nothing. */
export interface Shard {
  /** Null until something is projected. */
  place(): Promise<Place | null>;
  /** Null, and nothing changes, unless the shard stands at `from`. */
  apply(from: Place | null, to: Place, changes: Changes): Promise<Applied | null>;
  /** The exact check. */
  check(account: string, amount: bigint): Promise<Figures & { fits: boolean }>;
  figures(accounts: readonly string[]): Promise<Figures[]>;
  /**
   * Counts each new charge that fits; those of one account are adjacent. Null, and nothing changes,
   * if the shard stands before `leastPosition`. Unless `flush`, it need not wait for the disk.
   */
  record(
    charges: readonly PendingCharge[],
    leastPosition: number,
    flush: boolean,
  ): Promise<Recorded | null>;
  /** Takes back one attempt for each id given, and drops charges with none left. Gives their accounts. */
  abandon(ids: readonly string[]): Promise<string[]>;
  /** Drops the pending charges last attempted before this time of `now`. Gives their accounts. */
  lapse(beforeMs: number): Promise<string[]>;
  now(): Promise<number>;
  /** Forgets all that was projected. Pending charges stay. */
  reset(): Promise<void>;
}

export interface ReadModel {
  shard(log: string, partition: number): Promise<Shard>;
  close(): Promise<void>;
}
