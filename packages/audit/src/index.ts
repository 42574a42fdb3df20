export { type ExportOptions, exportArchive } from "./archive/export.js";
export { importArchive } from "./archive/import.js";
export { withArchive } from "./archive/read.js";
export * from "./audit.js";
export { statementCsv } from "./csv.js";
export { type LogReader, readerOf } from "./log-reader.js";
export { NotFound } from "./not-found.js";
export { openAudit } from "./open.js";
export type { Progress } from "./progress.js";
export {
  type BalanceQuery,
  DEFAULT_LEDGER,
  type ExplainQuery,
  type InLedger,
  MAX_LIMIT,
  type Period,
  type StatementQuery,
  type TimeInput,
} from "./queries.js";
export type { ReplayFilter } from "./replay/filter.js";
export { replay } from "./replay/replay.js";
export { type Difference, whatIf } from "./replay/what-if.js";
export { type NotedHead, parseHead } from "./verify/head.js";
export { compareWithTopics, type TopicComparison } from "./verify/topics.js";
export * from "./verify/verify.js";
export * from "./views.js";
