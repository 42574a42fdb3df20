import { badOption, Client, checkNames, clientErrorOf } from "@earmark/client";
import { type AuditMethods, type AuditOptions, auditMethods } from "./audit.js";
import type { Opened } from "./connection.js";
import type {
  EmbeddedConnectOptions,
  GatewayConnectOptions,
  KafkaConnectOptions,
  TransportOptions,
} from "./options.js";
import { openGateway } from "./over-gateway.js";
import { type PrecheckMethods, type PrecheckOptions, precheckMethods } from "./precheck.js";

export type ConnectOptions = TransportOptions & AuditOptions & PrecheckOptions;
export type Earmark = Client & AuditMethods & PrecheckMethods;

type Names<Options> = readonly (keyof (Options & AuditOptions & PrecheckOptions))[];
const COMMON = ["ledger", "timeoutMs", "maxPending", "logger", "precheck"] as const;
const STORES = [
  ...COMMON,
  "data",
  "log",
  "logName",
  "partitions",
  "format",
  "schemaRegistry",
  "topicPrefix",
  "withdrawalsTopic",
  "settlementsTopic",
] as const;
const GATEWAY_OPTIONS: Names<GatewayConnectOptions> = [...COMMON, "url", "token"];
const KAFKA_OPTIONS: Names<KafkaConnectOptions> = [...STORES, "kafka"];
const EMBEDDED_OPTIONS: Names<EmbeddedConnectOptions> = [
  ...STORES,
  "settings",
  "services",
  "keepTopics",
];

/** Opens a client over a gateway (`url`), Kafka (`kafka`) or the embedded stores (`data`). */
export async function connect(options: ConnectOptions): Promise<Earmark> {
  let opened: Opened | undefined;
  try {
    opened = await open(options);
    const { caller, connection, close } = opened;
    return Object.assign(
      new Client(caller, options, close),
      auditMethods(connection, options),
      precheckMethods(connection, options),
    );
  } catch (error) {
    await opened?.close();
    throw clientErrorOf(error);
  }
}

async function open(options: TransportOptions): Promise<Opened> {
  const given = Object.entries(options ?? {}).filter(([name]) => /^(url|kafka|data)$/.test(name));
  // An unset variable must not quietly open a second, local book.
  const empty = given.find(([name, value]) => !value && !(name === "data" && given.length > 1));
  if (empty) badOption(`${empty[0]} is given, but has no value`);
  if (given.length === 0 || ("url" in options && given.length > 1)) {
    badOption("connect needs one of url, kafka and data");
  }
  if ("url" in options) return openGateway(checkNames(options, GATEWAY_OPTIONS));
  checkNames(options, "kafka" in options ? KAFKA_OPTIONS : EMBEDDED_OPTIONS);
  // A gateway's client has no need to load the scheduler and the projector.
  const { openStores } = await import("./over-stores.js");
  return openStores(options);
}
