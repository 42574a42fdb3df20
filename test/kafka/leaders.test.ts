// Three brokers, whose leaders are paused, cut off and replaced.
import { skips, startPostgres } from "@earmark/infra";
import { silentLogger } from "@earmark/runtime";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { Cluster } from "../../packages/kafka/src/cluster.js";
import { CLEAN } from "../faults/audit.js";
import { brokersTrial, startThreeBrokers } from "../faults/brokers.js";
import { serversMissing } from "../faults/servers.js";
import { cleanUp, eventually } from "../support/cli.js";
import { alertsOn, promtoolMissing } from "./alerts.js";
import { ids, lastWords, openSystem, settlement, withAdmin, withdrawal } from "./support.js";

const CONTROLLER = 0;
/** Broker 1 coordinates, and leads all that a test does not give to broker 3, the victim. */
const USUAL = [1, 2, 3];
const VICTIM = 3;
const ON_VICTIM = [3, 2, 1];
const INTERNAL = ["__consumer_offsets", "__transaction_state"];

afterAll(cleanUp);

describe.skipIf(skips("The tests on three brokers", serversMissing(), promtoolMissing()))(
  "on three brokers",
  { timeout: 400_000 },
  () => {
    let kafka;
    let observer;
    const broker = (id) => kafka.brokers[id - 1];

    const state = (topic, isMet) =>
      eventually(`the state of ${topic}`, async () => {
        const [lead] = await observer.leaders.describe(topic).catch(() => []);
        return lead && isMet(lead);
      });
    const isWhole = ({ leader, replicas, inSync }) =>
      leader === replicas[0] && inSync.length === replicas.length;

    async function create(specs) {
      const topics = specs.map(([topic, replicas, settings]) => ({
        topic,
        replicaAssignment: [{ partition: 0, replicas }],
        configEntries: Object.entries(settings).map(([name, value]) => ({ name, value })),
      }));
      await withAdmin(kafka.address, (admin) =>
        admin.createTopics({ topics, waitForLeaders: false, timeout: 25_000 }),
      );
      for (const { topic } of topics) await state(topic, isWhole);
    }

    /** `placed` gives some topics other replicas than the usual, and more settings. */
    function system(context, placed = {}) {
      const stamped = { "message.timestamp.type": "LogAppendTime" };
      const needs = {
        withdrawals: stamped,
        settlements: stamped,
        checkpoints: { "cleanup.policy": "compact" },
      };
      const prepare = ({ prefix, ...names }) =>
        create(
          Object.entries(names).map(([which, topic]) => {
            const [replicas = USUAL, settings = {}] = placed[which] ?? [];
            return [topic, replicas, { ...needs[which], ...settings }];
          }),
        );
      return openSystem(context, kafka.address, { prepare });
    }

    beforeAll(async () => {
      kafka = await startThreeBrokers();
      const brokers = kafka.address.split(",");
      observer = new Cluster({ brokers, clientId: "test", logger: silentLogger });
      await eventually("three brokers", async () =>
        (await observer.brokers.metadata([])).every((answer) => answer.brokers.length === 3),
      );
      await create(INTERNAL.map((topic) => [topic, USUAL, { "cleanup.policy": "compact" }]));
    });
    afterEach(async () => {
      broker(VICTIM).child.signal("SIGCONT");
      kafka.network.mend();
      for (const topic of INTERNAL) await state(topic, isWhole);
    });
    afterAll(() => {
      observer?.close();
      return kafka?.stop();
    });

    test("a leader that wakes up deposed is not believed about where the settlements end", async (context) => {
      const { names, service, publish, read } = await system(context, { settlements: [ON_VICTIM] });
      const [scheduler] = await Promise.all([service("scheduler"), service("projector")]);
      await publish(settlement(1, 101), withdrawal("first"));
      await read("decisions", 1);

      // The scheduler sleeps through the election, so that only its question can save it.
      broker(VICTIM).child.signal("SIGSTOP");
      scheduler.child.kill("SIGSTOP");
      // And the broker is kept from the news, which it would otherwise race to hear.
      kafka.network.cut(VICTIM, CONTROLLER);
      await state(names.settlements, ({ leader }) => leader !== VICTIM);
      await publish(settlement(2, -100), withdrawal("second", 100));
      broker(VICTIM).child.signal("SIGCONT");
      scheduler.child.kill("SIGCONT");

      expect(await read("decisions", "second")).toMatchObject([
        { id: "first", outcome: "SufficientBalance" },
        { id: "second", outcome: "InsufficientBalance" },
      ]);

      // Nor does its short partition make a new scheduler think that the topic was replaced.
      await scheduler.stop();
      await service("scheduler", ["--kafka", broker(VICTIM).address]);
      await publish(withdrawal("third"));
      expect(ids(await read("decisions", "third"))).toEqual(["first", "second", "third"]);
    });

    test("a projector that starts at a broker which is cut off publishes nothing again", async (context) => {
      const { names, service, publish, read } = await system(context, { checkpoints: [ON_VICTIM] });
      const through = (id) => ["--kafka", broker(id).address];
      const project = async (id) => {
        const projector = await service("projector", through(1));
        await publish(withdrawal(id));
        await read("decisions", id);
        await projector.stop();
      };
      await service("scheduler", through(1));
      await project("first");
      kafka.network.cut(VICTIM, CONTROLLER);
      await state(names.checkpoints, ({ leader }) => leader !== VICTIM);
      await project("second");

      await service("projector", through(VICTIM));
      kafka.network.mend();
      await publish(withdrawal("third"));
      expect(ids(await read("decisions", "third"))).toEqual(["first", "second", "third"]);
    });

    test("an unclean election that replaces folded records stops the scheduler, and the next, until told", async (context) => {
      const lossy = { "min.insync.replicas": "1", "unclean.leader.election.enable": "true" };
      const { names, run, service, publish, read } = await system(context, {
        withdrawals: [[VICTIM, 2], lossy],
      });
      // With a session that outlasts its pause.
      const [scheduler] = await Promise.all([
        service("scheduler", ["--session-timeout-ms", 300_000]),
        service("projector"),
      ]);
      await publish(withdrawal("kept"));
      // These are acknowledged once the leader has given up on its follower.
      kafka.network.cut(2, VICTIM);
      await publish(withdrawal("lost 1"), withdrawal("lost 2"));
      await read("decisions", 3);

      scheduler.child.kill("SIGSTOP");
      kafka.network.cut(VICTIM, CONTROLLER);
      await state(names.withdrawals, ({ leader }) => leader === 2);
      kafka.network.mend();
      await state(names.withdrawals, isWhole);
      await publish(withdrawal("new 1"), withdrawal("new 2"), withdrawal("new 3"));
      scheduler.child.kill("SIGCONT");

      const complaint = /was truncated.*offsets 1 to 2 no longer hold.*--accept-input-loss/;
      expect(await lastWords(scheduler)).toMatch(complaint);
      expect(await lastWords(run(["scheduler"]))).toMatch(complaint);
      await service("scheduler", ["--accept-input-loss"]);
      expect(ids(await read("decisions", "new 3")).join()).toBe(
        "kept,lost 1,lost 2,new 1,new 2,new 3",
      );
    });

    test("after a clean change of leader, a former one that falls behind holds nothing up", async (context) => {
      const { names, service, publish, read } = await system(context, { withdrawals: [ON_VICTIM] });
      const [scheduler] = await Promise.all([service("scheduler"), service("projector")]);
      await publish(withdrawal("first"));
      await read("decisions", 1);
      const partitionAssignment = [{ partition: 0, replicas: [2, 3, 1] }];
      await withAdmin(kafka.address, (admin) =>
        admin.alterPartitionReassignments({
          topics: [{ topic: names.withdrawals, partitionAssignment }],
        }),
      );
      await state(names.withdrawals, ({ leader }) => leader === 2);
      await publish(withdrawal("second"));
      await read("decisions", 2);

      kafka.network.cut(VICTIM, 2);
      await publish(withdrawal("third"));
      expect(ids(await read("decisions", "third"))).toEqual(["first", "second", "third"]);

      // Two of three replicas can vouch for a leader, so losing sight of one stops nothing either.
      kafka.network.cut("earmark", VICTIM);
      await publish(settlement(1, 5), withdrawal("fourth"));
      expect((await read("decisions", "fourth")).at(-1).outcome).toBe("SufficientBalance");

      // Without its group, a scheduler is no standby.
      for (const id of USUAL) kafka.network.cut("earmark", id);
      await eventually("the loss to show", () => scheduler.metric("scheduler_cut_off"));
      expect(await scheduler.readiness()).toEqual({
        status: 503,
        body: expect.stringContaining("take part in group"),
      });
      expect(await alertsOn(scheduler)).toContain("EarmarkCutOff");
    });

    // The short form of `npm run faults -- --only brokers`, here so as to share the cluster.
    test("nothing is lost, repeated or overdrawn while leaders change under load", async (context) => {
      const postgres = await startPostgres({ own: true });
      context.onTestFinished(() => postgres.stop());
      const options = { seed: 1, withdrawals: 3000, faults: 3 };
      expect(await brokersTrial({ kafka, postgres }, options)).toMatchObject({
        withdrawals: 3000,
        findings: CLEAN,
        isVerified: true,
      });
    });
  },
);
