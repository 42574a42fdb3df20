import { DEFAULT_LOG_NAME } from "@earmark/journal";
import type { KafkaSasl } from "@earmark/kafka";
import type { Format } from "@earmark/protocol";
import { LOG_LEVELS, type LogLevel, misconfigured, registerSecret } from "@earmark/runtime";
import { DEFAULT_DATA_DIR, type StoreOptions } from "@earmark/stores";
import { DEFAULT_TOPIC_PREFIX } from "@earmark/topics";
import type { Option } from "commander";
import { commaSeparated, fileContent, flag, wholeFlag } from "./flags.js";

export interface CommonFlags extends Omit<StoreOptions, "kafka"> {
  readonly json?: boolean;
  readonly logLevel?: LogLevel;
  readonly format: Format;
  readonly kafka?: string[];
  readonly kafkaTls?: boolean;
  readonly kafkaCa?: string;
  readonly kafkaCert?: string;
  readonly kafkaKey?: string;
  readonly kafkaSasl?: KafkaSasl["mechanism"];
  readonly kafkaUsername?: string;
  readonly kafkaPassword?: string;
  readonly replicationFactor?: number;
  readonly sessionTimeoutMs?: number;
}

export const commonFlags = (): Option[] => [
  flag("--data <dir>", "where the embedded stores live").default(DEFAULT_DATA_DIR),
  flag("--json", "print JSON Lines, and nothing else, on standard output"),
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
  flag("--format <format>", "of what is written to topics; both are read")
    .choices(["avro", "json"])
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
  ]),
  flag("--kafka-username <name>", "for SASL"),
  flag("--kafka-password <secret>", "for SASL; prefer the variable, which other users cannot list"),
  flag(
    "--log-level <level>",
    "of the logs on standard error (default: info for services, else warn)",
  ).choices(LOG_LEVELS),
];

export function storeOptionsOf(flags: CommonFlags): StoreOptions {
  const { kafka: brokers, kafkaCa: ca, kafkaCert: cert, kafkaKey: key } = flags;
  const { kafkaSasl: mechanism, kafkaUsername: username, kafkaPassword: password } = flags;
  if (password) registerSecret(password);
  const hasTls = Boolean(flags.kafkaTls || ca || cert || key);
  if (!cert !== !key) misconfigured("--kafka-cert and --kafka-key go together");
  const sasl = mechanism && username && password ? { mechanism, username, password } : undefined;
  if (!sasl && (mechanism || username || password)) {
    misconfigured("--kafka-sasl, --kafka-username and --kafka-password go together");
  }
  if (!brokers) {
    if (hasTls || sasl) misconfigured("TLS and SASL flags need --kafka");
    return { ...flags, kafka: undefined };
  }
  const { replicationFactor, sessionTimeoutMs } = flags;
  const ssl = hasTls && { ca, cert, key };
  return { ...flags, kafka: { brokers, ssl, sasl, replicationFactor, sessionTimeoutMs } };
}
