export * from "./chain.js";
export * from "./entry.js";
export * from "./journal.js";
export * from "./journals.js";
export { endsEarly, LostHistory, possibleLag, type Testimony } from "./loss.js";
export * from "./recovery.js";
export * from "./snapshots.js";
export * from "./snapshotter.js";
export type { ChainedStream } from "./stream.js";
