export {
  type AccountState,
  findObstacle,
  fits,
  keepsQueues,
  sumByAccount,
  type Turn,
} from "./accounts.js";
export * from "./approvals.js";
export * from "./book.js";
export { approvalOf } from "./decisions.js";
export * from "./events.js";
export * from "./facts.js";
export { type CappedAccounts, findBreach, limitsOf } from "./limits/breaches.js";
export * from "./limits/tally.js";
export { NO_TERMS, termsInForce } from "./limits/terms.js";
export { type Principal, signed } from "./principal.js";
export { isFromFuture } from "./rejections.js";
export type * from "./retired-ids.js";
export type { SavedPiece } from "./saved.js";
export * from "./settings.js";
export { spelledOut } from "./spelled-out.js";
export { NO_VERSION, type Primitives, versionOrNull, WINDOWS, type WindowName } from "./state.js";
export { Heap, type HeapItem } from "./structures/heap.js";
export { findInPage, forEachKey, type IdPage, PAGE_SIZE } from "./structures/id-page.js";
export { present, unreachable } from "./structures/invariant.js";
export { type HashKey, keyedHash } from "./structures/keyed-hash.js";
export { NameTable } from "./structures/name-table.js";
export { type Holder, Shares } from "./structures/shares.js";
