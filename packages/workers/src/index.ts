export * from "./group.js";
export type { Backlog } from "./stalls.js";
