import { spawnSync } from "node:child_process";
import { freePort, LOOPBACK, type Missing } from "../process.js";
import { localKafkaMissing } from "./jars.js";
import { type LocalKafkaOptions, startLocalKafka } from "./local.js";
import { type Settings, SINGLE_NODE } from "./settings.js";

const IMAGE = "apache/kafka:4.1.2";

export interface Kafka {
  /** `host:port`, or several with commas between. */
  address: string;
  stop(): Promise<void>;
}

/** Why no broker can be had, if none can. For `skips`. */
export function kafkaMissing(): Missing | undefined {
  if (process.env.EARMARK_TEST_KAFKA) return undefined;
  const missing = localKafkaMissing();
  if (!missing || dockerRuns()) return undefined;
  return { ...missing, reason: `set EARMARK_TEST_KAFKA, start Docker, or ${missing.reason}` };
}

/** The broker at EARMARK_TEST_KAFKA, else one in Docker, else one from Kafka's own jars. */
export async function startKafka(
  options: Pick<LocalKafkaOptions, "fullJit" | "settings"> = {},
): Promise<Kafka> {
  const given = process.env.EARMARK_TEST_KAFKA;
  if (given) return { address: given, stop: async () => {} };
  return dockerRuns() ? startContainer(options.settings) : startLocalKafka(options);
}

function dockerRuns(): boolean {
  return spawnSync("docker", ["info"], { stdio: "ignore", timeout: 10_000 }).status === 0;
}

async function startContainer(overrides: Settings = {}): Promise<Kafka> {
  const { GenericContainer, getContainerRuntimeClient, Wait } = await import("testcontainers");
  const { host } = (await getContainerRuntimeClient()).info.containerRuntime;
  // The broker tells clients its address, so the host's port must be chosen before it starts.
  const port = await freePort();
  const address = `${host === "localhost" ? LOOPBACK : host}:${port}`;
  const settings: Settings = {
    ...SINGLE_NODE,
    "process.roles": "broker,controller",
    "node.id": 1,
    listeners: "HOST://:9092,INSIDE://:9094,CONTROLLER://:9093",
    "advertised.listeners": `HOST://${address},INSIDE://localhost:9094`,
    "listener.security.protocol.map": "HOST:PLAINTEXT,INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT",
    "inter.broker.listener.name": "INSIDE",
    "controller.listener.names": "CONTROLLER",
    "controller.quorum.voters": "1@localhost:9093",
    ...overrides,
  };
  const environment = Object.entries(settings).map(([name, value]) => [
    `KAFKA_${name.toUpperCase().replaceAll(".", "_")}`,
    String(value),
  ]);
  const container = await new GenericContainer(IMAGE)
    .withEnvironment(Object.fromEntries(environment))
    .withExposedPorts({ container: 9092, host: port })
    .withWaitStrategy(Wait.forLogMessage("Kafka Server started"))
    .withStartupTimeout(240_000)
    .start();
  return { address, stop: async () => void (await container.stop()) };
}
