import type { OutputTopic } from "@earmark/topics";
import type { Suspect } from "./clocks.js";
import type { Traffic } from "./doors.js";
import type { Partition } from "./partition.js";

/**
 * `input`: a record was folded twice, or never. `order`: not as acknowledged. `rules`: the log differs
 * from the model. `output`: a topic differs from the log. `log`: two writers' entries are mixed.
 * `process`: a service gave up, hung or leaked. `feed`, `clock`: a promise about them was broken.
 * `replay`: the log alone does not give its outputs again.
 */
export type Check =
  "input" | "order" | "rules" | "output" | "log" | "process" | "feed" | "clock" | "replay";
export type Fail = (check: Check, message: string) => void;

export interface Violation {
  readonly check: Check;
  readonly message: string;
}

/** All that a run has left of one partition. */
export interface Evidence {
  readonly entries: readonly Buffer[];
  readonly times: readonly number[];
  /** No `withdrawals` where one topic carries both. */
  readonly inputs: { readonly withdrawals?: Partition; readonly settlements: Partition };
  readonly doors: Traffic | undefined;
  readonly outputs: Record<OutputTopic, Partition>;
  /** The ledgers that nothing gave cause to doubt. */
  readonly honest: readonly string[];
  /** Its ledgers' settlements that were sent to other partitions. */
  readonly misrouted: readonly object[];
  readonly suspect: Suspect | null;
}
