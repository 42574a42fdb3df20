import type { InputOffsets } from "@earmark/dispatcher-journal";
import type { Journal } from "@earmark/journal";
import type { Clock, Logger } from "@earmark/runtime";
import type { Publisher } from "@earmark/topics";
import type { DispatcherMetrics } from "./metrics.js";
import type { DispatcherOptions } from "./options.js";

/** What the turns on one partition work with. */
export interface WorkerContext {
  readonly own: Journal;
  readonly scheduler: Journal;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly options: DispatcherOptions;
  readonly publisher: Pick<Publisher, "publish">;
  /** The topics that `publisher` writes. */
  readonly inputs: string;
  /** How far those go now, for a reader of what is committed. */
  ends(): Promise<InputOffsets>;
  /** The length of the scheduler's journal when it was imported or backed up, if it ever was. */
  readonly importedLength: number | undefined;
  readonly metrics: DispatcherMetrics;
}
