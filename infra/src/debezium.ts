import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { kafkaJars, localKafkaMissing, QUICK_JVM, QUIET_LOGS } from "./kafka/jars.js";
import { formatProperties, type Settings } from "./kafka/settings.js";
import { type Child, freePort, LOOPBACK, type Missing, startChild } from "./process.js";

const POM = fileURLToPath(new URL("debezium/pom.xml", import.meta.url));

export interface Debezium {
  /** The worker's present process. */
  readonly child: Child;
  /** Kills it, as a crash would, and starts it again from the offsets that it had last saved. */
  restart(workerSettings?: Settings): Promise<void>;
  stop(): Promise<void>;
}

export const debeziumMissing = (): Missing | undefined => localKafkaMissing(POM);

/**
 * Kafka Connect as one standalone worker on loopback, with these connectors. It resolves at once: what
 * comes to the topics shows when they are at work. `pom` names other connectors' jars.
 */
export async function startDebezium(
  brokers: string,
  connectors: readonly Settings[],
  workerSettings: Settings = {},
  pom = POM,
): Promise<Debezium> {
  const { java, classpath } = await kafkaJars(undefined, pom);
  const directory = mkdtempSync(join(tmpdir(), "earmark-debezium-"));
  const start = async (changed: Settings = {}): Promise<Child> => {
    const worker = {
      "bootstrap.servers": brokers,
      listeners: `http://${LOOPBACK}:${await freePort()}`,
      "key.converter": "org.apache.kafka.connect.json.JsonConverter",
      "value.converter": "org.apache.kafka.connect.json.JsonConverter",
      "offset.storage.file.filename": join(directory, "offsets"),
      // The other ways scan every jar, which takes many seconds.
      "plugin.discovery": "service_load",
      ...workerSettings,
      ...changed,
    };
    const files = [worker, ...connectors].map((settings, index) => {
      const file = join(directory, `${index}.properties`);
      writeFileSync(file, formatProperties(settings));
      return file;
    });
    const main = "org.apache.kafka.connect.cli.ConnectStandalone";
    return startChild(java, ["-Xmx384m", ...QUICK_JVM, ...QUIET_LOGS, main, ...files], {
      env: { CLASSPATH: classpath },
    });
  };
  let child = await start();
  return {
    get child() {
      return child;
    },
    async restart(changed) {
      await child.kill();
      child = await start(changed);
    },
    async stop() {
      await child.kill();
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
