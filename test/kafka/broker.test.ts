// One broker, and what producers, operators and quotas can do to it.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { localKafkaMissing, runKafkaTool, skips, startLocalKafka } from "@earmark/infra";
import { silentLogger } from "@earmark/runtime";
import { partitionFor } from "@earmark/topic-store";
import kafkajs from "kafkajs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Cluster } from "../../packages/kafka/src/cluster.js";
import { plainBatch, sealed } from "../../packages/kafka/test/batches.js";
import { builtRelease, releaseMissing } from "../release/build.js";
import { cleanUp, eventually } from "../support/cli.js";
import { accessTests, asUser, USERS } from "./access.js";
import { alertsOn, promtoolMissing } from "./alerts.js";
import {
  ids,
  kafkaJs,
  lastWords,
  monitorAt,
  openSystem,
  settlement,
  withAdmin,
  withdrawal,
} from "./support.js";

const GZIP = 1;
const QUOTA_USERS = ["in-many-commits", "in-one-commit"];

afterAll(cleanUp);

describe.skipIf(skips("The tests on a broker of our own", localKafkaMissing(), promtoolMissing()))(
  "on one broker",
  { timeout: 400_000 },
  () => {
    let kafka;
    beforeAll(async () => {
      kafka = await startLocalKafka({
        secure: true,
        restrictedUsers: [...USERS, ...QUOTA_USERS],
        // By default a transaction may outlast its timeout by 10 s, and so get through by luck.
        settings: { "transaction.abort.timed.out.transaction.cleanup.interval.ms": 500 },
      });
    });
    afterAll(() => kafka?.stop());
    const system = (context, options?) => openSystem(context, kafka.address, options);

    async function producer({ onTestFinished }, options = {}) {
      const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
      const made = kafkaJs(kafka.address).producer({ createPartitioner, ...options });
      await made.connect();
      onTestFinished(() => made.disconnect());
      return made;
    }
    const message = (event, more = {}) => ({ key: "main", value: JSON.stringify(event), ...more });

    // These spend most of their time waiting, so they do it together.
    describe.concurrent("what holds it up", () => {
      test.for(QUOTA_USERS)(
        "under a produce quota, a backlog %s gets through",
        async (user, context) => {
          const { service, run, publish, read } = await system(context);
          await runKafkaTool(kafka, "kafka.admin.ConfigCommand", [
            ...["--bootstrap-server", kafka.address, "--alter", "--entity-type", "users"],
            // A full batch then earns a wait of over 20 s, which is all that a transaction usually has.
            ...["--entity-name", user, "--add-config", "producer_byte_rate=31000"],
          ]);
          await grantEverything(user);
          const scheduler = await service("scheduler");
          const metadata = { padding: "x".repeat(3000) };
          const version = user === "in-one-commit" ? 1 : undefined;
          // Their decisions nearly fill two batches.
          const sent = Array.from({ length: 620 }, (_, n) =>
            withdrawal(`w${n}`, 1, { version, metadata }),
          );
          const atOnce = version ? sent.length : 20;
          for (let from = 0; from < sent.length; from += atOnce) {
            await publish(...sent.slice(from, from + atOnce));
            const lag = () =>
              scheduler.metric(
                version ? "waiting_withdrawals" : 'schedule_outcomes_total{outcome="Insuff',
              );
            await eventually("their commit", async () => (await lag()) === from + atOnce);
          }
          await publish(settlement(1, 1000));

          const projector = run(["projector", ...asUser(kafka, user)]);
          expect(ids(await read("decisions", sent.length, { deadlineMs: 240_000 }))).toEqual(
            ids(sent),
          );
          // A commit is never split, so it takes a second try, with a longer timeout.
          const tries = projector.stderr.match(/quota would keep a transaction/g) ?? [];
          expect(tries.length > 0).toBe(user === "in-one-commit");
        },
      );

      test("an application's open transaction shows in readiness and the metrics, until it ends", async (context) => {
        const { prefix, names, service, publish, read } = await system(context);
        const [scheduler] = await Promise.all([service("scheduler"), service("projector")]);
        const options = { transactionalId: prefix, transactionTimeout: 300_000 };
        const open = await (await producer(context, options)).transaction();
        await open.send({ topic: names.withdrawals, messages: [message(withdrawal("open"))] });
        await publish(withdrawal("behind"));

        const cause = `transaction is open on ${names.withdrawals} from offset 0`;
        await eventually("a 503 with the cause", async () => {
          const { status, body } = await scheduler.readiness();
          return status === 503 && body.includes(cause);
        });
        expect(await scheduler.metric("scheduler_stalled")).toBe(1);
        expect(await scheduler.metric("scheduler_oldest_waiting_seconds")).toBeGreaterThan(10);
        expect(await scheduler.metric("input_lag_records.*withdrawals")).toBe(2);
        expect(await alertsOn(scheduler)).toContain("EarmarkInputStalled");

        await open.commit();
        expect(ids(await read("decisions", 2))).toEqual(["open", "behind"]);
        await eventually("readiness", async () => (await scheduler.readiness()).status === 200);
        expect(await scheduler.metric("scheduler_stalled")).toBe(0);
        expect(await alertsOn(scheduler)).not.toContain("EarmarkInputStalled");
      });

      accessTests(() => kafka, system);
    });

    function grantEverything(user) {
      const { AclResourceTypes: types, AclOperationTypes, AclPermissionTypes } = kafkajs;
      const acl = [types.TOPIC, types.GROUP, types.TRANSACTIONAL_ID].map((resourceType) => ({
        resourceType,
        resourceName: "*",
        resourcePatternType: kafkajs.ResourcePatternTypes.LITERAL,
        principal: `User:${user}`,
        host: "*",
        operation: AclOperationTypes.ALL,
        permissionType: AclPermissionTypes.ALLOW,
      }));
      return withAdmin(kafka.address, (admin) => admin.createAcls({ acl }));
    }

    test("a batch that cannot be read is rejected with its offsets, and stops nothing", async (context) => {
      const { names, service, publish, read } = await system(context);
      const cluster = new Cluster({ brokers: [kafka.address], logger: silentLogger });
      const links = cluster.newLinks();
      context.onTestFinished(() => [links, cluster].forEach((each) => void each.close()));
      const sendGzipped = async (topic, values, stray = "") => {
        const plain = plainBatch(values);
        const body = Buffer.concat([gzipSync(plain.body), Buffer.from(stray)]);
        const batch = sealed(plain.batch, { body, codec: GZIP });
        const request = { topic, partition: 0, transactionalId: null, timeout: 60_000, batch };
        const { topics } = await cluster.leaders.use(links, topic, 0, (link) =>
          link.call("Produce", request, 90_000),
        );
        expect(topics[0].partitions[0].errorCode).toBe(0);
      };
      const json = (event) => Buffer.from(JSON.stringify(event));
      await sendGzipped(names.withdrawals, Array(130).fill(Buffer.alloc(2 ** 20)));
      await sendGzipped(names.withdrawals, [withdrawal("a"), withdrawal("b")].map(json), "stray");
      await publish(settlement(1, 5), { ...settlement(1, 5), ledger: "other" });
      await publish(withdrawal("after"));

      const [scheduler] = await Promise.all([service("scheduler"), service("projector")]);
      expect(await read("decisions", 1)).toMatchObject([
        { id: "after", outcome: "SufficientBalance" },
      ]);
      await sendGzipped(names.settlements, [json(settlement(2, -4))], "stray");
      const rejected = (await read("rejected", 3)).map(
        ({ origin, message }) => `${origin.topic} ${message}`,
      );
      expect(rejected).toEqual([
        expect.stringMatching(
          /withdrawals the batch at offsets 0 to 129 cannot be read.*larger than/,
        ),
        expect.stringMatching(
          /withdrawals the batch at offsets 130 to 131 cannot be read: its gzip/,
        ),
        expect.stringMatching(/settlements the batch at offsets 2 to 2 cannot be read/),
      ]);
      // Nobody can tell whose settlements it held.
      const alarms = (await read("activity", 1)).filter(({ type }) => type === "Alarm");
      expect(alarms).toMatchObject([
        { code: "ledger_in_doubt", ledger: "main" },
        { code: "ledger_in_doubt", ledger: "other" },
      ]);

      // The last thing folded is then no record, and the next start must still find its place.
      await scheduler.stop();
      await service("scheduler", ["--fail-closed"]);
      const changes = [{ account: "ann", balance: "2" }];
      await publish(
        withdrawal("doubted"),
        { type: "resync", id: "r", version: 2, changes },
        withdrawal("later"),
        withdrawal("still doubted", 1, { ledger: "other" }),
      );
      expect((await read("rejected", 5)).slice(3)).toMatchObject([
        { id: "doubted", code: "ledger_in_doubt" },
        { id: "still doubted", code: "ledger_in_doubt" },
      ]);
      expect(await read("decisions", 2)).toMatchObject([
        { id: "after" },
        { id: "later", outcome: "SufficientBalance" },
      ]);
    });

    test.for([
      ["stops no hold from expiring", -1],
      ["does not change the order", 56],
    ])("a timestamp that a producer left %s", async ([, settledInMinutes], context) => {
      const early = await producer(context);
      const prepare = (names, topics) =>
        withAdmin(kafka.address, async (admin) => {
          const inputs = [names.settlements, names.withdrawals];
          await admin.createTopics({
            topics: inputs.map((topic) => ({ topic })),
            waitForLeaders: false,
          });
          const send = (topic, event, minutes) =>
            early.send({
              topic,
              messages: [message(event, { timestamp: `${Date.now() + minutes * 60_000}` })],
            });
          await send(names.settlements, settlement(1, 10), settledInMinutes);
          await send(names.withdrawals, withdrawal("old"), 55);
          const configEntries = [{ name: "message.timestamp.type", value: "LogAppendTime" }];
          const type = kafkajs.ConfigResourceTypes.TOPIC;
          await admin.alterConfigs({
            resources: inputs.map((name) => ({ type, name, configEntries })),
          });
          const specs = inputs.map((name) => ({ name, role: "input" }));
          await eventually("the setting", () =>
            topics.ensure(specs, 1).then(
              () => true,
              () => false,
            ),
          );
        });
      const { service, publish, read } = await system(context, { prepare });
      await Promise.all([service("scheduler"), service("projector")]);
      await publish(withdrawal("held", 1, { holdMs: 500 }));

      const decisions = await read("decisions", 2);
      expect(decisions.map(({ id, outcome }) => `${id} ${outcome}`)).toEqual([
        "old SufficientBalance",
        "held SufficientBalance",
      ]);
      expect((await read("activity", "held")).at(-1)).toMatchObject({
        id: "held",
        state: "expired",
      });
      expect(decisions[0].decidedAt).toBeLessThanOrEqual(Date.now());
    });

    test("without its checkpoints, a projector finds its place from the outputs, or refuses to start", async (context) => {
      const { names, topics, run, service, publish, read } = await system(context);
      const remove = async (topic) => {
        await withAdmin(kafka.address, (admin) => admin.deleteTopics({ topics: [topic] }));
        await eventually("the deletion", async () => (await topics.partitionCount(topic)) === 0);
      };
      const [first] = await Promise.all([
        service("projector", ["--format", "json"]),
        service("scheduler"),
      ]);
      await publish(settlement(1, 5), withdrawal("first"));
      await read("decisions", 1);
      await first.stop();
      await publish(withdrawal("second"));

      await remove(names.checkpoints);
      const second = await service("projector");
      expect(ids(await read("decisions", "second"))).toEqual(["first", "second"]);
      expect(await read("activity", 2)).toHaveLength(2);
      await second.stop();

      await remove(names.checkpoints);
      await withAdmin(kafka.address, async (admin) => {
        await admin.fetchTopicOffsets(names.decisions);
        const partitions = [{ partition: 0, offset: "-1" }];
        await admin.deleteTopicRecords({ topic: names.decisions, partitions });
      });
      expect(await lastWords(run(["projector"]))).toMatch(/has no checkpoint.*published twice/);
    });

    test.skipIf(skips("the rolling upgrade", releaseMissing()))(
      "the first release's services share their groups with today's, and hand over to them",
      async (context) => {
        const { service, publish, read } = await system(context, { partitions: 2 });
        const program = join(await builtRelease(), "dist", "earmark.js");
        const names = ["projector", "scheduler"];
        const older = await Promise.all(names.map((name) => service(name, [], { program })));
        const ledgers = [0, 1].map((at) => [..."abcdef"].find((l) => partitionFor(l, 2) === at));
        const sent = [];
        const decide = async (id) => {
          sent.push(id);
          await publish(...ledgers.map((ledger) => withdrawal(id, 1, { ledger })));
          for (const partition of [0, 1])
            expect(ids(await read("decisions", id, { partition }))).toEqual(sent);
        };

        await decide("before");
        for (const [index, name] of names.entries()) {
          await service(name);
          await decide(`with both kinds of ${name}`);
          expect(await older[index].stop()).toMatchObject({ status: 0 });
          await decide(`with today's ${name}`);
        }
      },
    );

    test("a restart moves only the stopped scheduler's partitions, each to one that is warm for it", async (context) => {
      const { run, publish } = await system(context, { partitions: 6 });
      const lines = ({ stderr }) =>
        stderr
          .split("\n")
          .slice(0, -1)
          .filter((line) => line[0] === "{")
          .map((line) => JSON.parse(line));
      const share = (scheduler) => lines(scheduler).findLast(({ partitions }) => partitions);
      const begin = async () => {
        const running = run(["scheduler", "--metrics-port", 0, "--session-timeout-ms", 60_000]);
        return Object.assign(running, monitorAt((await running.logged("serving metrics")).port));
      };
      const evenly = (schedulers) =>
        eventually("even shares, each with a warm standby", async () =>
          schedulers.every((each) => {
            const { partitions = [], standby = [] } = share(each) ?? {};
            const said = (msg) => (partition) =>
              lines(each).findLast(
                (line) => line.partition === partition && /^(warm|deciding)$/.test(line.msg),
              )?.msg === msg;
            const size = 6 / schedulers.length;
            return (
              partitions.length === size &&
              partitions.every(said("deciding")) &&
              standby.length > 0 &&
              standby.every(said("warm"))
            );
          }),
        );
      const ledgers = Array.from({ length: 40 }, (_, n) => `l${n}`);
      expect(new Set(ledgers.map((ledger) => partitionFor(ledger, 6))).size).toBe(6);
      await publish(...ledgers.map((ledger) => withdrawal("w", 1, { ledger })));
      const [leaver, ...stayers] = await Promise.all([begin(), begin(), begin()]);
      await evenly([leaver, ...stayers]);
      const before = [leaver, ...stayers].map((each) => share(each).partitions);
      const marks = stayers.map((each) => lines(each).length);

      await leaver.stop();
      await evenly(stayers);
      const returned = await begin();
      await evenly([returned, ...stayers]);

      expect([returned, ...stayers].map((each) => share(each).partitions)).toEqual(before);
      const since = stayers.flatMap((each, index) => lines(each).slice(marks[index]));
      const turns = [...since, ...lines(returned)].filter(({ msg }) => msg === "deciding");
      expect([...new Set(turns.map(({ partition }) => partition))].sort()).toEqual(before[0]);
      expect(turns.filter(({ wasWarm }) => !wasWarm)).toEqual([]);
      await eventually("readiness", async () => (await returned.readiness()).status === 200);
    });
  },
);
