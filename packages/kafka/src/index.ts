import type { Topics } from "@earmark/topic-store";
import type { KafkaOptions } from "./options.js";

export type { KafkaOAuth, KafkaOptions, KafkaSasl, OAuthToken, TokenProvider } from "./options.js";

/**
 * Topics on a Kafka cluster. It connects at the first call, so that is where an unreachable broker
 * or a wrong password shows.
 */
export async function openKafkaTopics(options: KafkaOptions): Promise<Topics> {
  // Loaded on demand, so that embedded commands start without kafkajs.
  const { KafkaTopics } = await import("./topics.js");
  return new KafkaTopics(options);
}
