import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Child, freePort, LOOPBACK } from "../process.js";
import { type Jars, kafkaJars } from "./jars.js";
import { checkFree, dataDirectory, KafkaNode, type NodeOptions } from "./node.js";
import { prepareSecurity, type SecureListener } from "./security.js";
import { type Settings, SINGLE_NODE } from "./settings.js";

export interface LocalKafkaOptions extends Omit<NodeOptions, "jvmFlags"> {
  /** A free one when absent. */
  port?: number;
  /** Kept, and reusable. When absent, a temporary one that `stop` removes. */
  dataDir?: string;
  /** Adds a listener with TLS and SASL. Its users are made when the data directory is. */
  secure?: boolean;
  /** Adds an authorizer to that listener, and these users of SASL PLAIN, who start with no rights. */
  restrictedUsers?: string[];
  /** Broker settings, over ours. */
  settings?: Settings;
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
  const { path, isTemporary, discard } = dataDirectory(options.dataDir);
  try {
    if (existsSync(join(path, "controller"))) {
      throw new Error(`${path} holds the data of a cluster, not of a single broker.`);
    }
    const [port, controllerPort, securePort] = await Promise.all([
      options.port ?? freePort(),
      freePort(),
      freePort(),
    ]);
    const address = `${LOOPBACK}:${port}`;
    const controller = `${LOOPBACK}:${controllerPort}`;
    const security = options.secure
      ? await prepareSecurity(path, securePort, options.restrictedUsers)
      : undefined;
    const listeners = [`PLAINTEXT://${address}`];
    if (security) listeners.push(`SASL_SSL://${security.listener.address}`);
    const settings = {
      ...SINGLE_NODE,
      "process.roles": "broker,controller",
      listeners: [...listeners, `CONTROLLER://${controller}`].join(","),
      "advertised.listeners": listeners.join(","),
      "controller.quorum.voters": `1@${controller}`,
      ...security?.settings,
      ...options.settings,
    };
    const node = new KafkaNode(jars, 1, path, settings, {
      ...options,
      jvmFlags: security?.jvmFlags,
    });
    await node.format(security?.formatArguments);
    await node.start();
    return {
      ...jars,
      address,
      secure: security?.listener,
      get child() {
        return node.child;
      },
      kill: () => node.kill(),
      restart: () => node.start(),
      stop: async () => {
        await (isTemporary ? node.kill() : node.stop());
        discard();
      },
    };
  } catch (error) {
    discard();
    throw error;
  }
}
