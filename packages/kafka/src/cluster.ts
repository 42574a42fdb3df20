import type { OffsetKind } from "@earmark/topic-store";
import { noSuchPartition } from "@earmark/topic-store";
import { BrokerError, checked, LinkError, MissingError, retrying } from "./faults.js";
import { LinkSet, Route } from "./link-set.js";
import {
  type Api,
  READ_COMMITTED,
  READ_UNCOMMITTED,
  type Request,
  type Response,
} from "./messages.js";
import { type Address, formatAddress, type KafkaOptions, parseBrokers } from "./options.js";

const UNKNOWN_TOPIC = 3;
const LEADER_NOT_AVAILABLE = 5;
const COORDINATOR_TYPES = { group: 0, transaction: 1 };
const EARLIEST = -2;
const LATEST = -1;

/** Finds brokers, and answers the questions that never wait on one. */
export class Cluster {
  readonly #seeds: Address[];
  readonly #metadataLinks: LinkSet;
  readonly #offsetLinks: LinkSet;
  readonly #offsetRoutes = new Map<string, Route>();
  #discovered: Address[] = [];
  #preferred: Address | undefined;

  constructor(readonly options: KafkaOptions) {
    this.#seeds = parseBrokers(options.brokers);
    this.#metadataLinks = new LinkSet(options);
    this.#offsetLinks = new LinkSet(options);
  }

  get signal(): AbortSignal {
    return this.#metadataLinks.signal;
  }

  /** Asks the broker that last answered, then each of the others. */
  async askAny<Name extends Api>(api: Name, request: Request<Name>): Promise<Response<Name>> {
    const known = [
      ...(this.#preferred ? [this.#preferred] : []),
      ...this.#seeds,
      ...this.#discovered,
    ];
    let failure: unknown;
    for (const address of new Map(known.map((each) => [formatAddress(each), each])).values()) {
      try {
        const response = await this.#metadataLinks.link(address).call(api, request);
        this.#preferred = address;
        return response;
      } catch (error) {
        if (!(error instanceof LinkError)) throw error;
        failure ??= error;
      }
    }
    throw failure;
  }

  async identity(): Promise<string> {
    const metadata = await retrying("reach Kafka", this.signal, () => this.#metadata([]));
    return `kafka:${metadata.clusterId}`;
  }

  partitionCount(topic: string): Promise<number> {
    return retrying(`look up topic ${topic}`, this.signal, async () => {
      return (await this.#describe(topic)).partitions.length;
    });
  }

  offset(topic: string, partition: number, kind: OffsetKind): Promise<number> {
    return retrying(`read the offsets of ${topic}`, this.signal, () =>
      this.tryOffset(topic, partition, kind),
    );
  }

  tryOffset(topic: string, partition: number, kind: OffsetKind): Promise<number> {
    const name = `${topic}/${partition}`;
    const route = this.#offsetRoutes.get(name) ?? this.leader(this.#offsetLinks, topic, partition);
    this.#offsetRoutes.set(name, route);
    return route.use(async (link) => {
      const timestamp = kind === "first" ? EARLIEST : LATEST;
      const { responses } = await link.call("ListOffsets", {
        isolationLevel: kind === "stable" ? READ_COMMITTED : READ_UNCOMMITTED,
        topics: [{ topic, partitions: [{ partition, timestamp }] }],
      });
      return Number(checked(responses[0]?.partitions[0]).offset);
    });
  }

  leader(linkSet: LinkSet, topic: string, partition: number): Route {
    return new Route(linkSet, async () => {
      const { brokers, partitions } = await this.#describe(topic);
      const found = partitions.find(({ partitionId }) => partitionId === partition);
      if (!found) throw new MissingError(noSuchPartition(topic, partition));
      return addressOf(brokers, found.leader);
    });
  }

  controller(linkSet: LinkSet): Route {
    return new Route(linkSet, async () => {
      const { brokers, controllerId } = await this.#metadata([]);
      return addressOf(brokers, controllerId);
    });
  }

  coordinator(linkSet: LinkSet, kind: keyof typeof COORDINATOR_TYPES, id: string): Route {
    return new Route(linkSet, async () => {
      const request = { groupId: id, coordinatorType: COORDINATOR_TYPES[kind] };
      const { host, port } = checked(await this.askAny("GroupCoordinator", request)).coordinator;
      return { host, port };
    });
  }

  close(): void {
    this.#metadataLinks.close();
    this.#offsetLinks.close();
  }

  async #metadata(topics: string[]): Promise<Response<"Metadata">> {
    const metadata = await this.askAny("Metadata", { topics, allowAutoTopicCreation: false });
    // A broker that is starting or stopping lists none, and its view of topics is not to be trusted.
    if (metadata.brokers.length === 0) throw new BrokerError(LEADER_NOT_AVAILABLE);
    this.#discovered = metadata.brokers.map(({ host, port }) => ({ host, port }));
    return metadata;
  }

  async #describe(topic: string) {
    const { brokers, topicMetadata } = await this.#metadata([topic]);
    const errorCode = topicMetadata[0]?.topicErrorCode ?? UNKNOWN_TOPIC;
    if (errorCode !== UNKNOWN_TOPIC) checked({ errorCode });
    return { brokers, partitions: topicMetadata[0]?.partitionMetadata ?? [] };
  }
}

function addressOf(brokers: Response<"Metadata">["brokers"], id: number): Address {
  const broker = brokers.find(({ nodeId }) => nodeId === id);
  if (!broker) throw new BrokerError(LEADER_NOT_AVAILABLE);
  return { host: broker.host, port: broker.port };
}
