import type {
  ExclusiveWriter,
  GroupListener,
  Membership,
  OffsetKind,
  OffsetRange,
  OutgoingRecord,
  Reader,
  ReadPlace,
  TopicSpec,
  Topics,
} from "@earmark/topic-store";
import { alreadyClosed, checkSizes, checkSpecs } from "@earmark/topic-store";
import { ensureTopic } from "./admin.js";
import { lastCheckpoint, settledOffset } from "./checkpoints.js";
import { Cluster, epochEnd } from "./cluster.js";
import type { LinkSet } from "./link-set.js";
import { KafkaMembership, partitionsOf } from "./membership.js";
import { checkSasl, type KafkaOptions } from "./options.js";
import { Pace } from "./pace.js";
import { Publisher } from "./publisher.js";
import { KafkaReader } from "./reader.js";
import { openWriter } from "./writer.js";

export class KafkaTopics implements Topics {
  readonly #cluster: Cluster;
  readonly #publishers = new Map<string, Publisher>();
  readonly #paces = new Map<string, Pace>();
  readonly #closers = new Set<() => Promise<void>>();
  #closing: Promise<void> | undefined;

  constructor(options: KafkaOptions) {
    checkSasl(options.sasl);
    this.#cluster = new Cluster(options);
  }

  identity(): Promise<string> {
    return this.#cluster.identity();
  }

  async ensure(topics: readonly TopicSpec[], partitions: number): Promise<void> {
    checkSpecs(topics, partitions);
    const { linkSet, close } = this.#newLinks();
    try {
      for (const spec of topics) await ensureTopic(this.#cluster, linkSet, spec, partitions);
    } finally {
      await close();
    }
  }

  partitionCount(topic: string): Promise<number> {
    return this.#cluster.partitionCount(topic);
  }

  offset(topic: string, partition: number, kind: OffsetKind): Promise<number> {
    return this.#cluster.offset(topic, partition, kind);
  }

  epochEnd(topic: string, partition: number, epoch: number): Promise<number | null> {
    return this.#cluster.askLeader(topic, partition, (link, lead) => epochEnd(link, lead, epoch));
  }

  async publish(
    topic: string,
    partition: number,
    records: readonly OutgoingRecord[],
  ): Promise<OffsetRange[]> {
    if (this.#closing) throw alreadyClosed();
    checkSizes(topic, records);
    if (records.length === 0) return [];
    const name = `${topic}/${partition}`;
    const publisher = this.#publishers.get(name) ?? new Publisher(this.#cluster, topic, partition);
    this.#publishers.set(name, publisher);
    return publisher.publish(records);
  }

  reader(topic: string, partition: number, place?: ReadPlace): Reader {
    const reader = new KafkaReader(this.#cluster, topic, partition, place);
    return {
      fetch: (offset, waitMs) => reader.fetch(offset, waitMs),
      end: () => reader.end(),
      close: this.#track(() => reader.close()),
    };
  }

  async join(
    group: string,
    topics: readonly string[],
    listener: GroupListener,
  ): Promise<Membership> {
    await partitionsOf(this.#cluster, topics);
    if (this.#closing) throw alreadyClosed();
    const member = new KafkaMembership(this.#cluster, group, topics, listener);
    return {
      commit: (topic, partition, next) => member.commit(topic, partition, next),
      leave: this.#track(() => member.leave()),
    };
  }

  async exclusiveWriter(checkpointTopic: string, partition: number): Promise<ExclusiveWriter> {
    const { linkSet, close } = this.#newLinks();
    const name = `${checkpointTopic}/${partition}`;
    const pace = this.#paces.get(name) ?? new Pace();
    this.#paces.set(name, pace);
    try {
      const writer = await openWriter(this.#cluster, linkSet, checkpointTopic, partition, pace);
      return {
        checkpoint: writer.checkpoint,
        pace,
        commit: (batches, checkpoint) => writer.commit(batches, checkpoint),
        close,
      };
    } catch (error) {
      await close();
      throw error;
    }
  }

  async checkpoint(checkpointTopic: string, partition: number): Promise<Buffer | null> {
    if (partition >= (await this.partitionCount(checkpointTopic))) return null;
    const { stable } = await settledOffset(this.#cluster, checkpointTopic, partition);
    return lastCheckpoint(this.#cluster, checkpointTopic, partition, stable);
  }

  close(): Promise<void> {
    this.#closing ??= this.#shutDown();
    return this.#closing;
  }

  async #shutDown(): Promise<void> {
    await Promise.all([
      ...[...this.#closers].map((close) => close()),
      ...[...this.#publishers.values()].map((publisher) => publisher.close()),
    ]);
    this.#cluster.close();
  }

  #newLinks(): { linkSet: LinkSet; close(): Promise<void> } {
    if (this.#closing) throw alreadyClosed();
    const linkSet = this.#cluster.newLinks();
    return { linkSet, close: this.#track(async () => linkSet.close()) };
  }

  /** Has `close` called when the topics close, unless its owner calls it first. */
  #track(close: () => Promise<void>): () => Promise<void> {
    const tracked = (): Promise<void> => close().finally(() => this.#closers.delete(tracked));
    this.#closers.add(tracked);
    return tracked;
  }
}
