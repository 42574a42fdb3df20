import type { ConnectionOptions } from "node:tls";
import { EarmarkError, type Logger } from "@earmark/runtime";

export interface KafkaSasl {
  readonly mechanism: "plain" | "scram-sha-256" | "scram-sha-512";
  readonly username: string;
  readonly password: string;
}

export interface KafkaOptions {
  /** `host:port` of one or more brokers. */
  readonly brokers: readonly string[];
  readonly ssl?: boolean | ConnectionOptions;
  readonly sasl?: KafkaSasl;
  readonly clientId?: string;
  /** Of the topics that we create. The broker's own default when absent. */
  readonly replicationFactor?: number;
  /** How long a silent member keeps its partitions. 10 seconds when absent. */
  readonly sessionTimeoutMs?: number;
  readonly logger: Logger;
}

export interface Address {
  readonly host: string;
  readonly port: number;
}

export function parseBrokers(brokers: readonly string[]): Address[] {
  if (brokers.length === 0) {
    throw new EarmarkError("bad_configuration", "Name at least one Kafka broker, as HOST:PORT.");
  }
  return brokers.map((broker, index) => {
    const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(broker.trim());
    const host = match?.[1] ?? match?.[2];
    const port = Number(match?.[3]);
    if (host && port >= 1 && port <= 65_535) return { host, port };
    const shown = broker.includes("@") ? `number ${index + 1}` : JSON.stringify(broker);
    throw new EarmarkError("bad_configuration", `Kafka broker ${shown} is not HOST:PORT.`);
  });
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
