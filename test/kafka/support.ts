import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { openKafkaTopics } from "@earmark/kafka";
import { eventFrom } from "@earmark/protocol";
import { isTransient, silentLogger } from "@earmark/runtime";
import { ensureLayout, Publisher, readOutputs, topicNames } from "@earmark/topics";
import kafkajs from "kafkajs";
import { DIST, eventually, start, temporaryDirectory } from "../support/cli.js";

export const library = () => import(pathToFileURL(join(DIST, "library.js")).href);

export const withdrawal = (id, amount = 1, more = {}) => ({
  type: "withdrawal",
  id,
  reservations: [{ account: "ann", amount: String(amount) }],
  ...more,
});

export const settlement = (version, delta) => ({
  type: "settlement",
  version,
  changes: [{ account: "ann", delta: String(delta) }],
  covers: {},
});

export const ids = (outputs) => outputs.map(({ id }) => id);

export function kafkaJs(address) {
  return new kafkajs.Kafka({ brokers: address.split(","), clientId: "test", logLevel: 0 });
}

export async function withAdmin(address, use) {
  const admin = kafkaJs(address).admin();
  await admin.connect();
  try {
    return await use(admin);
  } finally {
    await admin.disconnect();
  }
}

/** One test's topics and log, with a client of its own. `prepare` may make some of the topics. */
export async function openSystem({ onTestFinished }, address, { prepare, partitions = 1 } = {}) {
  const prefix = randomUUID().slice(0, 8);
  const names = topicNames({ topicPrefix: prefix });
  const data = temporaryDirectory();
  const brokers = address.split(",");
  const topics = await openKafkaTopics({ brokers, clientId: "test", logger: silentLogger });
  const started = [];
  onTestFinished(async ({ task }) => {
    await Promise.all(started.map((each) => each.stop("SIGKILL")));
    await topics.close();
    if (task.result.state !== "fail") return;
    for (const { stderr } of started) process.stderr.write(`---\n${stderr.slice(-3000)}\n`);
  });
  await prepare?.(names, topics);
  const layout = await ensureLayout(topics, names, { partitions });
  const publisher = new Publisher(layout);

  /** Later flags prevail. */
  const run = (args, options?) => {
    const [name, ...flags] = args;
    const common = ["--kafka", address, "--topic-prefix", prefix, "--data", data];
    const running = start([name, ...common, ...flags], options);
    started.push(running);
    return running;
  };
  const all = async (which, partition) => {
    const outputs = [];
    const stable = await topics.offset(names[which], partition, "stable");
    if (stable === 0) return outputs;
    for await (const chunk of readOutputs(layout, which, partition)) {
      outputs.push(...chunk.outputs.map(({ output }) => output));
      if (chunk.next >= stable) break;
    }
    return outputs;
  };
  const whileTransient = (error) => {
    if (!isTransient(error)) throw error;
  };

  return {
    prefix,
    names,
    topics,
    layout,
    run,
    /** A scheduler or a projector, once it is at work. */
    async service(name, flags = [], options?) {
      const running = run([name, "--metrics-port", 0, ...flags], options);
      const { port } = await running.logged("serving metrics");
      await running.logged(name === "scheduler" ? "deciding" : "publishing");
      return Object.assign(running, monitorAt(port));
    },
    publish: (...events) => publisher.publish(events.map(eventFrom)),
    /** All that an output topic holds, once that has at least `count` records, or one with this id. */
    read: (which, awaited, { partition = 0, deadlineMs = undefined } = {}) =>
      eventually(
        `${awaited} on ${which}`,
        async () => {
          const outputs = (await all(which, partition).catch(whileTransient)) ?? [];
          return (outputs.length >= awaited || ids(outputs).includes(awaited)) && outputs;
        },
        deadlineMs,
      ),
  };
}

export function monitorAt(port) {
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  const metrics = async () => (await get("/metrics")).text();
  return {
    metrics,
    readiness: async () => {
      const response = await get("/readyz");
      return { status: response.status, body: await response.text() };
    },
    /** The first sample of a metric. */
    metric: async (name) =>
      Number(RegExp(`^earmark_${name}.* (\\S+)$`, "m").exec(await metrics())?.[1]),
  };
}

/** What a service says as it stops by itself. */
export async function lastWords(running) {
  await eventually("the service to stop", () => running.child.exitCode !== null);
  return (await running.exited).stderr;
}
