export { type KafkaCluster, startKafkaCluster } from "./kafka/cluster.js";
export {
  cacheDirectory,
  type Jars,
  kafkaJars,
  localKafkaMissing,
  QUICK_JVM,
  runKafkaTool,
} from "./kafka/jars.js";
export { type LocalKafka, type LocalKafkaOptions, startLocalKafka } from "./kafka/local.js";
export type { SecureListener } from "./kafka/security.js";
export { type Kafka, kafkaMissing, startKafka } from "./kafka/start.js";
