import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { kafkaJars, startKafkaCluster, startLocalKafka } from "./kafka.js";

const USAGE = `Usage: npm run kafka -- [--port N] [--data DIR] [--brokers N]

Runs Apache Kafka on 127.0.0.1 until interrupted. Needs Java 17 or later, and Maven.

  --port N      where clients connect (default: 9092)
  --data DIR    keeps the topics between runs (default: a temporary directory, removed at the end)
  --brokers N   a cluster of up to 9, on that port and those after it (default: 1)
`;

function fail(status: number, error: unknown, advice = ""): never {
  process.stderr.write(`${error instanceof Error ? error.message : error}\n${advice}`);
  process.exit(status);
}

function readFlags(): { port: number; brokers: number; dataDir: string | undefined } {
  const { values } = parseArgs({
    options: {
      port: { type: "string", default: "9092" },
      brokers: { type: "string", default: "1" },
      data: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) {
    process.stdout.write(USAGE);
    process.exit(0);
  }
  const port = Number(values.port);
  if (!/^\d+$/.test(values.port) || port < 1 || port > 65_535) {
    throw new Error(`--port must be from 1 to 65535, not "${values.port}".`);
  }
  if (!/^[1-9]$/.test(values.brokers)) {
    throw new Error(`--brokers must be from 1 to 9, not "${values.brokers}".`);
  }
  const brokers = Number(values.brokers);
  if (port + brokers > 65_536) throw new Error(`--port leaves no room for ${brokers} brokers.`);
  if (values.data === "") throw new Error("--data must name a directory.");
  // npm runs scripts in the package's root, and says here where it was called from.
  const dataDir = values.data && resolve(process.env.INIT_CWD ?? ".", values.data);
  return { port, brokers, dataDir };
}

/** `child` is the process that nothing works without. A cluster outlasts any of its brokers. */
async function launch(flags: ReturnType<typeof readFlags>) {
  if (flags.brokers === 1) return startLocalKafka({ ...flags, fullJit: true });
  const cluster = await startKafkaCluster(flags);
  for (const { id, child } of cluster.brokers) {
    process.stderr.write(`Broker ${id} is process ${child.pid}.\n`);
  }
  return { ...cluster, child: cluster.controller.child };
}

async function serve(flags: ReturnType<typeof readFlags>): Promise<void> {
  await kafkaJars(() => process.stderr.write("Fetching Apache Kafka through Maven, once.\n"));
  let interrupted = false;
  const interruption = new Promise<void>((done) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
      process.on(signal, () => {
        interrupted = true;
        done();
      });
    }
  });
  const kafka = await launch(flags);
  if (!interrupted) process.stdout.write(`Kafka is ready on ${kafka.address}\n`);
  await Promise.race([interruption, kafka.child.exited]);
  await kafka.stop();
  if (!interrupted) throw new Error(`Kafka ended by itself.\n${kafka.child.output()}`);
  process.stdout.write("Kafka has stopped.\n");
}

let flags: ReturnType<typeof readFlags>;
try {
  flags = readFlags();
} catch (error) {
  fail(2, error, `\n${USAGE}`);
}
await serve(flags).catch((error) => fail(1, error));
