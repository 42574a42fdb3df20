import type { Settings } from "@earmark/core";

export interface SchedulerOptions {
  readonly settings: Settings;
  /** The least growth of a journal between two snapshots. */
  readonly snapshotBytes: number;
  /** Read other input topics than the log was written from, from their start. */
  readonly adoptTopics: boolean;
  /** Go on past input that retention deleted before it was read, or that a broker lost after. */
  readonly acceptInputLoss: boolean;
  /** Take the schema registry's word where it lacks or contradicts an id that was read before. */
  readonly adoptSchemaRegistry?: boolean;
  /** Keep no state for other schedulers' partitions. */
  readonly coldStandby?: boolean;
}
