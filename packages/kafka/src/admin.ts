import { EarmarkError } from "@earmark/runtime";
import type { TopicSpec } from "@earmark/topic-store";
import { addressIn } from "./brokers.js";
import { type Cluster, listOffset } from "./cluster.js";
import { BrokerError, checked, MissingError, retrying } from "./faults.js";
import type { LinkSet } from "./link-set.js";
import { TOPIC_RESOURCE } from "./messages.js";
import { formatAddress, parseBrokers } from "./options.js";

const UNKNOWN_TOPIC = 3;
const NOT_CONTROLLER = 41;
const TOPIC_ALREADY_EXISTS = 36;
const BROKER_DEFAULT = -1;
const CREATE_TIMEOUT_MS = 10_000;

interface Requirement {
  readonly name: string;
  readonly value: string;
  readonly why: string;
}

const KEEP_EVERY_RECORD: Requirement = {
  name: "cleanup.policy",
  value: "delete",
  why: "compaction would keep only the last record of each ledger",
};

const REQUIREMENTS: Record<TopicSpec["role"], Requirement[]> = {
  input: [
    KEEP_EVERY_RECORD,
    {
      name: "message.timestamp.type",
      value: "LogAppendTime",
      why: "the order of inputs must come from the broker's clock, not from a producer's",
    },
  ],
  output: [KEEP_EVERY_RECORD],
  checkpoints: [
    { name: "cleanup.policy", value: "compact", why: "the last checkpoint must never expire" },
  ],
};

/** The open segment is never compacted, and by default it grows to a gigabyte. */
const SMALL_SEGMENTS = { name: "segment.bytes", value: String(64 * 1024 * 1024) };

export async function ensureTopic(
  cluster: Cluster,
  linkSet: LinkSet,
  spec: TopicSpec,
  partitions: number,
): Promise<void> {
  // Asking first lets a service run without the right to create topics.
  if ((await cluster.partitionCount(spec.name)) === 0)
    await create(cluster, linkSet, spec, partitions);
  await retrying(`check the settings of ${spec.name}`, cluster.signal, () => check(cluster, spec));
  await retrying(`use topic ${spec.name}`, cluster.signal, () =>
    probe(cluster, linkSet, spec.name),
  );
}

function create(
  cluster: Cluster,
  linkSet: LinkSet,
  spec: TopicSpec,
  partitions: number,
): Promise<void> {
  const topic = {
    topic: spec.name,
    numPartitions: partitions,
    replicationFactor: cluster.options.replicationFactor ?? BROKER_DEFAULT,
    configEntries: [
      ...REQUIREMENTS[spec.role],
      ...(spec.role === "checkpoints" ? [SMALL_SEGMENTS] : []),
    ],
  };
  return retrying(`create topic ${spec.name}`, linkSet.signal, async () => {
    const [metadata] = await cluster.brokers.metadata([]);
    const controller = addressIn(metadata, metadata.controllerId);
    if (!controller) throw new BrokerError(NOT_CONTROLLER);
    const request = { topics: [topic], timeout: CREATE_TIMEOUT_MS };
    const [result] = (await linkSet.link(controller).call("CreateTopics", request)).topicErrors;
    if (result?.errorCode === TOPIC_ALREADY_EXISTS) return;
    if (result?.errorCode) throw new BrokerError(result.errorCode, result.errorMessage);
    cluster.options.logger.info({ topic: spec.name, partitions }, "Created a topic");
  });
}

async function check(cluster: Cluster, { name: topic, role }: TopicSpec): Promise<void> {
  const requirements = REQUIREMENTS[role];
  const [answer] = await cluster.brokers.ask("DescribeConfigs", {
    resources: [
      { type: TOPIC_RESOURCE, name: topic, configNames: requirements.map(({ name }) => name) },
    ],
  });
  const entries = checked(answer?.resources[0]).configEntries;
  const actual = new Map(entries.map((entry) => [entry.configName, entry.configValue]));
  const unmet = requirements.filter(({ name, value }) => actual.get(name) !== value);
  if (unmet.length === 0) return;
  const faults = unmet.map(({ name, why }) => `${name}=${actual.get(name)}, but ${why}`);
  const servers = parseBrokers(cluster.options.brokers).map(formatAddress).join(",");
  const settings = unmet.map(({ name, value }) => `${name}=${value}`).join(",");
  throw new EarmarkError(
    "bad_configuration",
    `Topic ${topic} has ${faults.join("; and ")}. To cure it, run: kafka-configs.sh --bootstrap-server ${servers} --alter --entity-type topics --entity-name ${topic} --add-config ${settings}`,
  );
}

/** Succeeds once every partition's leader answers. The topic is known to exist. */
async function probe(cluster: Cluster, linkSet: LinkSet, topic: string): Promise<void> {
  const count = await cluster.partitionCount(topic);
  if (count === 0) throw new BrokerError(UNKNOWN_TOPIC);
  try {
    await Promise.all(
      Array.from({ length: count }, (_, at) =>
        cluster.leaders.use(linkSet, topic, at, (link, lead) => listOffset(link, lead, "end")),
      ),
    );
  } catch (error) {
    throw error instanceof MissingError ? new BrokerError(UNKNOWN_TOPIC) : error;
  }
}
