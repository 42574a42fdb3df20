import type { ConnectionOptions } from "node:tls";
import { EarmarkError, type Logger, registerSecret } from "@earmark/runtime";

export interface KafkaSasl {
  readonly mechanism: "plain" | "scram-sha-256" | "scram-sha-512";
  readonly username: string;
  readonly password: string;
}

/** Tokens from an OAuth 2.0 server, by its client credentials grant. */
export interface ClientCredentials {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly scope?: string | undefined;
  readonly extensions?: OAuthToken["extensions"];
}

export interface OAuthToken {
  readonly value: string;
  /** How long it is good for. When absent, a token is asked for at each authentication. */
  readonly expiresInMs?: number | undefined;
  /** SASL extensions, which some hosts ask for. */
  readonly extensions?: Readonly<Record<string, string>> | undefined;
}

export type TokenProvider = () => OAuthToken | Promise<OAuthToken>;

export type KafkaOAuth = { readonly mechanism: "oauthbearer" } & (
  | ClientCredentials
  | { readonly tokenProvider: TokenProvider }
);

export interface KafkaOptions {
  /** `host:port` of one or more brokers. */
  readonly brokers: readonly string[];
  readonly ssl?: boolean | ConnectionOptions;
  readonly sasl?: KafkaSasl | KafkaOAuth;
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

/** Refuses SASL settings that cannot work, and keeps their secret out of logs and errors. */
export function checkSasl(sasl: KafkaOptions["sasl"]): void {
  if (!sasl) return;
  if (sasl.mechanism !== "oauthbearer") return registerSecret(sasl.password);
  const refuse = (what: string): never => {
    throw new EarmarkError("bad_configuration", `SASL oauthbearer needs ${what}.`);
  };
  if (!("tokenUrl" in sasl)) {
    if (typeof sasl.tokenProvider === "function") return;
    return refuse("a tokenProvider function, or tokenUrl, clientId and clientSecret");
  }
  if ("tokenProvider" in sasl) refuse("either a tokenProvider or a tokenUrl, not both");
  if (!sasl.clientId || !sasl.clientSecret) refuse("a clientId and a clientSecret");
  registerSecret(sasl.clientSecret);
  const url = URL.canParse(sasl.tokenUrl) ? new URL(sasl.tokenUrl) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    refuse("a token URL that starts with https:// or http://, and has no user or password in it");
  }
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
