import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import {
  findProgram,
  kafkaMissing,
  localKafkaMissing,
  skips,
  startKafka,
  startLocalKafka,
} from "@earmark/infra";
import { encodeEvent, eventFrom } from "@earmark/protocol";
import { partitionFor } from "@earmark/topic-store";
import { Kafka, logLevel, Partitioners } from "kafkajs";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { EVENTS } from "../../packages/protocol/test/samples.js";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  jsonLines,
  ROOT,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, verdicts, withdrawal } from "../support/events.js";
import { resultsOf, SCENARIO_EVENTS, SCENARIO_RESULTS } from "./scenarios.js";

const execute = promisify(execFile);
const programMissing = (name) =>
  findProgram(name) ? undefined : { component: name, reason: "install it." };

describe.skipIf(skips("the pipeline on Kafka", kafkaMissing()))("on a real broker", () => {
  let broker;
  let admin;
  let producer;
  let systems = 0;

  beforeAll(async () => {
    // Our own broker where we can start one, since only that has TLS and SASL.
    const isOwn = !process.env.EARMARK_TEST_KAFKA && !localKafkaMissing();
    broker = await (isOwn ? startLocalKafka({ secure: true }) : startKafka());
    const kafka = new Kafka({
      brokers: [broker.address],
      logLevel: logLevel.NOTHING,
      retry: { retries: 10 },
    });
    admin = kafka.admin();
    producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
    await Promise.all([admin.connect(), producer.connect()]);
  });
  afterEach(cleanUp);
  afterAll(async () => {
    await Promise.all([admin?.disconnect(), producer?.disconnect()]);
    await broker?.stop();
  });

  /** Topics and a log of its own. */
  function system(...flags) {
    const prefix = `e2e-${process.pid}-${systems++}`;
    const data = ["--data", temporaryDirectory()];
    const args = ["--kafka", broker.address, "--topic-prefix", prefix, ...data, ...flags];
    return {
      prefix,
      data,
      args,
      async services() {
        const [scheduler, projector] = [
          start(["scheduler", ...args]),
          start(["projector", ...args]),
        ];
        await Promise.all([scheduler.logged("deciding"), projector.logged("publishing")]);
        return { scheduler, projector };
      },
      publish: (events) => earmarkJson(["publish", eventFile(events), ...args]),
      /** With kafkajs's own producer, and so with none of our ordering. */
      send: (topic, value, more = {}) =>
        producer.send({
          topic: `${prefix}.${topic}`,
          messages: [{ key: "main", value: value?.type ? JSON.stringify(value) : value, ...more }],
        }),
      read: (topic, count) =>
        eventually(`${count} on ${topic}`, async () => {
          const records = await earmarkJson([topic, ...args]);
          return records.length >= count && records;
        }),
    };
  }

  function kcat(args, input = "") {
    const running = execute("kcat", ["-b", broker.address, "-q", ...args], { encoding: "buffer" });
    running.child.stdin.end(input);
    return running.then(({ stdout }) => stdout);
  }

  test("separate processes decide the five scenarios, and replay equals the topic line for line", async () => {
    const { prefix, args, data, services, publish, read } = system("--partitions", 3);
    const { scheduler, projector } = await services();
    await publish(SCENARIO_EVENTS);
    expect(resultsOf(await read("decisions", SCENARIO_RESULTS.length))).toEqual(SCENARIO_RESULTS);
    const [decisions, replay] = await Promise.all(
      ["decisions", "replay"].map((command) => earmark([command, ...args, "--json"])),
    );
    expect(replay).toEqual(decisions);

    const topic = `${prefix}.withdrawals`;
    const total = (partitions) =>
      partitions.reduce((sum, { offset }) => sum + Math.max(0, Number(offset)), 0);
    await eventually("offsets for lag monitors", async () => {
      const [{ partitions }] = await admin.fetchOffsets({
        groupId: `${prefix}.scheduler`,
        topics: [topic],
      });
      return total(partitions) === total(await admin.fetchTopicOffsets(topic));
    });
    for (const service of [scheduler, projector])
      expect(await service.stop()).toMatchObject({ status: 0, stdout: "" });

    const rebuilt = ["--kafka", broker.address, "--topic-prefix", `${prefix}-new`, ...data];
    await start(["projector", ...rebuilt]).logged("publishing");
    await eventually(
      "the rebuilt topic",
      async () => (await earmark(["decisions", ...rebuilt, "--json"])).stdout === decisions.stdout,
    );
    const stranger = await earmark(["scheduler", ...rebuilt]);
    expect([stranger.status, stranger.stderr]).toEqual([
      2,
      expect.stringContaining("--adopt-topics"),
    ]);
  });

  test.skipIf(skips("kcat as a user", programMissing("kcat")))(
    "kcat publishes JSON in every compression, and reads the decisions",
    async () => {
      const { prefix, services, read } = system("--format", "json");
      await services();
      const publish = (topic, event, ...more) =>
        kcat(["-P", "-t", `${prefix}.${topic}`, ...more], JSON.stringify(event));
      await publish("settlements", settlement(1, { a: 3 }));
      // librdkafka sends a batch plain unless compressing shrinks it.
      const metadata = { padding: "x".repeat(2000) };
      for (const codec of ["gzip", "snappy", "lz4", "zstd"])
        await publish("withdrawals", withdrawal(codec, null, { a: 1 }, { metadata }), "-z", codec);
      await read("decisions", 4);
      expect(
        verdicts(jsonLines(String(await kcat(["-C", "-e", "-t", `${prefix}.decisions`])))),
      ).toEqual([
        "gzip SufficientBalance",
        "snappy SufficientBalance",
        "lz4 SufficientBalance",
        "zstd InsufficientBalance",
      ]);
    },
  );

  test.skipIf(skips("Apache Avro's library", ...["kcat", "mvn", "java"].map(programMissing)))(
    "Apache Avro's Java library writes a withdrawal, and reads our records",
    async () => {
      const directory = join(ROOT, "test/e2e/apache-avro");
      const classpath = join(temporaryDirectory(), "classpath");
      await execute("mvn", [
        "-B",
        "-q",
        "-f",
        join(directory, "pom.xml"),
        "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath",
        `-Dmdep.outputFile=${classpath}`,
      ]);
      const java = async (...args) => {
        const program = [
          "-cp",
          readFileSync(classpath, "utf8"),
          join(directory, "Interop.java"),
          join(ROOT, "schemas"),
        ];
        return (await execute("java", [...program, ...args])).stdout.trim().split("\n");
      };
      const amount = 2n ** 200n + 1n;
      const { prefix, services, publish, send, read } = system();
      const [[written]] = await Promise.all([java("write", "from-java", amount), services()]);
      await publish([settlement(1, { alice: 2n ** 255n, bob: -1 })]);
      await send("withdrawals", Buffer.from(written, "hex"));
      await send("withdrawals", Buffer.from(written, "hex"));
      await read("decisions", 2);

      const records = EVENTS.map((event) => encodeEvent(eventFrom(event), "avro"));
      for (const topic of ["activity", "decisions"]) {
        const bytes = await kcat(["-C", "-e", "-t", `${prefix}.${topic}`, "-f", "%R%s"]);
        for (let at = 0; at < bytes.length; at += 4 + bytes.readInt32BE(at))
          records.push(bytes.subarray(at + 4, at + 4 + bytes.readInt32BE(at)));
      }
      const lines = await java("read", ...records.map((bytes) => bytes.toString("hex")));
      expect(lines.map((line) => line.split(" ")[0].toLowerCase())).toEqual([
        ...EVENTS.map(({ type }) => type),
        "settlementrecorded",
        "balanceschanged",
        "alarm",
        "decision",
        "decision",
      ]);
      expect(lines[0]).toContain(`"amount": ${2n ** 256n - 1n}`);
      expect(lines[4]).toContain(`"delta": ${1n - 2n ** 256n}`);
      for (const line of lines.slice(-2))
        expect(line).toContain(`"reserved": [{"account": "alice", "amount": ${amount}}]`);
    },
  );

  test("a backlog on both topics gives the decisions that it would have given live", async () => {
    // Each verdict turns on the settlement just before it, so any reordering shows.
    const events = Array.from({ length: 40 }, (_, n) => [
      settlement(n, { a: n % 3 === 0 ? 0 : 1 }, { covers: {} }),
      withdrawal(`w${n}`, null, { a: 1 }),
    ]).flat();
    const expected = Array.from(
      { length: 40 },
      (_, n) => `w${n} ${n % 3 === 0 ? "Ins" : "S"}ufficientBalance`,
    );
    for (const isLive of [true, false]) {
      const { services, publish, send, read } = system();
      await (isLive ? services() : publish([]));
      for (const event of events.slice(0, 40)) {
        const [{ logAppendTime }] = await send(`${event.type}s`, event);
        await eventually("the broker's next millisecond", () => Date.now() > Number(logAppendTime));
      }
      await publish(events.slice(40));
      if (!isLive) await services();
      expect(verdicts(await read("decisions", 40))).toEqual(expected);
    }
  });

  test("an invalid or misdelivered record is rejected with its bytes and cause, and stops nothing", async () => {
    const { prefix, args, services, send, read } = system("--partitions", 2);
    await services();
    const home = partitionFor("main", 2);
    await send("withdrawals", Buffer.from([0xff, 0xfe]));
    await send("withdrawals", null);
    await send("withdrawals", settlement(1, { a: 9 }));
    await send("withdrawals", withdrawal("typo", null, { a: 1 }, { holdMS: 1 }));
    await send("withdrawals", Buffer.alloc(1_040_000, "x"));
    await send("withdrawals", withdrawal("lost", null, { a: 1 }), { partition: 1 - home });
    await send("withdrawals", withdrawal("w", null, { a: 1 }));
    expect(await read("decisions", 1)).toMatchObject([
      { id: "w", outcome: "InsufficientBalance", sequence: 1 },
    ]);
    const rejections = await read("rejected", 6);
    expect(rejections.filter(({ origin }) => origin.partition === home)).toMatchObject([
      { code: "malformed", bytes: "//4=", origin: { topic: `${prefix}.withdrawals`, offset: 0 } },
      { code: "malformed", message: "the record has no value" },
      {
        code: "wrong_topic",
        message: expect.stringContaining(`publish it to ${prefix}.settlements`),
      },
      { code: "unknown_field", id: "typo" },
      { code: "too_large", size: 1_040_000 },
    ]);
    expect(rejections.find(({ id }) => id === "lost")).toMatchObject({
      code: "wrong_partition",
      message: expect.stringContaining("murmur2_random"),
    });
    expect((await earmark(["verify", ...args])).status).toBe(0);
  });

  test("money from an embedded trial is not carried onto Kafka unasked", async () => {
    const { args, data } = system();
    await earmarkJson(["run", eventFile([settlement(1, { a: 5 })]), ...data]);
    const refused = await earmark(["scheduler", ...args]);
    expect([refused.status, refused.stderr]).toEqual([
      2,
      expect.stringContaining("--adopt-topics"),
    ]);
    const moved = await earmarkJson([
      "run",
      eventFile([withdrawal("w", null, { a: 5 })]),
      ...args,
      "--adopt-topics",
    ]);
    expect(verdicts(moved)).toEqual(["w SufficientBalance"]);
  });

  test("a changed partition count stops the scheduler, and keeps it stopped", async () => {
    const { prefix, args, services } = system();
    const { scheduler } = await services();
    await admin.createPartitions({
      topicPartitions: ["withdrawals", "settlements"].map((name) => ({
        topic: `${prefix}.${name}`,
        count: 2,
      })),
    });
    for (const { status, stderr } of [
      await scheduler.exited,
      await earmark(["scheduler", ...args]),
    ]) {
      expect([status, stderr]).toEqual([
        2,
        expect.stringContaining("the partition count has changed"),
      ]);
    }
  });

  test("input deleted before it was read stops the scheduler, until the loss is accepted", async () => {
    const { prefix, args, publish } = system();
    await publish(["1", "2", "3"].map((id) => withdrawal(id, null, { a: 1 })));
    // kafkajs deletes records only of a topic that it has looked up.
    await admin.fetchTopicOffsets(`${prefix}.withdrawals`);
    await admin.deleteTopicRecords({
      topic: `${prefix}.withdrawals`,
      partitions: [{ partition: 0, offset: "2" }],
    });
    const { status, stderr } = await earmark(["scheduler", ...args]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/offsets 0 to 1 of .* were deleted by retention/),
    ]);
    const ran = await earmarkJson([
      "run",
      eventFile([withdrawal("4", null, { a: 1 })]),
      ...args,
      "--accept-input-loss",
    ]);
    expect(ran).toMatchObject([{ id: "4", sequence: 2 }]);
  });

  test("an input topic made anew stops the scheduler, even once it has grown past the old offset", async () => {
    const { prefix, args, publish } = system();
    const topic = `${prefix}.withdrawals`;
    await earmarkJson(["run", eventFile([withdrawal("old", null, { a: 1 })]), ...args]);
    await admin.deleteTopics({ topics: [topic] });
    await eventually("the deletion", async () => !(await admin.listTopics()).includes(topic));
    await publish(["1", "2"].map((id) => withdrawal(id, null, { a: 1 })));
    const { status, stderr } = await earmark(["scheduler", ...args]);
    expect([status, stderr]).toEqual([1, expect.stringContaining("the topic was made anew")]);
  });

  test("a settlement of a million accounts is applied whole, and decides 100,000 waiting withdrawals", {
    timeout: 400_000,
  }, async () => {
    const { args } = system();
    const waiting = Array.from({ length: 100_000 }, (_, n) =>
      withdrawal(`w${n}`, 1, { [`account-${n * 10 + 9}`]: 1 + (n % 2) }),
    );
    const changes = Array.from({ length: 1_000_000 }, (_, n) => ({
      account: `account-${n}`,
      delta: "1",
    }));
    const ran = await earmarkJson([
      "run",
      eventFile([...waiting, { type: "settlement", version: 1, changes }]),
      ...args,
    ]);
    expect(ran.length).toBe(100_000);
    expect(
      ran.findIndex(
        ({ id, sequence, reason }, n) =>
          id !== `w${n}` || sequence !== n + 1 || (reason === null) !== (n % 2 === 0),
      ),
    ).toBe(-1);
    expect(
      (await earmark(["decisions", ...args, "--json"])).stdout ===
        `${ran.map((each) => JSON.stringify(each)).join("\n")}\n`,
    ).toBe(true);
  });

  test("the command line reaches Kafka over TLS and SASL, and never shows the password", async ({
    skip,
  }) => {
    skip(!broker.secure, "a given broker has no listener of ours with TLS and SASL");
    const { address, ca, username, password } = broker.secure;
    const caFile = join(temporaryDirectory(), "ca.pem");
    writeFileSync(caFile, ca);
    const args = [
      "run",
      eventFile(SCENARIO_EVENTS),
      ...system().args,
      "--kafka",
      address,
      "--kafka-ca",
      caFile,
      "--kafka-sasl",
      "scram-sha-512",
      "--kafka-username",
      username,
      "--json",
      "--log-level",
      "debug",
    ];
    const good = await earmark(args, { env: { EARMARK_KAFKA_PASSWORD: password } });
    expect(resultsOf(jsonLines(good.stdout))).toEqual(SCENARIO_RESULTS);
    const bad = await earmark(args, { env: { EARMARK_KAFKA_PASSWORD: `${password}!` } });
    expect(bad.status).toBe(2);
    expect(good.stderr + bad.stderr).not.toContain(password);
  });
});
