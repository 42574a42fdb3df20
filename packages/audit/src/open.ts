import { DEFAULT_LOG_NAME } from "@earmark/journal";
import type { Environment } from "@earmark/runtime";
import type { Stores } from "@earmark/stores";
import { Audit, type AuditOptions, indexDirectory } from "./audit.js";

/** Touches nothing until it is asked something. It cannot write to the log. */
export function openAudit(
  stores: Stores,
  { clock, logger }: Environment,
  options: Partial<AuditOptions>,
): Audit {
  const { data, log, logName = DEFAULT_LOG_NAME } = stores.options;
  return new Audit({
    directory: indexDirectory(data, logName, log),
    journals: () => stores.readOnlyJournals(),
    clock,
    logger,
    ...options,
  });
}
