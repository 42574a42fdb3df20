import type { OffsetKind } from "@earmark/topic-store";
import { Brokers } from "./brokers.js";
import { Coordinator, type CoordinatorKind } from "./coordinator.js";
import { checked, retrying } from "./faults.js";
import { type Lead, Leaders } from "./leaders.js";
import type { Dialer, Link } from "./link.js";
import { LinkSet } from "./link-set.js";
import { READ_COMMITTED, READ_UNCOMMITTED } from "./messages.js";
import type { KafkaOptions } from "./options.js";
import { Tokens } from "./tokens.js";
import { Witnesses } from "./witnesses.js";

const EARLIEST = -2;
const LATEST = -1;

/** Finds leaders and coordinators, and answers the questions that never wait for a record. */
export class Cluster {
  readonly brokers: Brokers;
  readonly leaders: Leaders;
  readonly witnesses: Witnesses;
  readonly #dialer: Dialer;
  readonly #offsetLinks: LinkSet;

  constructor(readonly options: KafkaOptions) {
    const { sasl } = options;
    const tokens = sasl?.mechanism === "oauthbearer" ? new Tokens(sasl) : undefined;
    this.#dialer = { options, tokens };
    this.brokers = new Brokers(this.#dialer);
    this.leaders = new Leaders(this.brokers);
    this.witnesses = new Witnesses(this.brokers, this.leaders);
    this.#offsetLinks = this.newLinks();
  }

  get signal(): AbortSignal {
    return this.brokers.signal;
  }

  newLinks(): LinkSet {
    return new LinkSet(this.#dialer);
  }

  coordinator(linkSet: LinkSet, kind: CoordinatorKind, id: string): Coordinator {
    return new Coordinator(this.brokers, linkSet, kind, id);
  }

  async identity(): Promise<string> {
    const [metadata] = await retrying("reach Kafka", this.signal, () => this.brokers.metadata([]));
    return `kafka:${metadata.clusterId}`;
  }

  partitionCount(topic: string): Promise<number> {
    return retrying(`look up topic ${topic}`, this.signal, async () => {
      return (await this.leaders.describe(topic)).length;
    });
  }

  offset(topic: string, partition: number, kind: OffsetKind): Promise<number> {
    return this.askLeader(topic, partition, (link, lead) => listOffset(link, lead, kind));
  }

  /** A leader's answer, which counts only if it is shown to have led when it was asked. */
  askLeader<T>(
    topic: string,
    partition: number,
    ask: (link: Link, lead: Lead) => Promise<T>,
  ): Promise<T> {
    return retrying(`read the offsets of ${topic}`, this.signal, () =>
      this.leaders.use(this.#offsetLinks, topic, partition, async (link, lead) => {
        const [answer] = await Promise.all([ask(link, lead), this.witnesses.confirm(lead)]);
        return answer;
      }),
    );
  }

  close(): void {
    this.brokers.close();
    this.#offsetLinks.close();
  }
}

export async function listOffset(link: Link, lead: Lead, kind: OffsetKind): Promise<number> {
  const answer = await link.call("ListOffsets", {
    topic: lead.topic,
    partition: lead.partition,
    leaderEpoch: lead.epoch,
    isolationLevel: kind === "stable" ? READ_COMMITTED : READ_UNCOMMITTED,
    timestamp: kind === "first" ? EARLIEST : LATEST,
  });
  return checked(answer).offset;
}

/** As `Topics.epochEnd`. */
export async function epochEnd(link: Link, lead: Lead, epoch: number): Promise<number | null> {
  if (epoch === lead.epoch || lead.epoch < 0) return Number.POSITIVE_INFINITY;
  const { topic, partition } = lead;
  const request = { topic, partition, leaderEpoch: lead.epoch, epoch };
  const answer = checked(await link.call("OffsetForLeaderEpoch", request));
  // Of an epoch that it never had, a leader tells where the one before it ended.
  return answer.epoch === epoch ? answer.end : null;
}
