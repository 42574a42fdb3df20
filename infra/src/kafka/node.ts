import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type Child, LOOPBACK, startChild, waitUntil } from "../process.js";
import { type Jars, QUICK_JVM, QUIET_LOGS, runKafkaTool } from "./jars.js";
import { formatProperties, type Settings } from "./settings.js";

const START_TIMEOUT_MS = 240_000;
const READY_LINE = "Kafka Server started";

export interface NodeOptions {
  /** For benchmarks: the optimising compiler and a larger heap, at the price of a slower start. */
  fullJit?: boolean;
  jvmFlags?: string[];
  /** The node's warnings and errors. */
  onOutput?(text: string): void;
}

/** One process of Apache Kafka, with its files in `directory`. It never outlives this process. */
export class KafkaNode {
  readonly #configFile: string;
  readonly #identityFile: string;
  #child: Child | undefined;

  constructor(
    private readonly jars: Jars,
    readonly id: number,
    private readonly directory: string,
    settings: Settings,
    private readonly options: NodeOptions,
  ) {
    const logs = join(directory, "logs");
    this.#configFile = join(directory, "server.properties");
    this.#identityFile = join(logs, "meta.properties");
    const all = {
      "node.id": id,
      "log.dirs": logs,
      "listener.security.protocol.map":
        "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL",
      "controller.listener.names": "CONTROLLER",
      // After a crash, a broker may register again only once its old session has expired.
      "broker.heartbeat.interval.ms": 500,
      "broker.session.timeout.ms": 5000,
      ...settings,
    };
    mkdirSync(directory, { recursive: true });
    writeFileSync(this.#configFile, formatProperties(all), { mode: 0o600 });
  }

  /** Its present process. */
  get child(): Child {
    if (!this.#child) throw new Error(`Kafka node ${this.id} was never started.`);
    return this.#child;
  }

  /** Makes its storage that of a new cluster, unless it has some. Gives the cluster's id. */
  async format(moreArguments: string[] = []): Promise<string> {
    if (!existsSync(this.#identityFile)) {
      const clusterId = randomBytes(16).toString("base64url").replace(/^-/, "A");
      await runKafkaTool(this.jars, "kafka.tools.StorageTool", [
        ...["format", "--cluster-id", clusterId, "--config", this.#configFile],
        ...moreArguments,
      ]);
    }
    return /^cluster\.id=(.*)$/m.exec(readFileSync(this.#identityFile, "utf8"))?.[1] ?? "";
  }

  /** All the formatting that a node needs if it is no controller, without the tool's JVM. */
  enrol(clusterId: string): void {
    if (existsSync(this.#identityFile)) return;
    mkdirSync(join(this.directory, "logs"), { recursive: true });
    const identity = { version: 1, "cluster.id": clusterId, "node.id": this.id };
    writeFileSync(this.#identityFile, formatProperties(identity));
  }

  /** On the same ports and data as before, after a clean stop if it still runs. */
  async start(): Promise<void> {
    await this.stop();
    const { fullJit, jvmFlags = [], onOutput } = this.options;
    const flags = [
      ...(fullJit ? ["-Xms1g", "-Xmx1g"] : ["-Xms128m", "-Xmx512m", ...QUICK_JVM]),
      ...QUIET_LOGS,
      ...jvmFlags,
      "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
    ];
    let isReady = false;
    const child = startChild(this.jars.java, [...flags, "kafka.Kafka", this.#configFile], {
      env: { CLASSPATH: this.jars.classpath },
      // Looked for as it comes: a flood of warnings would push the line out of what is kept.
      onOutput: (text) => {
        isReady ||= child.output().includes(READY_LINE);
        onOutput?.(text);
      },
    });
    this.#child = child;
    try {
      await waitUntil("Kafka to start", () => isReady, { child, timeoutMs: START_TIMEOUT_MS });
    } catch (error) {
      await child.kill();
      throw error;
    }
  }

  /** As a crash would. The data stays. */
  async kill(): Promise<void> {
    await this.#child?.kill();
  }

  async stop(): Promise<void> {
    await this.#child?.stop();
  }
}

/** The directory that was asked for, or else a temporary one, which `discard` removes. */
export function dataDirectory(dataDir: string | undefined) {
  const isTemporary = dataDir === undefined;
  const path = resolve(dataDir ?? mkdtempSync(join(tmpdir(), "earmark-kafka-")));
  if (path.includes(",")) throw new Error(`Kafka cannot use a path with a comma: ${path}`);
  mkdirSync(path, { recursive: true });
  const discard = (): void => {
    if (isTemporary) rmSync(path, { recursive: true, force: true });
  };
  return { path, isTemporary, discard };
}

export function checkFree(port: number): Promise<void> {
  return new Promise((done, fail) => {
    const server = createServer().once("error", (error) => {
      fail(new Error(`Kafka cannot listen on port ${port}: ${error.message}`));
    });
    server.listen(port, LOOPBACK, () => server.close(() => done()));
  });
}
