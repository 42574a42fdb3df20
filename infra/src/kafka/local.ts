import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type Child, freePort, LOOPBACK, startChild, waitUntil } from "../process.js";
import { type Jars, kafkaJars, QUICK_JVM, QUIET_LOGS, runKafkaTool } from "./jars.js";
import { prepareSecurity, type SecureListener } from "./security.js";
import { formatProperties, type Settings, SINGLE_NODE } from "./settings.js";

const START_TIMEOUT_MS = 240_000;
const READY_LINE = "Kafka Server started";

export interface LocalKafkaOptions {
  /** A free one when absent. */
  port?: number;
  /** Kept, and reusable. When absent, a temporary one that `stop` removes. */
  dataDir?: string;
  /** Adds a listener with TLS and SASL. Its users are made when the data directory is. */
  secure?: boolean;
  /** For benchmarks: the optimising compiler and a larger heap, at the price of a slower start. */
  fullJit?: boolean;
  /** Broker settings, over ours. */
  settings?: Settings;
  /** The broker's warnings and errors. */
  onOutput?(text: string): void;
}

export interface LocalKafka extends Jars {
  /** The plaintext listener. */
  address: string;
  secure: SecureListener | undefined;
  /** The broker's present process. */
  readonly child: Child;
  /** As a crash would. The data stays, for `restart`. */
  kill(): Promise<void>;
  /** Starts it again on the same ports and data, after a clean stop if it still runs. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

/** Apache Kafka from its own jars, as one KRaft node on loopback. It never outlives this process. */
export async function startLocalKafka(options: LocalKafkaOptions = {}): Promise<LocalKafka> {
  if (options.port !== undefined) await checkFree(options.port);
  const jars = await kafkaJars();
  const temporary = options.dataDir === undefined;
  const directory = resolve(options.dataDir ?? mkdtempSync(join(tmpdir(), "earmark-kafka-")));
  const discard = (): void => {
    if (temporary) rmSync(directory, { recursive: true, force: true });
  };
  try {
    const { address, secure, configFile } = await configure(jars, directory, options);
    let child = await launch(jars, configFile, options);
    return {
      ...jars,
      address,
      secure,
      get child() {
        return child;
      },
      kill: async () => void (await child.kill()),
      restart: async () => {
        await child.stop();
        child = await launch(jars, configFile, options);
      },
      stop: async () => {
        await (temporary ? child.kill() : child.stop());
        discard();
      },
    };
  } catch (error) {
    discard();
    throw error;
  }
}

async function configure(jars: Jars, directory: string, options: LocalKafkaOptions) {
  if (directory.includes(","))
    throw new Error(`Kafka cannot use a path with a comma: ${directory}`);
  mkdirSync(directory, { recursive: true });
  const [port, controllerPort, securePort] = await Promise.all([
    options.port ?? freePort(),
    freePort(),
    freePort(),
  ]);
  const address = `${LOOPBACK}:${port}`;
  const controller = `${LOOPBACK}:${controllerPort}`;
  const security = options.secure ? await prepareSecurity(directory, securePort) : undefined;
  const listeners = [`PLAINTEXT://${address}`];
  if (security) listeners.push(`SASL_SSL://${security.listener.address}`);
  const logs = join(directory, "logs");
  const configFile = join(directory, "server.properties");
  const settings = {
    ...SINGLE_NODE,
    "process.roles": "broker,controller",
    "node.id": 1,
    "log.dirs": logs,
    listeners: [...listeners, `CONTROLLER://${controller}`].join(","),
    "advertised.listeners": listeners.join(","),
    "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL",
    "controller.listener.names": "CONTROLLER",
    "controller.quorum.voters": `1@${controller}`,
    // After a crash, the broker may register again only once its old session has expired.
    "broker.heartbeat.interval.ms": 500,
    "broker.session.timeout.ms": 5000,
    ...security?.settings,
    ...options.settings,
  };
  writeFileSync(configFile, formatProperties(settings), { mode: 0o600 });
  if (!existsSync(join(logs, "meta.properties"))) {
    const clusterId = randomBytes(16).toString("base64url").replace(/^-/, "A");
    await runKafkaTool(jars, "kafka.tools.StorageTool", [
      ...["format", "--cluster-id", clusterId, "--config", configFile],
      ...(security?.formatArguments ?? []),
    ]);
  }
  return { address, secure: security?.listener, configFile };
}

async function launch(jars: Jars, configFile: string, options: LocalKafkaOptions): Promise<Child> {
  const flags = [
    ...(options.fullJit ? ["-Xms1g", "-Xmx1g"] : ["-Xms128m", "-Xmx512m", ...QUICK_JVM]),
    ...QUIET_LOGS,
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
  ];
  const child = startChild(jars.java, [...flags, "kafka.Kafka", configFile], {
    env: { CLASSPATH: jars.classpath },
    onOutput: options.onOutput,
  });
  try {
    const ready = (): boolean => child.output().includes(READY_LINE);
    await waitUntil("Kafka to start", ready, { child, timeoutMs: START_TIMEOUT_MS });
    return child;
  } catch (error) {
    await child.kill();
    throw error;
  }
}

function checkFree(port: number): Promise<void> {
  return new Promise((done, fail) => {
    const server = createServer().once("error", (error) => {
      fail(new Error(`Kafka cannot listen on port ${port}: ${error.message}`));
    });
    server.listen(port, LOOPBACK, () => server.close(() => done()));
  });
}
