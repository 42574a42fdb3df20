export * from "./checks.js";
export { checkEmbeddedTopicsExist, openEmbeddedTopics } from "./embedded/topics.js";
export { lastRecord } from "./last-record.js";
export { partitionFor } from "./partitioner.js";
export * from "./port.js";
