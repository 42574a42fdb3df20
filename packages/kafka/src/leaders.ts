import { noSuchPartition } from "@earmark/topic-store";
import { addressIn, type Brokers, type Metadata } from "./brokers.js";
import { BrokerError, checked, failingOver, MissingError } from "./faults.js";
import type { Link } from "./link.js";
import type { LinkSet } from "./link-set.js";
import type { PartitionState } from "./messages.js";
import type { Address } from "./options.js";

const UNKNOWN_TOPIC = 3;
const LEADER_NOT_AVAILABLE = 5;
/** A leader that is paused or cut off cannot tell us that it was deposed, so we ask the others. */
const REFRESH_MS = 2000;

/** A partition's leader for one epoch, as some broker told it. */
export interface Lead extends PartitionState {
  readonly topic: string;
  /** Absent while nobody leads. */
  readonly address: Address | undefined;
}

interface Use {
  readonly lead: Lead;
  readonly link: Link;
}

/** Who leads each partition. Of two accounts, the one with the later epoch holds. */
export class Leaders {
  readonly #leads = new Map<string, Lead>();
  readonly #uses = new Set<Use>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly brokers: Brokers) {}

  /** Asks anew. Empty if there is no such topic. */
  async describe(topic: string): Promise<Lead[]> {
    const latest: Lead[] = [];
    for (const metadata of await this.brokers.metadata([topic])) {
      for (const lead of leadsIn(metadata, topic)) {
        if (supersedes(lead, latest[lead.partition])) latest[lead.partition] = lead;
      }
    }
    this.learn(latest);
    return latest;
  }

  /** Runs `exchange` with the partition's leader, and breaks it off if another is elected. */
  async use<T>(
    linkSet: LinkSet,
    topic: string,
    partition: number,
    exchange: (link: Link, lead: Lead) => Promise<T>,
  ): Promise<T> {
    const name = nameOf({ topic, partition });
    if (!this.#leads.get(name)?.address) {
      this.#leads.delete(name);
      await this.describe(topic);
    }
    const lead = this.#leads.get(name);
    if (!lead) throw new MissingError(noSuchPartition(topic, partition));
    if (!lead.address) throw new BrokerError(LEADER_NOT_AVAILABLE);
    const use = { lead, link: linkSet.link(lead.address) };
    this.#uses.add(use);
    this.#timer ??= setTimeout(() => void this.#refresh(), REFRESH_MS).unref();
    try {
      return await exchange(use.link, lead);
    } catch (error) {
      // Its epoch goes with it, because a topic that is made anew counts from 0 again.
      if (this.#leads.get(name) === lead) this.#leads.delete(name);
      throw failingOver(error, this.brokers.areSeveral);
    } finally {
      this.#uses.delete(use);
    }
  }

  learn(leads: readonly Lead[]): void {
    for (const lead of leads) {
      if (!supersedes(lead, this.#leads.get(nameOf(lead)))) continue;
      this.#leads.set(nameOf(lead), lead);
      for (const { lead: old, link } of this.#uses) {
        const isSame = old.partition === lead.partition && old.topic === lead.topic;
        if (isSame && lead.epoch > old.epoch && lead.leader !== old.leader) {
          link.close(`no longer leads ${lead.topic}, partition ${lead.partition}`);
        }
      }
    }
  }

  async #refresh(): Promise<void> {
    const topics = [...new Set([...this.#uses].map(({ lead }) => lead.topic))];
    try {
      for (const metadata of topics.length > 0 ? await this.brokers.metadata(topics) : []) {
        for (const topic of topics) this.learn(leadsIn(metadata, topic));
      }
    } catch {
      // The exchanges under way meet the same failure, and report it.
    }
    const goesOn = this.#uses.size > 0 && !this.brokers.signal.aborted;
    this.#timer = goesOn ? setTimeout(() => void this.#refresh(), REFRESH_MS).unref() : undefined;
  }
}

export function leadsIn(metadata: Metadata, topic: string): Lead[] {
  const found = metadata.topics.find(({ name }) => name === topic);
  if (!found || found.errorCode === UNKNOWN_TOPIC) return [];
  return checked(found).partitions.map((state) => ({
    ...state,
    topic,
    address: addressIn(metadata, state.leader),
  }));
}

function nameOf({ topic, partition }: { topic: string; partition: number }): string {
  return `${topic}/${partition}`;
}

function supersedes(lead: Lead, other: Lead | undefined): boolean {
  return !other || lead.epoch > other.epoch || (lead.epoch === other.epoch && !other.address);
}
