import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { promisify } from "node:util";
import { findProgram, kafkaMissing, skips, startKafka } from "@earmark/infra";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cleanUp, earmark, eventFile, ROOT, temporaryDirectory } from "../support/cli.js";
import { clientContract } from "./contract.js";
import { connect, failure, first, on, serve } from "./support.js";

describe.skipIf(skips("the client over Kafka", kafkaMissing()))("over Kafka", () => {
  const topicPrefix = `client-${randomUUID()}`;
  let kafka;
  let flags;
  let server;

  async function startServer() {
    server = await serve([...flags, "--port", 0, "--fail-closed"]);
    await Promise.all([server.logged("deciding"), server.logged("publishing")]);
  }

  beforeAll(async () => {
    kafka = await startKafka();
    flags = ["--kafka", kafka.address, "--topic-prefix", topicPrefix];
    flags.push("--data", temporaryDirectory(), "--partitions", 2);
    await startServer();
  });

  afterAll(async () => {
    cleanUp();
    await kafka?.stop();
  });

  clientContract(() => ({
    options: { kafka: kafka.address, topicPrefix },
    flags,
    restart: () => server.stop().then(startServer),
  }));

  test("a client creates no topics unasked, since their partition count is for life", async () => {
    const error = await failure(connect({ kafka: [kafka.address], topicPrefix: "mistyped" }));
    expect(error.message).toContain("there is no topic mistyped.decisions");
  });

  test("earmark resync leaves the deciding to the scheduler that is deployed", async () => {
    const file = eventFile(["account,balance", "ann,30"]);
    const args = ["resync", file, "--id", "r", "--version", 4, "--ledger", "resynced"];
    const stores = ["--kafka", kafka.address, "--topic-prefix", topicPrefix, "--log-level", "info"];
    const { status, stdout, stderr } = await earmark([...args, ...stores]);
    expect([status, stdout], stderr).toEqual([
      0,
      expect.stringMatching(/at version 4.\nOf 1 balance in the file, 1 differed/),
    ]);
    expect(stderr).not.toContain("scheduler");
  });

  const kcat = findProgram("kcat") ? undefined : { component: "kcat", reason: "install kcat" };
  test.skipIf(skips("examples/producer.sh", kcat))("examples/producer.sh is decided", async () => {
    const script = join(ROOT, "examples", "producer.sh");
    await promisify(execFile)("sh", [script, kafka.address, topicPrefix]);
    await using client = await connect({ kafka: { brokers: [kafka.address] }, topicPrefix });
    expect(await first(client.decisions({ ledger: "main" }))).toMatchObject({
      id: "order-4",
      reserved: on("dave", 600n),
    });
  });
});
