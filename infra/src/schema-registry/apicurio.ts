import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Jars, kafkaJars, localKafkaMissing, QUICK_JVM } from "../kafka/jars.js";
import {
  type Child,
  freePort,
  LOOPBACK,
  type Missing,
  runToEnd,
  startChild,
  waitUntil,
} from "../process.js";

const POM = fileURLToPath(new URL("pom.xml", import.meta.url));

export interface RegistryServer {
  /** Of Confluent's API. */
  url: string;
  /** Of Apicurio's own, which its serializers use. */
  ownUrl: string;
  /** Those serializers, with Kafka's clients. */
  serializers: Jars;
  stop(): Promise<void>;
}

export function schemaRegistryMissing(): Missing | undefined {
  const missing = localKafkaMissing(POM);
  return missing && { ...missing, component: "Apicurio Registry" };
}

/** An empty registry that keeps its schemas in memory. */
export async function startSchemaRegistry(): Promise<RegistryServer> {
  const { java, classpath } = await kafkaJars(undefined, POM);
  const [archive = "", ...jars] = classpath.split(delimiter);
  const directory = mkdtempSync(join(tmpdir(), "earmark-registry-"));
  const port = await freePort();
  const apis = `http://${LOOPBACK}:${port}/apis`;
  const url = `${apis}/ccompat/v6`;
  let child: Child | undefined;
  const stop = async (): Promise<void> => {
    await child?.kill();
    rmSync(directory, { recursive: true, force: true });
  };
  try {
    await runToEnd("tar", ["-xzf", archive], { cwd: directory });
    const runner = readdirSync(directory).filter((name) => name.endsWith("-runner.jar"));
    const listen = [`-Dquarkus.http.host=${LOOPBACK}`, `-Dquarkus.http.port=${port}`];
    child = startChild(java, ["-Xmx384m", ...QUICK_JVM, ...listen, "-jar", ...runner], {
      cwd: directory,
    });
    await waitUntil("the registry", async () => (await fetch(`${url}/subjects`)).ok, { child });
  } catch (error) {
    await stop();
    throw error;
  }
  const serializers = { java, classpath: jars.join(delimiter) };
  return { url, ownUrl: `${apis}/registry/v2`, serializers, stop };
}
