import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import kafkajs from "kafkajs";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { kafkaMissing, localKafkaMissing, startKafka, startLocalKafka } from "../src/kafka.js";
import { freePort, LOOPBACK, skips, startChild, waitUntil } from "../src/process.js";

const MAIN = ["--import", "tsx", fileURLToPath(new URL("../src/kafka-main.ts", import.meta.url))];

afterEach(() => vi.unstubAllEnvs());

test("a given address is used as it is", async () => {
  vi.stubEnv("EARMARK_TEST_KAFKA", "127.0.0.1:1");
  expect(kafkaMissing()).toBeUndefined();
  expect((await startKafka()).address).toBe("127.0.0.1:1");
});

test("with no address, Docker or Java, the reason names all three", () => {
  for (const name of ["EARMARK_TEST_KAFKA", "JAVA_HOME", "PATH"]) vi.stubEnv(name, "");
  expect(kafkaMissing()?.reason).toMatch(/EARMARK_TEST_KAFKA.*Docker.*Java 17/);
});

test("a port in use is reported before anything starts", async () => {
  const port = await freePort();
  const server = createServer();
  await new Promise((resolve) => server.listen(port, LOOPBACK, resolve));
  onTestFinished(() => void server.close());
  await expect(startLocalKafka({ port })).rejects.toThrow(`cannot listen on port ${port}`);
});

test.each(["--port", "--brokers"])("a bad %s is bad usage", async (flag) => {
  await expect(promisify(execFile)(process.execPath, [...MAIN, flag, "x"])).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringMatching(RegExp(`${flag} must be.*Usage`, "s")),
  });
});

test.skipIf(skips("The test of `npm run kafka`", localKafkaMissing()))(
  "the command keeps its topics across a clean stop, and its broker dies with it",
  async () => {
    const dataDir = mkdtempSync(join(tmpdir(), "earmark kafka-"));
    onTestFinished(() => rmSync(dataDir, { recursive: true, force: true, maxRetries: 5 }));
    const port = await freePort();
    const run = async (work) => {
      const child = startChild(process.execPath, [...MAIN, "--port", `${port}`, "--data", dataDir]);
      onTestFinished(() => void child.kill());
      const ready = () => child.output().includes(`Kafka is ready on ${LOOPBACK}:${port}\n`);
      await waitUntil("the ready line", ready, { child, timeoutMs: 280_000 });
      const admin = new kafkajs.Kafka({ brokers: [`${LOOPBACK}:${port}`], logLevel: 0 }).admin();
      await admin.connect();
      await work(admin).finally(() => admin.disconnect());
      return child;
    };

    const first = await run((admin) =>
      admin.createTopics({ topics: [{ topic: "kept" }], waitForLeaders: false }),
    );
    expect(await first.stop("SIGINT", 60_000)).toEqual({ code: 0, signal: null });
    expect(readFileSync(join(dataDir, "logs", ".kafka_cleanshutdown"), "utf8")).toMatch(
      /brokerEpoch/,
    );

    const second = await run(async (admin) => expect(await admin.listTopics()).toEqual(["kept"]));
    await second.kill();
    const portIsFree = () =>
      new Promise((resolve, reject) => {
        const server = createServer().once("error", reject);
        server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
      });
    await waitUntil("the broker to end", portIsFree);
  },
  600_000,
);

test.skipIf(skips("The test of `npm run kafka -- --brokers 3`", localKafkaMissing()))(
  "three brokers take consecutive ports, and give a topic three replicas",
  async () => {
    // Below the range from which the system gives out ports.
    const port = 20_000 + ((await freePort()) % 10_000);
    const child = startChild(process.execPath, [...MAIN, "--port", `${port}`, "--brokers", "3"]);
    onTestFinished(() => void child.kill());
    const brokers = [0, 1, 2].map((index) => `${LOOPBACK}:${port + index}`);
    const ready = () => child.output().includes(`Kafka is ready on ${brokers.join(",")}\n`);
    await waitUntil("the ready line", ready, { child, timeoutMs: 280_000 });
    const admin = new kafkajs.Kafka({ brokers, logLevel: 0 }).admin();
    await admin.connect();
    await admin.createTopics({ topics: [{ topic: "spread" }], waitForLeaders: false });
    const replicas = async () =>
      (await admin.fetchTopicMetadata({ topics: ["spread"] })).topics[0].partitions[0].replicas;
    await waitUntil("three replicas", async () => (await replicas()).length === 3);
    await admin.disconnect();
    expect(await child.stop("SIGINT", 60_000)).toEqual({ code: 0, signal: null });
  },
  600_000,
);
