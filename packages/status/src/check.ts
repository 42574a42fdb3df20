import type { Logger } from "@earmark/runtime";
import type { Stores } from "@earmark/stores";

export interface Problem {
  readonly code: string;
  /** Null for what is no one ledger's. */
  readonly ledger: string | null;
  /** The cause, and what to do. */
  readonly message: string;
}

export interface Subject {
  readonly stores: Stores;
  readonly logger: Logger;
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
  /** Writes nothing. A fault that it throws is a problem too. */
  run(subject: Subject): Promise<Outcome>;
}
