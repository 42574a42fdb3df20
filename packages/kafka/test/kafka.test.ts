import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import {
  findProgram,
  freePort,
  kafkaMissing,
  localKafkaMissing,
  skips,
  startKafka,
  startLocalKafka,
} from "@earmark/infra";
import { silentLogger } from "@earmark/runtime";
import kafkajs from "kafkajs";
import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import {
  closedAfterEach,
  create,
  eventually,
  failsWith,
  member,
  readAll,
  record,
  texts,
  topicsContract,
} from "../../topic-store/test/contract.js";
import { decompress } from "../src/compression.js";
import { openKafkaTopics } from "../src/index.js";
import { Wire } from "../src/kafkajs.js";
import { API, startProxy } from "./proxy.js";

// A producer may quietly send its batches uncompressed, which would prove nothing.
vi.mock("../src/compression.js", { spy: true });
const CODECS = ["gzip", "snappy", "lz4", "zstd"];
const codecsRead = () => decompress.mock.calls.map(([id]) => CODECS[id - 1]);
beforeEach(() => void decompress.mockClear());

const UNKNOWN_PRODUCER_ID = 59;
const given = Boolean(process.env.EARMARK_TEST_KAFKA);
const ownBrokerMissing = given
  ? { component: "a broker of its own", reason: "unset EARMARK_TEST_KAFKA.", optionalInCi: true }
  : localKafkaMissing();
const kcatMissing = findProgram("kcat") ? undefined : { component: "kcat", reason: "install it." };

async function feed(command, args, lines, env = {}) {
  const running = promisify(execFile)(command, args, { env: { ...process.env, ...env } });
  running.child.stdin.end(`${lines.join("\n")}\n`);
  await running;
}

test.each([[[]], [["localhost"]], [["kafka://host:9092"]], [["host:70000"]], [["a:secret@b:1"]]])(
  "the brokers %j are refused",
  async (brokers) => {
    const opening = openKafkaTopics({ brokers, logger: silentLogger });
    await failsWith(opening, "bad_configuration", /^(?!.*secret).*HOST:PORT/);
  },
);

describe.skipIf(skips("The Kafka adapter's suite", kafkaMissing()))("Kafka", () => {
  let kafka;
  let client;
  let admin;
  beforeAll(async () => {
    const settings = { "log.cleaner.backoff.ms": 200 };
    kafka = await (ownBrokerMissing ? startKafka : startLocalKafka)({ secure: true, settings });
    client = new kafkajs.Kafka({ brokers: kafka.address.split(","), logLevel: 0 });
  });
  afterAll(() => kafka?.stop());
  const open = closedAfterEach((options) =>
    openKafkaTopics({ brokers: kafka.address.split(","), logger: silentLogger, ...options }),
  );

  async function connected(part) {
    await part.connect();
    onTestFinished(() => part.disconnect());
    return part;
  }

  const foreignProducer = (options = {}) =>
    connected(
      client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner, ...options }),
    );

  async function createWith(topics, settings) {
    const topic = randomUUID();
    const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value }));
    admin = await connected(client.admin());
    await admin.createTopics({ topics: [{ topic, configEntries }], waitForLeaders: false });
    await eventually(() => topics.offset(topic, 0, "end"));
    return topic;
  }

  async function proxied(options = {}) {
    const proxy = await startProxy(kafka.address);
    onTestFinished(() => proxy.close());
    return { proxy, topics: await open({ brokers: [proxy.address], ...options }) };
  }

  describe("the contract", () => topicsContract(open));

  describe("reading", () => {
    test("aborted records never show, even beside a key of four zero bytes", async () => {
      const topics = await open();
      const topic = await create(topics, "input");
      const producer = await foreignProducer({ transactionalId: randomUUID() });
      const send = (transaction, value, key = Buffer.alloc(4)) =>
        transaction.send({ topic, messages: [{ key, value }] });
      const aborted = await producer.transaction();
      await send(aborted, "aborted 1");
      await topics.publish(topic, 0, [record("plain")]);
      await send(aborted, "aborted 2");

      const reader = topics.reader(topic, 0);
      expect(await reader.fetch(0, 20)).toEqual({ records: [], next: 0, stable: 0 });
      expect(await topics.offset(topic, 0, "stable")).toBe(0);
      expect(await topics.offset(topic, 0, "end")).toBe(3);

      await aborted.abort();
      const committed = await producer.transaction();
      await send(committed, "committed");
      await committed.commit();
      await eventually(async () => expect(await topics.offset(topic, 0, "stable")).toBe(6));
      expect(texts(await readAll(topics, topic))).toEqual(["plain", "committed"]);
      expect(texts(await readAll(topics, topic, 0, 2))).toEqual(["committed"]);
      expect(await reader.fetch(5, 0)).toEqual({ records: [], next: 6, stable: 6, epoch: 0 });
    });

    test("a reader from a place that the partition never had gives neither records nor its end", async () => {
      const topics = await open();
      const topic = await create(topics, "input");
      await topics.publish(topic, 0, [record("a"), record("b")]);
      expect(await topics.reader(topic, 0, { next: 1, epoch: 0 }).end()).toBe(2);
      const astray = topics.reader(topic, 0, { next: 1, epoch: 7 });
      await failsWith(astray.end(), "offset_out_of_range", /unclean leader election/);
      await failsWith(astray.fetch(1, 0), "offset_out_of_range", /unclean leader election/);
    });

    test("records that retention deleted are reported, not skipped", async () => {
      const topics = await open();
      const topic = await createWith(topics, {});
      await topics.publish(topic, 0, [record("a"), record("b")]);
      await admin.fetchTopicOffsets(topic);
      await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: "1" }] });
      expect(await topics.offset(topic, 0, "first")).toBe(1);
      await failsWith(topics.reader(topic, 0).fetch(0, 0), "offset_out_of_range");
      expect(texts(await readAll(topics, topic, 0, 1))).toEqual(["b"]);
    });

    describe.skipIf(skips("Reading librdkafka's batches", kcatMissing))("from kcat", () => {
      test.each(CODECS)("%s", async (codec) => {
        const topics = await open();
        const topic = await create(topics, "input");
        const lines = Array.from({ length: 5000 }, (_, line) => `${line}`.padEnd(80, codec));
        await feed("kcat", ["-P", "-b", kafka.address, "-t", topic, "-z", codec], lines);
        expect(texts(await readAll(topics, topic))).toEqual(lines);
        expect(codecsRead()).toContain(codec);
      });

      test("kcat reads our records, with their keys and headers", async () => {
        const topics = await open();
        const topic = await create(topics, "input");
        await topics.publish(topic, 0, [{ ...record("ä", "k"), headers: { h: "v" } }, record("b")]);
        const args = ["-C", "-e", "-b", kafka.address, "-t", topic, "-f", "%k|%s|%h\n"];
        expect((await promisify(execFile)("kcat", args)).stdout).toBe("k|ä|h=v\nmain|b|\n");
      });
    });
  });

  describe("topics", () => {
    test("an input stamped by its producers is refused, with the cure", async () => {
      const topics = await open();
      const name = await createWith(topics, { "cleanup.policy": "compact,delete" });
      const cure = `--alter --entity-type topics --entity-name ${name} --add-config cleanup.policy=delete,message.timestamp.type=LogAppendTime$`;
      await failsWith(
        topics.ensure([{ name, role: "input" }], 1),
        "bad_configuration",
        RegExp(cure),
      );
    });

    test("more replicas than brokers is a fault of configuration", async () => {
      const topics = await open({ replicationFactor: 99 });
      await failsWith(create(topics, "input"), "bad_configuration", /replication factor/i);
    });

    test("batches shrink to a topic's lower limit, and a record above it is too large", async () => {
      const topics = await open();
      const topic = await createWith(topics, { "max.message.bytes": "5000" });
      const lines = Array.from({ length: 50 }, (_, line) => `${line}`.padEnd(1000));
      const records = lines.map((line) => record(line));
      expect(await topics.publish(topic, 0, records)).toEqual([{ first: 0, end: 50 }]);
      const large = record("x".repeat(6000));
      await failsWith(topics.publish(topic, 0, [large]), "too_large", /max.message.bytes/);
      await failsWith(topics.publish(topic, 0, [record("half"), large]), "outcome_unknown");
      expect(texts(await readAll(topics, topic))).toEqual([...lines, "half"]);
    });
  });

  describe("on a bad network", () => {
    test("a publish whose answer is lost is retried, and lands once", async () => {
      const { proxy, topics } = await proxied();
      const topic = await create(topics, "input");
      await topics.publish(topic, 0, [record("a")]);
      let lost = 0;
      proxy.loses = (api) => api === API.produce && ++lost <= 2;
      expect(await topics.publish(topic, 0, [record("b")])).toEqual([{ first: 1, end: 2 }]);
      expect(lost).toBe(3);
      expect(texts(await readAll(topics, topic))).toEqual(["a", "b"]);
    });

    test("an unanswered publish is unknown, an unsent one unavailable, and neither hides the next", async () => {
      const { proxy, topics } = await proxied();
      const topic = await create(topics, "input");
      let queued;
      proxy.loses = (api) => {
        if (api !== API.produce) return false;
        queued ??= failsWith(topics.publish(topic, 0, [record("b")]), "unavailable");
        return true;
      };
      const nowhere = await open({ brokers: [`127.0.0.1:${await freePort()}`] });
      await Promise.all([
        failsWith(topics.publish(topic, 0, [record("a")]), "outcome_unknown"),
        failsWith(
          nowhere.publish(topic, 0, [record("x")]),
          "unavailable",
          /127.0.0.1.*ECONNREFUSED/,
        ),
      ]);
      await queued;
      proxy.loses = () => false;
      await topics.publish(topic, 0, [record("c")]);
      expect(texts(await readAll(topics, topic))).toEqual(["a", "c"]);
    });

    test("the next writer's checkpoint tells what became of a commit in doubt", async () => {
      const { proxy, topics } = await proxied();
      const topic = await create(topics, "output");
      const checkpoints = await create(topics, "checkpoints");
      const writer = await topics.exclusiveWriter(checkpoints, 0);
      proxy.loses = (api) => api === API.endTransaction;
      const commit = writer.commit([{ topic, records: [record("a")] }], Buffer.from("1"));
      await failsWith(commit, "outcome_unknown");
      expect((await topics.exclusiveWriter(checkpoints, 0)).checkpoint).toEqual(Buffer.from("1"));
      expect(texts(await readAll(topics, topic))).toEqual(["a"]);
    });

    test("a writer that dies before its commit leaves nothing, however often", async () => {
      const topics = await open();
      const topic = await create(topics, "output");
      const checkpoints = await create(topics, "checkpoints");
      await (await topics.exclusiveWriter(checkpoints, 0)).commit([], Buffer.from("kept"));
      const { proxy, topics: doomed } = await proxied();
      for (let round = 0; round < 4; round++) {
        const writer = await doomed.exclusiveWriter(checkpoints, 0);
        expect(writer.checkpoint).toEqual(Buffer.from("kept"));
        let answers = 0;
        proxy.loses = (api) => {
          if (api === API.produce && ++answers === 2) void writer.close();
          return false;
        };
        const commit = writer.commit([{ topic, records: [record("lost")] }], Buffer.from("lost"));
        await failsWith(commit, "unavailable");
      }
      expect((await topics.exclusiveWriter(checkpoints, 0)).checkpoint).toEqual(
        Buffer.from("kept"),
      );
      expect(await topics.offset(topic, 0, "end")).toBeGreaterThanOrEqual(8);
      expect(await readAll(topics, topic)).toEqual([]);
    });

    test("a member that is cut off gives up its partitions, and later rejoins", async () => {
      const options = { sessionTimeoutMs: kafka.child ? 1500 : 6000 };
      const { proxy, topics } = await proxied(options);
      const names = [await create(topics, "input", 2)];
      const group = randomUUID();
      const cutOff = await member(topics, group, names);
      const other = await member(await open(options), group, names);
      const shared = () => expect([cutOff.owned, other.owned].sort()).toEqual([[0], [1]]);
      await eventually(shared);
      proxy.cut();
      await eventually(() => expect([cutOff.owned, other.owned]).toEqual([[], [0, 1]]));
      proxy.down = false;
      await eventually(shared);
    });
  });

  describe("groups", () => {
    test("lag monitors see the offsets committed, and who owns each topic's partitions", async () => {
      const topics = await open();
      const names = [await create(topics, "input"), await create(topics, "input")];
      const groupId = randomUUID();
      const joined = await member(topics, groupId, names);
      await eventually(() => expect(joined.owned).toEqual([0]));
      admin = await connected(client.admin());
      await eventually(async () => {
        await Promise.all(names.map((name, index) => joined.membership.commit(name, 0, 7 + index)));
        const offsets = await admin.fetchOffsets({ groupId, topics: names });
        const byTopic = new Map(
          offsets.map(({ topic, partitions }) => [topic, partitions[0].offset]),
        );
        expect(names.map((name) => byTopic.get(name))).toEqual(["7", "8"]);
      });
      const [{ memberAssignment }] = (await admin.describeGroups([groupId])).groups[0].members;
      expect(kafkajs.AssignerProtocol.MemberAssignment.decode(memberAssignment).assignment).toEqual(
        Object.fromEntries(names.map((name) => [name, [0]])),
      );
    });

    test("a member takes a living owner's partition only once it is warm for it", async () => {
      const topics = await open();
      const names = [await create(topics, "input", 2)];
      const group = randomUUID();
      const owner = await member(topics, group, names);
      await eventually(() => expect(owner.owned).toEqual([0, 1]));
      const [shares, warm] = [[], []];
      const assigned = (owned, standby) => shares.push({ owned, standby });
      await topics.join(group, names, { assigned, warm: () => warm, failed: expect.unreachable });
      await eventually(() => expect(shares).toEqual([{ owned: [], standby: [0, 1] }]));
      warm.push(0, 1);
      await eventually(() => expect(shares.at(-1)).toEqual({ owned: [1], standby: [0] }));
    });

    test("a session timeout that the broker refuses ends the membership", async () => {
      const topics = await open({ sessionTimeoutMs: 2_000_000_000 });
      const joined = await member(topics, randomUUID(), [await create(topics, "input")]);
      await eventually(() => expect(joined.failure?.code).toBe("bad_configuration"));
      expect(joined.failure.message).toMatch(/session.timeout/);
    });
  });

  test("an idle connection sets no timers", async () => {
    const topics = await open();
    await topics.publish(await create(topics, "input"), 0, [record("a")]);
    const timers = vi.spyOn(globalThis, "setTimeout");
    onTestFinished(() => timers.mockRestore());
    await sleep(200);
    expect(timers.mock.calls.filter(([, ms]) => !(ms > 1))).toEqual([]);
  });

  describe.skipIf(skips("Kafka's TLS, SASL and restart tests", ownBrokerMissing))(
    "our own broker",
    () => {
      const secured = (mechanism, changes = {}) => {
        const { address, ca, username, password } = kafka.secure;
        return {
          brokers: [address],
          ssl: { ca },
          sasl: { mechanism, username, password },
          ...changes,
        };
      };

      test("batches from the Java producer are read, in every compression", async () => {
        const topics = await open();
        const lines = Array.from({ length: 5000 }, (_, line) => `${line}`.padEnd(80, "java"));
        const roundTrip = async (codec) => {
          const topic = await create(topics, "input");
          const args = [
            ...["-Xmx128m", "-XX:TieredStopAtLevel=1", "org.apache.kafka.tools.ConsoleProducer"],
            ...["--bootstrap-server", kafka.address, "--topic", topic],
            ...["--compression-codec", codec, "--batch-size", "500000"],
          ];
          await feed(kafka.java, args, lines, { CLASSPATH: kafka.classpath });
          expect(texts(await readAll(topics, topic)), codec).toEqual(lines);
        };
        await Promise.all(CODECS.map(roundTrip));
        expect(codecsRead()).toEqual(expect.arrayContaining(CODECS));
      });

      test("a reader crosses the gaps that compaction leaves", async () => {
        const topics = await open();
        const topic = await createWith(topics, {
          "cleanup.policy": "compact",
          "segment.ms": "1",
          "min.cleanable.dirty.ratio": "0",
        });
        await topics.publish(topic, 0, [
          record("kept", "a"),
          record("old", "b"),
          record("old", "c"),
        ]);
        await topics.publish(topic, 0, [record("new", "b"), record("new", "c")]);
        await eventually(async () => {
          await topics.publish(topic, 0, [record("filler", "d")]);
          const offsets = (await readAll(topics, topic)).map(({ offset }) => offset);
          expect(offsets.slice(0, 3)).toEqual([0, 3, 4]);
        });
        expect((await readAll(topics, topic, 0, 1))[0].offset).toBe(3);
      });

      test.each(["plain", "scram-sha-256", "scram-sha-512"])(
        "TLS with SASL %s",
        async (mechanism) => {
          const topics = await open(secured(mechanism));
          const topic = await create(topics, "input");
          await topics.publish(topic, 0, [record("a")]);
          expect(texts(await readAll(topics, topic))).toEqual(["a"]);

          const said = [];
          const say = (...line) => said.push(line);
          const logger = { debug: say, info: say, warn: say, error: say, child: () => logger };
          const sasl = { mechanism, username: kafka.secure.username, password: "hunter2" };
          const refused = await open(secured(mechanism, { sasl, logger }));
          const error = await refused.identity().catch((failure) => failure);
          expect(error).toMatchObject({
            code: "bad_configuration",
            message: expect.stringMatching(/SASL/),
          });
          expect(JSON.stringify([said, error.stack])).not.toContain("hunter2");
        },
      );

      test("a connection authenticates again, with a new token, before its session ends", async () => {
        const { username, signToken } = kafka.secure;
        let tokens = 0;
        const tokenProvider = () => {
          tokens++;
          return { value: signToken(username, 10), expiresInMs: 10_000 };
        };
        const topics = await open(
          secured("oauthbearer", { sasl: { mechanism: "oauthbearer", tokenProvider } }),
        );
        const topic = await create(topics, "input");
        await topics.publish(topic, 0, [record("a")]);
        const [opened, authenticated] = ["open", "authenticate"].map((name) =>
          vi.spyOn(Wire.prototype, name),
        );
        onTestFinished(() => [opened, authenticated].forEach((spy) => void spy.mockRestore()));
        const firstExpiry = Date.now() + 11_000;
        while (Date.now() < firstExpiry) {
          await topics.publish(topic, 0, [record("a")]);
          await sleep(200);
        }
        expect(tokens).toBeGreaterThan(1);
        // Beyond the one authentication that a new connection would have made.
        expect(authenticated.mock.calls.length).toBeGreaterThan(opened.mock.calls.length);
      });

      test("a producer that the broker has forgotten is replaced, and its call succeeds", async () => {
        const topics = await open();
        const topic = await create(topics, "input");
        await topics.publish(topic, 0, [record("a")]);
        // A stand-in for the answer to one that has been idle for a day.
        const refusal = { topics: [{ partitions: [{ errorCode: UNKNOWN_PRODUCER_ID }] }] };
        const send = vi.spyOn(Wire.prototype, "send").mockResolvedValueOnce(refusal);
        onTestFinished(() => send.mockRestore());
        await topics.publish(topic, 0, [record("b")]);
        expect(send.mock.calls.slice(0, 2).map(([api]) => api)).toEqual([
          "Produce",
          "InitProducerId",
        ]);
        expect(texts(await readAll(topics, topic))).toEqual(["a", "b"]);
      });

      test("security settings that do not match the listener are named", async () => {
        const fails = async (changes, code, message) =>
          failsWith((await open(secured("plain", changes))).identity(), code, message);
        await Promise.all([
          fails({ ssl: true }, "bad_configuration", /TLS.*self.signed/),
          fails({ ssl: { key: "junk", cert: "junk" } }, "bad_configuration", /TLS settings/),
          fails({ ssl: false, brokers: [kafka.address] }, "bad_configuration", /SASL/),
          fails({ ssl: false }, "unavailable", /TLS and SASL/),
          fails({ sasl: undefined }, "unavailable", /TLS and SASL/),
        ]);
      });

      test("records, checkpoints and membership outlast a crash of the broker", async () => {
        const topics = await open({ sessionTimeoutMs: 1000 });
        const topic = await create(topics, "input");
        const checkpoints = await create(topics, "checkpoints");
        const identity = await topics.identity();
        const reader = topics.reader(topic, 0);
        await topics.publish(topic, 0, [record("before")]);
        await (await topics.exclusiveWriter(checkpoints, 0)).commit([], Buffer.from("1"));
        const joined = await member(topics, randomUUID(), [topic]);
        await eventually(() => expect(joined.owned).toEqual([0]));
        await reader.fetch(0, 0);

        await kafka.kill();
        await eventually(() => expect(joined.owned).toEqual([]));
        await kafka.restart();

        await eventually(() => expect(joined.owned).toEqual([0]));
        await topics.publish(topic, 0, [record("after")]);
        expect(texts((await reader.fetch(0, 0)).records)).toEqual(["before", "after"]);
        expect((await topics.exclusiveWriter(checkpoints, 0)).checkpoint).toEqual(Buffer.from("1"));
        expect([await topics.identity(), joined.failure]).toEqual([identity, undefined]);
      });
    },
  );
});
