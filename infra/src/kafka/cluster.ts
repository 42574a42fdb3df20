import { existsSync } from "node:fs";
import { join } from "node:path";
import { freePort, LOOPBACK } from "../process.js";
import { type Jars, kafkaJars } from "./jars.js";
import { Network } from "./network.js";
import { checkFree, dataDirectory, KafkaNode } from "./node.js";
import { replicated, type Settings, SINGLE_NODE } from "./settings.js";

const CONTROLLER_ID = 0;

export interface KafkaClusterOptions {
  brokers: number;
  /** The first broker's; the others follow it. Free ones when absent. */
  port?: number;
  /** Kept, and reusable. When absent, a temporary one that `stop` removes. */
  dataDir?: string;
  /** Puts a proxy before each node, so that `network` can cut links. */
  proxied?: boolean;
  /** Of every node, over ours. */
  settings?: Settings;
}

export interface KafkaCluster extends Jars {
  /** Every broker's, with commas between. */
  address: string;
  /** Their ids count from 1. */
  brokers: (KafkaNode & { address: string })[];
  controller: KafkaNode;
  network: Network;
  stop(): Promise<void>;
}

/** Brokers on loopback, and a controller apart from them, so that any broker can fail. */
export async function startKafkaCluster(options: KafkaClusterOptions): Promise<KafkaCluster> {
  const ids = Array.from({ length: options.brokers }, (_, index) => index + 1);
  const portOf = (id: number) => (options.port === undefined ? undefined : options.port + id - 1);
  for (const port of ids.map(portOf)) if (port !== undefined) await checkFree(port);
  const jars = await kafkaJars();
  const { path, isTemporary, discard } = dataDirectory(options.dataDir);
  const network = new Network();
  const brokers: KafkaCluster["brokers"] = [];
  let controller: KafkaNode | undefined;

  const stop = async (): Promise<void> => {
    const end = (node?: KafkaNode) => (isTemporary ? node?.kill() : node?.stop());
    // A broker needs the controller to stop cleanly.
    await Promise.all(brokers.map(end));
    await end(controller);
    network.close();
    discard();
  };
  const listen = async (id: number, name: string, given?: number) => {
    const port = given ?? (await freePort());
    const address = `${LOOPBACK}:${options.proxied ? await network.proxy(id, port) : port}`;
    const listeners = `${name}://${LOOPBACK}:${port}`;
    return { address, settings: { listeners, "advertised.listeners": `${name}://${address}` } };
  };

  try {
    if (existsSync(join(path, "logs"))) {
      throw new Error(`${path} holds the data of a single broker, not of a cluster.`);
    }
    const quorum = await listen(CONTROLLER_ID, "CONTROLLER");
    const create = (id: number, name: string, role: string, own: Settings): KafkaNode => {
      const settings = {
        ...SINGLE_NODE,
        ...replicated(options.brokers),
        "process.roles": role,
        "controller.quorum.voters": `${CONTROLLER_ID}@${quorum.address}`,
        ...own,
        ...options.settings,
      };
      return new KafkaNode(jars, id, join(path, name), settings, {});
    };
    controller = create(CONTROLLER_ID, "controller", "controller", quorum.settings);
    const clusterId = await controller.format();
    for (const id of ids) {
      const { address, settings } = await listen(id, "PLAINTEXT", portOf(id));
      const broker = create(id, `broker-${id}`, "broker", settings);
      broker.enrol(clusterId);
      brokers.push(Object.assign(broker, { address }));
    }
    await Promise.all([controller, ...brokers].map((node) => node.start()));
    const address = brokers.map((broker) => broker.address).join(",");
    return { ...jars, address, brokers, controller, network, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
