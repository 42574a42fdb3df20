export type Settings = Record<string, string | number | boolean>;

/** One small node that is quick to start and to form groups. */
export const SINGLE_NODE: Settings = {
  "offsets.topic.replication.factor": 1,
  "offsets.topic.num.partitions": 1,
  "transaction.state.log.replication.factor": 1,
  "transaction.state.log.min.isr": 1,
  "transaction.state.log.num.partitions": 1,
  "group.initial.rebalance.delay.ms": 0,
  "group.min.session.timeout.ms": 500,
  // A topic that a stray producer created would lack the settings that its role needs.
  "auto.create.topics.enable": false,
  "log.cleaner.dedupe.buffer.size": 8 * 1024 * 1024,
  "log.index.size.max.bytes": 1024 * 1024,
  "num.network.threads": 2,
  "num.io.threads": 4,
  "background.threads": 2,
};

/** What differs for a cluster of this many: up to three replicas, of which one may be away. */
export function replicated(brokers: number): Settings {
  const replicas = Math.min(3, brokers);
  const inSync = Math.max(1, replicas - 1);
  return {
    "default.replication.factor": replicas,
    "min.insync.replicas": inSync,
    "offsets.topic.replication.factor": replicas,
    "transaction.state.log.replication.factor": replicas,
    "transaction.state.log.min.isr": inSync,
  };
}

/** Java's properties format, which is Latin-1 with escapes. */
export function formatProperties(settings: Settings): string {
  const escaped = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return Object.entries(settings)
    .map(([name, value]) => `${name}=${String(value).replace(/[^ -~]|\\/g, escaped)}\n`)
    .join("");
}
