import type { Foretold } from "@earmark/core";
import type { Head } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";
import type { InputTopic } from "@earmark/scheduler-journal";
import type { Block } from "../messages.js";
import type { IdCount } from "./forgetting.js";
import type { LimitNotes } from "./limits.js";

/** A model of format 1 keeps its pending charges, and is projected anew. */
export const MODEL_FORMAT = 2;

export function laterFormat(place: string, format: number): EarmarkError {
  const message = `the read model at ${place} has format ${format}, from a later release; upgrade Earmark`;
  return new EarmarkError("unsupported_format", message);
}

/** How far a partition's log has been projected, and what the log says of itself up to there. */
export interface Place extends Head {
  readonly store: string;
  readonly withdrawals: InputTopic;
  readonly settlements: InputTopic;
  /** The latest `Start`, in base 64. */
  readonly start: string;
  /** Whether a waiting withdrawal blocks its accounts. */
  readonly hasQueues: boolean;
  /** The log's own, which can go back. */
  readonly time: number;
  /** How far its clock has been set, in all. */
  readonly steppedMs: number;
  /** Whether any limit has been set, and how often a ledger's defaults have changed. */
  readonly hasLimits: boolean;
  readonly defaults: number;
  /** How often a ledger has been halted, or let go on. */
  readonly halts: number;
  readonly ids: IdCount;
}

export interface AccountChange {
  settled: bigint;
  reserved: bigint;
  /** Of the number of withdrawals that wait there. */
  waiting: number;
  /** Whether an `all` is reserved there afterwards. Null: as before. */
  entire: boolean | null;
}

/** What the scheduler would say to a withdrawal of this id. */
export interface KnownId {
  /** Null while only news of it has come, which holds for any content. */
  readonly digest: string | null;
  readonly verdict: "approved" | "voided" | "already_refused" | "already_covered" | Foretold;
}

/** The sum of some commits. Ledgers, accounts and ids are keys, as `keyOf` makes them. */
export interface Changes {
  readonly accounts: Map<string, AccountChange>;
  /** Each replaces what was known, and ends the pending charge of that id. */
  readonly ids: Map<string, KnownId>;
  /**
   * Each takes back one attempt of the pending charge with its id and digest, unless that was made, or
   * last rejected, at `position` or later. So a rebuild does not take one back a second time.
   */
  readonly rejected: { readonly id: string; readonly digest: string; readonly position: number }[];
  /** Whether each ledger is halted afterwards. */
  readonly halted: Map<string, boolean>;
  /** What the projection keeps for itself. Null deletes. */
  readonly notes: Map<string, string | null>;
}

/** What a projection must read before it can sum its commits. */
export interface Wanted {
  readonly notes: Set<string>;
  readonly ids: Set<string>;
}

export interface Recalled {
  /** Where the shard stood, as it is stored. */
  readonly place: string | null;
  readonly notes: Map<string, string>;
  readonly ids: Map<string, KnownId>;
}

export interface EndedCharge {
  readonly id: string;
  readonly account: string;
  readonly amount: bigint;
  readonly digest: string;
}

/** One account, as of one instant. */
export interface Figures {
  readonly account: string;
  /** Settled less reserved. */
  readonly rollup: bigint;
  /** Zero less the pending charges. */
  readonly difference: bigint;
  /** `limited` is only in the cache, which keeps no `limits`. */
  readonly block: Block | "limited" | null;
  /** Absent if neither the account nor its ledger has any terms. */
  readonly limits?: LimitNotes;
  readonly position: number;
  /** Rises with each write to the partition, and starts from the clock so that a restore cannot repeat one. */
  readonly stamp: number;
}

export type Untimely = "too_old" | "created_in_future";

export interface PendingCharge extends EndedCharge {
  /** Where news of its id lies that is for its token alone. */
  readonly ownId: string | null;
  /** Its verdict, if its id is unknown. */
  readonly untimely: Untimely | null;
}

export type Verdict =
  /** New, and counted from now on. */
  | "counted"
  /** A repeat of one that is counted already. */
  | "pending"
  /** New, and too large, or its account is blocked. */
  | "unfit"
  /** New, and a freeze or a cap forbids it. */
  | "breach"
  | "id_conflict"
  | "ledger_in_doubt"
  | KnownId["verdict"]
  | Untimely;

export interface Recorded {
  /** One for each charge, with what was available after it. */
  readonly verdicts: { readonly verdict: Verdict; readonly available: bigint }[];
  readonly figures: Figures[];
}

/** One partition of the read model. Its writes take turns, and each is all or nothing. */
export interface Shard {
  /** Null until something is projected. */
  place(): Promise<Place | null>;
  recall(wanted: Wanted): Promise<Recalled>;
  /** Gives the pending charges that this ended. Null, and nothing changes, unless the shard stands at `from`. */
  apply(from: Place | null, to: Place, changes: Changes): Promise<EndedCharge[] | null>;
  /** One for each account, in order. */
  figures(accounts: readonly string[]): Promise<Figures[]>;
  halted(): Promise<{ readonly ledgers: string[]; readonly position: number }>;
  /**
   * Counts each new charge that fits; those of one account are adjacent. Null, and nothing changes,
   * if the shard stands before `leastPosition`. Unless `flush`, it need not wait for the disk.
   * Caps are judged at the steady time `now`.
   */
  record(
    charges: readonly PendingCharge[],
    leastPosition: number,
    flush: boolean,
    now: number,
  ): Promise<Recorded | null>;
  /** Takes back one attempt for each id given, and drops charges with none left. Gives their accounts. */
  abandon(ids: readonly string[]): Promise<string[]>;
  /** That of the latest write. */
  stamp(): Promise<number>;
  /** Drops the pending charges last attempted at this stamp or before. Gives their accounts. */
  lapse(throughStamp: number): Promise<string[]>;
  /** Forgets all that was projected; with `at`, only if the shard stands there. Pending charges stay. */
  reset(at?: Place): Promise<void>;
}

export interface ReadModel {
  shard(log: string, partition: number): Promise<Shard>;
  close(): Promise<void>;
}

/** Two projections of one log can differ in the ids that they have dropped, so a hash does not name a place. */
export function stored(place: Place | null): string | null {
  return place && JSON.stringify(place);
}
