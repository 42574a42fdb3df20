import {
  findProgram,
  type LocalKafka,
  localKafkaMissing,
  type Missing,
  type PostgresServer,
  postgresMissing,
  startLocalKafka,
  startPostgres,
} from "@earmark/infra";
import { openKafkaTopics } from "@earmark/kafka";
import { silentLogger } from "@earmark/runtime";
import type { Topics } from "@earmark/topic-store";

export interface Servers<Kafka = LocalKafka> {
  readonly kafka: Kafka;
  readonly postgres: PostgresServer;
}

export function serversMissing(): Missing | undefined {
  const kcat = findProgram("kcat") ? undefined : { component: "kcat", reason: "install kcat." };
  return localKafkaMissing() ?? postgresMissing({ own: true }) ?? kcat;
}

/** Kafka and a database of our own, since they are to be killed. */
export async function withServers(use, startKafka = () => startLocalKafka()) {
  const starting = [startKafka(), startPostgres({ own: true })] as const;
  try {
    const [kafka, postgres] = await Promise.all(starting);
    return await use({ kafka, postgres });
  } finally {
    await Promise.allSettled(starting.map(async (server) => (await server).stop()));
  }
}

export function topicsOf({ kafka }: Servers<{ address: string }>): Promise<Topics> {
  return openKafkaTopics({
    brokers: kafka.address.split(","),
    clientId: "client",
    logger: silentLogger,
  });
}
