/** In the order in which problems are told: what stops everything comes first. */
export const PROBLEM_CODES = [
  "store_unavailable",
  "store_unusable",
  "log_history_lost",
  "log_retention",
  "log_start_missing",
  "log_replica",
  "no_scheduler",
  "input_undecided",
  "no_projector",
  "projector_behind",
  "not_ready",
  "ledger_in_doubt",
  "feed_gap",
  "no_follower",
  "follower_behind",
  "feed_silent",
  "bundle_unknown",
  "payouts_unsure",
  "no_dispatcher",
  "rail_down",
  "rail_paused",
  "old_commit",
  "old_wait",
  "index_behind",
] as const;
export type ProblemCode = (typeof PROBLEM_CODES)[number];

export interface Problem {
  readonly code: ProblemCode;
  /** Null for what is no one ledger's. */
  readonly ledger: string | null;
  /** The cause, and what to do. */
  readonly message: string;
}

export interface Status {
  /** No check found a problem. It says nothing of what is `unchecked`. */
  readonly ok: boolean;
  readonly problems: readonly Problem[];
  /** Problems beyond the first 100 of each code. */
  readonly omitted: number;
  readonly checked: readonly { check: string; claim: string; holds: boolean }[];
  readonly unchecked: readonly { check: string; reason: string }[];
  /** When the checks ended. */
  readonly at: string;
}
