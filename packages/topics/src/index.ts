export { openEmbeddedTopics } from "./embedded/topics.js";
export { openKafkaTopics } from "./kafka/open.js";
export type { KafkaOptions, KafkaSasl } from "./kafka/options.js";
export { partitionFor } from "./partitioner.js";
export * from "./port.js";
