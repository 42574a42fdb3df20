import { badOption, Caller, checkNames, checkWhole, DirectTransport } from "@earmark/client";
import type { KafkaOptions } from "@earmark/kafka";
import { FORMATS } from "@earmark/protocol";
import { createEnvironment, silentLogger } from "@earmark/runtime";
import type { SchemaRegistryOptions } from "@earmark/schema-registry";
import { DEFAULT_DATA_DIR, Stores } from "@earmark/stores";
import type { DirectConnection, Opened } from "./connection.js";
import { runEmbedded, settingsOf } from "./embedded.js";
import type { EmbeddedConnectOptions, KafkaConnectOptions } from "./options.js";

/** Failures in a row before a method that reads the stores gives up. */
const ATTEMPTS = 4;

type Options = Partial<KafkaConnectOptions & EmbeddedConnectOptions>;

export async function openStores(options: Options): Promise<Opened<DirectConnection>> {
  const { data = DEFAULT_DATA_DIR, format = "avro", logger = silentLogger } = options;
  if (!FORMATS.includes(format)) badOption('format must be "avro", "json" or "confluent"');
  if (options.partitions !== undefined) checkWhole("partitions", options.partitions, 1, 4096);
  const kafka = options.kafka === undefined ? undefined : kafkaOptionsOf(options.kafka);
  const runsServices = !kafka && options.services !== false;
  const settings = settingsOf(options.settings);
  const schemaRegistry = registryOptionsOf(options.schemaRegistry);
  const { log, logName, partitions, topicPrefix, withdrawalsTopic, settlementsTopic } = options;
  const names = { logName, topicPrefix, withdrawalsTopic, settlementsTopic };
  // Plain data, since the scheduler's thread gets a copy.
  const stores = new Stores(
    { ...names, data, log, partitions, format, kafka, schemaRegistry },
    logger,
  );
  const environment = createEnvironment(logger, ATTEMPTS);
  const closers: (() => Promise<void>)[] = [];
  const close = async (): Promise<void> => {
    await Promise.allSettled(closers.map((each) => each()));
    await stores.close();
  };
  try {
    const journals = runsServices ? await stores.journals() : null;
    // The partition count is for life, so a client of a cluster never picks one unasked.
    const mayCreate = !kafka || options.partitions !== undefined;
    const layout = await (mayCreate ? stores.clientLayout() : stores.existingLayout());
    const troubles = (): string[] =>
      Object.entries(environment.health.describe()).map(([part, problem]) => `${part}: ${problem}`);
    const caller = new Caller(new DirectTransport(layout, format), options, troubles);
    if (journals) {
      const halt = (error: unknown): void => caller.halt(error);
      closers.push(
        runEmbedded(
          environment,
          layout,
          journals,
          { settings, stores: stores.options, keepTopics: options.keepTopics },
          halt,
        ),
      );
    }
    const hasLog = !kafka || options.log !== undefined || options.data !== undefined;
    const onClose = (closer: () => Promise<void>): void => void closers.push(closer);
    return { caller, close, connection: { kind: "direct", stores, environment, hasLog, onClose } };
  } catch (error) {
    await close();
    throw error;
  }
}

function registryOptionsOf(given: Options["schemaRegistry"]): SchemaRegistryOptions | undefined {
  if (typeof given === "string") return { url: given };
  return given && checkNames(given, ["url", "username", "password", "token", "ca", "cert", "key"]);
}

function kafkaOptionsOf(kafka: KafkaConnectOptions["kafka"]): Omit<KafkaOptions, "logger"> {
  if (typeof kafka === "string") return { brokers: kafka.split(",") };
  return "brokers" in kafka ? kafka : { brokers: kafka };
}
