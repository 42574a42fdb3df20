import { DEFAULT_LOG_NAME } from "@earmark/journal";
import type { KafkaOAuth, KafkaSasl } from "@earmark/kafka";
import { FORMATS, type Format } from "@earmark/protocol";
import {
  LOG_FORMATS,
  LOG_LEVELS,
  type LogFormat,
  type LogLevel,
  misconfigured,
  registerSecret,
} from "@earmark/runtime";
import { DEFAULT_DATA_DIR, type StoreOptions } from "@earmark/stores";
import { DEFAULT_TOPIC_PREFIX } from "@earmark/topics";
import { InvalidArgumentError, type Option } from "commander";
import { commaSeparated, fileContent, flag, wholeFlag } from "./flags.js";

export interface CommonFlags extends Omit<StoreOptions, "kafka" | "schemaRegistry"> {
  readonly json?: boolean;
  readonly decimals?: number;
  readonly logLevel?: LogLevel;
  readonly logFormat?: LogFormat;
  readonly format: Format;
  readonly kafka?: string[];
  readonly kafkaTls?: boolean;
  readonly kafkaCa?: string;
  readonly kafkaCert?: string;
  readonly kafkaKey?: string;
  readonly kafkaSasl?: (KafkaSasl | KafkaOAuth)["mechanism"];
  readonly kafkaUsername?: string;
  readonly kafkaPassword?: string;
  readonly kafkaOauthTokenUrl?: string;
  readonly kafkaOauthClientId?: string;
  readonly kafkaOauthClientSecret?: string;
  readonly kafkaOauthScope?: string;
  readonly kafkaOauthExtensions?: Record<string, string>;
  readonly schemaRegistry?: string;
  readonly schemaRegistryUsername?: string;
  readonly schemaRegistryPassword?: string;
  readonly schemaRegistryToken?: string;
  readonly schemaRegistryCa?: string;
  readonly schemaRegistryCert?: string;
  readonly schemaRegistryKey?: string;
  readonly replicationFactor?: number;
  readonly sessionTimeoutMs?: number;
}

export const commonFlags = (): Option[] => [
  flag("--data <dir>", "where the embedded stores live").default(DEFAULT_DATA_DIR),
  flag("--json", "print JSON Lines, and nothing else, on standard output"),
  wholeFlag("--decimals <n>", "CSV and tables have major units, with this many decimals", 0, 77),
  flag("--log <url>", "the event log: esdb://… or postgres://…; embedded when absent"),
  flag("--log-name <name>", "keeps several systems apart in one log store").default(
    DEFAULT_LOG_NAME,
  ),
  flag("--kafka <brokers>", "HOST:PORT[,…]; embedded topics when absent").argParser(commaSeparated),
  flag("--topic-prefix <prefix>", "what the topics' names start with").default(
    DEFAULT_TOPIC_PREFIX,
  ),
  flag("--withdrawals-topic <name>", "instead of PREFIX.withdrawals"),
  flag("--settlements-topic <name>", "instead of PREFIX.settlements; may be the withdrawals topic"),
  wholeFlag(
    "--partitions <n>",
    "for topics that are created; fixed from then on (default: 1)",
    1,
    4096,
  ),
  flag("--format <format>", "of what is written to topics; all are read")
    .choices(FORMATS)
    .default("avro"),
  wholeFlag(
    "--replication-factor <n>",
    "for topics that are created (default: the broker's)",
    1,
    32,
  ),
  wholeFlag(
    "--session-timeout-ms <ms>",
    "silence before a standby takes over (default: 10000)",
    100,
    1_800_000,
  ),
  flag("--kafka-tls", "connect with TLS; implied by the next three"),
  flag("--kafka-ca <file>", "certificates to trust, in PEM").argParser(fileContent),
  flag("--kafka-cert <file>", "our certificate, in PEM").argParser(fileContent),
  flag("--kafka-key <file>", "its private key, in PEM").argParser(fileContent),
  flag("--kafka-sasl <mechanism>", "authenticate with SASL").choices([
    "plain",
    "scram-sha-256",
    "scram-sha-512",
    "oauthbearer",
  ]),
  flag("--kafka-username <name>", "for SASL"),
  flag("--kafka-password <secret>", "for SASL; prefer the variable, which other users cannot list"),
  flag("--kafka-oauth-token-url <url>", "for oauthbearer: where client credentials buy a token"),
  flag("--kafka-oauth-client-id <id>", "for oauthbearer"),
  flag("--kafka-oauth-client-secret <secret>", "for oauthbearer; prefer the variable"),
  flag("--kafka-oauth-scope <scope>", "to ask for with the token"),
  flag("--kafka-oauth-extensions <pairs>", "NAME=VALUE[,…], sent with the token").argParser(pairs),
  flag("--schema-registry <url>", "for Confluent's framing; commas between several nodes"),
  flag("--schema-registry-username <name>", "for basic authentication: a user, or an API key"),
  flag("--schema-registry-password <secret>", "its password or secret; prefer the variable"),
  flag("--schema-registry-token <secret>", "a bearer token instead; prefer the variable"),
  flag("--schema-registry-ca <file>", "certificates to trust, in PEM").argParser(fileContent),
  flag("--schema-registry-cert <file>", "our certificate, in PEM").argParser(fileContent),
  flag("--schema-registry-key <file>", "its private key, in PEM").argParser(fileContent),
  flag(
    "--log-level <level>",
    "of the logs on standard error (default: info for services, else warn)",
  ).choices(LOG_LEVELS),
  flag("--log-format <format>", "of those logs (default: text on a terminal, else json)").choices(
    LOG_FORMATS,
  ),
];

export function storeOptionsOf(flags: CommonFlags): StoreOptions {
  const { kafka: brokers, kafkaCa: ca, kafkaCert: cert, kafkaKey: key } = flags;
  const sasl = saslOf(flags);
  const common = { ...flags, schemaRegistry: registryOf(flags) };
  const hasTls = Boolean(flags.kafkaTls || ca || cert || key);
  if (!cert !== !key) misconfigured("--kafka-cert and --kafka-key go together");
  if (!brokers) {
    if ((hasTls || sasl) && !("sourceKafka" in flags))
      misconfigured("TLS and SASL flags need --kafka");
    return { ...common, kafka: undefined };
  }
  const { replicationFactor, sessionTimeoutMs } = flags;
  const ssl = hasTls && { ca, cert, key };
  return { ...common, kafka: { brokers, ssl, sasl, replicationFactor, sessionTimeoutMs } };
}

function registryOf(flags: CommonFlags): StoreOptions["schemaRegistry"] {
  const access = {
    username: flags.schemaRegistryUsername,
    password: flags.schemaRegistryPassword,
    token: flags.schemaRegistryToken,
    ca: flags.schemaRegistryCa,
    cert: flags.schemaRegistryCert,
    key: flags.schemaRegistryKey,
  };
  if (flags.schemaRegistry !== undefined) return { url: flags.schemaRegistry, ...access };
  if (Object.values(access).some(Boolean))
    misconfigured("the other --schema-registry flags need --schema-registry");
  return undefined;
}

function saslOf(flags: CommonFlags): KafkaSasl | KafkaOAuth | undefined {
  const { kafkaSasl: mechanism, kafkaUsername: username, kafkaPassword: password } = flags;
  const { kafkaOauthTokenUrl: tokenUrl, kafkaOauthScope: scope } = flags;
  const { kafkaOauthClientId: clientId, kafkaOauthClientSecret: clientSecret } = flags;
  const extensions = flags.kafkaOauthExtensions;
  for (const secret of [password, clientSecret]) registerSecret(secret ?? "");
  if (mechanism === "oauthbearer") {
    if (tokenUrl && clientId && clientSecret && !username && !password) {
      return { mechanism, tokenUrl, clientId, clientSecret, scope, extensions };
    }
    misconfigured(
      "--kafka-sasl oauthbearer takes --kafka-oauth-token-url, --kafka-oauth-client-id and --kafka-oauth-client-secret, and no username or password",
    );
  }
  if (tokenUrl || clientId || clientSecret || scope || extensions) {
    misconfigured("the --kafka-oauth flags need --kafka-sasl oauthbearer");
  }
  if (mechanism && username && password) return { mechanism, username, password };
  if (mechanism || username || password) {
    misconfigured("--kafka-sasl, --kafka-username and --kafka-password go together");
  }
  return undefined;
}

function pairs(text: string): Record<string, string> {
  const entries = commaSeparated(text).map((pair) => /^([^=]+)=(.+)$/.exec(pair)?.slice(1));
  if (entries.every((entry) => entry !== undefined)) return Object.fromEntries(entries);
  throw new InvalidArgumentError("Expected NAME=VALUE, with commas between several.");
}
