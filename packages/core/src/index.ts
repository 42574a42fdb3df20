export { sumByAccount } from "./accounts.js";
export * from "./book.js";
export * from "./events.js";
export * from "./facts.js";
export type { SavedPiece } from "./saved.js";
export * from "./settings.js";
export type { Primitives } from "./state.js";
export { Heap, type HeapItem } from "./structures/heap.js";
export { present } from "./structures/invariant.js";
