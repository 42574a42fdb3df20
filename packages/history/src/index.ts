export * from "./folder.js";
export * from "./recovery.js";
export * from "./replay.js";
export * from "./start.js";
export * from "./step.js";
