import type { Ages, Survey } from "@earmark/audit";
import type { Clock } from "@earmark/runtime";
import type { Stores } from "@earmark/stores";
import type { Laggards } from "./laggards.js";
import type { Roll } from "./roll.js";
import type { Problem } from "./views.js";

export interface Subject {
  readonly stores: Stores;
  readonly clock: Clock;
  readonly ages: Ages;
  /** It takes requests, so it needs a scheduler even if none has ever run. */
  readonly isServing: boolean;
  readonly laggards: Laggards;
  /** Like the next, it is read once for all the checks of one judgement. */
  survey(): Promise<Survey & { readonly behind: number }>;
  roll(): Promise<Roll>;
}

export interface Outcome {
  readonly problems: readonly Problem[];
  /** Why the check could not be made in full, if so. */
  readonly unchecked?: string | undefined;
}

export interface Check {
  readonly name: string;
  /** What holds if it finds no problem. */
  readonly claim: string;
  /** Writes to neither the log nor the topics. A fault that it throws is a problem too. */
  run(subject: Subject): Promise<Outcome>;
}
