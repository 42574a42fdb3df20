export { describeReplica, warningsOf } from "./log-words.js";
export * from "./stores.js";
export * from "./watch.js";
