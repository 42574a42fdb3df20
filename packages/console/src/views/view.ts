import type { Route } from "../route.js";
import type { LedgerSummary } from "../shapes.js";

export interface ViewProps {
  readonly route: Route;
  readonly ledger: string;
  /** Undefined until the ledger has seen an event. */
  readonly summary: LedgerSummary | undefined;
}
