import { setTimeout as sleep } from "node:timers/promises";
import { type KafkaCluster, startKafkaCluster } from "@earmark/infra";
import { silentLogger } from "@earmark/runtime";
import { Cluster } from "../../packages/kafka/src/cluster.js";
import { withAdmin } from "../kafka/support.js";
import { Deployment } from "./deployment.js";
import type { Servers } from "./servers.js";
import type { Fault, Report, TrialOptions } from "./trial.js";
import { PARTITIONS } from "./workload.js";

/** Past an election, so that the load meets the former leader, its absence and its successor. */
const SHARE_MS = 10_000;
/** How long a fault lasts if nothing in the cluster marks its end. Past every session timeout. */
const OUTAGE_MS = 6000;
const SERVICES = "earmark";

/** Brokers that soon drop a replica which lags, and soon give a partition to its first replica. */
export function startThreeBrokers(): Promise<KafkaCluster> {
  const settings = {
    "replica.lag.time.max.ms": 5000,
    "leader.imbalance.check.interval.seconds": 1,
  };
  return startKafkaCluster({ brokers: 3, proxied: true, settings });
}

/** The services on three brokers, whose leaders are paused, cut off, killed and voted out. */
export async function brokersTrial(
  servers: Servers<KafkaCluster>,
  options: TrialOptions,
): Promise<Report> {
  const brokers = servers.kafka.address.split(",");
  const observer = new Cluster({ brokers, clientId: "test", logger: silentLogger });
  try {
    return await Deployment.endure(servers, options, (deployment) =>
      faultsOf(servers.kafka, observer, deployment),
    );
  } finally {
    observer.close();
  }
}

function faultsOf(kafka: KafkaCluster, observer: Cluster, deployment: Deployment) {
  const { network, controller } = kafka;
  const { schedulers, projectors, trial } = deployment;
  const ours = ["withdrawals", "settlements", "decisions", "checkpoints"];
  const topics = [...ours.map((name) => `earmark.${name}`), "__consumer_offsets"];

  const isWhole = async (topic: string): Promise<boolean> => {
    const leads = await observer.leaders.describe(topic);
    return leads.every(({ leader, replicas, inSync }) => leader === replicas[0] && inSync[2]);
  };
  const healed = () =>
    deployment.until("every replica to be in sync", async () =>
      (await Promise.all(topics.map(isWhole))).every(Boolean),
    );

  /** `strike` gets one partition's leader, and a way to wait for the partition to change. */
  const atLeaderOf =
    (topic: string, strike): Fault =>
    async (blocks) => {
      const partition = topic.startsWith("__") ? 0 : trial.random.between(0, PARTITIONS - 1);
      const state = async () => (await observer.leaders.describe(topic))[partition];
      const becomes = (what, isMet) => deployment.until(what, async () => isMet(await state()));
      await deployment.underLoad(async () => {
        await healed();
        const lead = await state();
        const deposed = () =>
          becomes("an election", ({ leader }) => leader > 0 && leader !== lead.leader);
        await strike({ broker: kafka.brokers[lead.leader - 1], lead, deposed, becomes });
        network.mend();
      }, SHARE_MS)(blocks);
      await healed();
    };

  /** It wakes with no way to hear of its successor, and goes on answering for a while. */
  const pause = async ({ broker, deposed }) => {
    broker.child.signal("SIGSTOP");
    network.cut(broker.id, controller.id);
    await deposed();
    broker.child.signal("SIGCONT");
    await sleep(OUTAGE_MS / 2);
  };
  const followerOf = ({ replicas, leader }) => replicas.find((id) => id !== leader);

  return {
    "SIGSTOP of a settlements leader": atLeaderOf("earmark.settlements", pause),
    "a checkpoints leader cut off from the controller, then kill -9 of both services": atLeaderOf(
      "earmark.checkpoints",
      async ({ broker, deposed }) => {
        network.cut(broker.id, controller.id);
        await deposed();
        await deployment.kill(schedulers, projectors);
        await sleep(OUTAGE_MS / 2);
      },
    ),
    "a clean election, after which the former leader falls behind": atLeaderOf(
      "earmark.withdrawals",
      async ({ broker, lead, deposed, becomes }) => {
        const { topic, partition } = lead;
        const replicas = [...lead.replicas.slice(1), lead.replicas[0]];
        await withAdmin(kafka.address, (admin) =>
          admin.alterPartitionReassignments({
            topics: [{ topic, partitionAssignment: [{ partition, replicas }] }],
          }),
        );
        await deposed();
        network.cut(broker.id, replicas[0]);
        await becomes("a replica to drop out", ({ inSync }) => !inSync.includes(broker.id));
      },
    ),
    "kill -9 of a decisions leader": atLeaderOf("earmark.decisions", async (at) => {
      await at.broker.kill();
      await at.deposed();
      await at.broker.start();
    }),
    "SIGSTOP of the groups' coordinator": atLeaderOf("__consumer_offsets", pause),
    "the services cut off from a settlements leader": atLeaderOf(
      "earmark.settlements",
      async ({ broker }) => {
        network.cut(SERVICES, broker.id);
        await sleep(OUTAGE_MS);
      },
    ),
    "a withdrawals leader cut off from its followers and the controller": atLeaderOf(
      "earmark.withdrawals",
      async ({ broker, lead, deposed }) => {
        for (const id of lead.replicas) network.cut(id, broker.id);
        network.cut(broker.id, controller.id);
        await deposed();
        await sleep(OUTAGE_MS / 2);
      },
    ),
    "restart of a withdrawals leader": atLeaderOf("earmark.withdrawals", ({ broker }) =>
      broker.start(),
    ),
    "SIGSTOP of a decisions follower, and kill -9 of a projector": atLeaderOf(
      "earmark.decisions",
      async ({ lead, becomes }) => {
        const { id, child } = kafka.brokers[followerOf(lead) - 1];
        child.signal("SIGSTOP");
        await deployment.kill(projectors);
        await becomes("a replica to drop out", ({ inSync }) => !inSync.includes(id));
        child.signal("SIGCONT");
      },
    ),
  };
}
