export { avroApprovals, countIn, isAbridged } from "./abridged.js";
export * from "./answers.js";
export * from "./bookkeeper.js";
export * from "./notes.js";
export * from "./recovery.js";
export * from "./replay.js";
export * from "./start.js";
export * from "./step.js";
