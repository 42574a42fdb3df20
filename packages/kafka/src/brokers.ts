import { BrokerError, LinkError } from "./faults.js";
import type { Dialer } from "./link.js";
import { LinkSet } from "./link-set.js";
import type { Api, Request, Response } from "./messages.js";
import { type Address, formatAddress, parseBrokers } from "./options.js";

export type Metadata = Response<"Metadata">;

/** Any one broker may be cut off from the controller, and then goes on telling what it last heard. */
export const OPINIONS = 3;
const ANSWER_TIMEOUT_MS = 5000;
/** After this, we make do with the answers that we have, or ask one more broker. */
const SLOW_MS = 400;
const AVOID_MS = 3000;
/** A broker that nobody lists may only be fenced, or unknown to the one that we asked. */
const FORGET_MS = 300_000;
const LEADER_NOT_AVAILABLE = 5;

/** The cluster's brokers, and the questions that any of them can answer. */
export class Brokers {
  readonly #seeds: Address[];
  readonly #links: LinkSet;
  readonly #known = new Map<number, { address: Address; listedAt: number }>();
  readonly #failedAt = new Map<string, number>();
  #turn = 0;

  constructor(dialer: Dialer) {
    this.#seeds = parseBrokers(dialer.options.brokers);
    this.#links = new LinkSet(dialer);
  }

  get signal(): AbortSignal {
    return this.#links.signal;
  }

  /** Whether another broker could take over from one that fails. */
  get areSeveral(): boolean {
    return this.#known.size > 1;
  }

  /** What several brokers know of these topics. */
  async metadata(topics: string[]): Promise<[Metadata, ...Metadata[]]> {
    const isFirst = this.#known.size === 0;
    const answers = await this.ask("Metadata", { topics }, OPINIONS);
    const [first, ...others] = answers.filter((answer) => this.#note(answer));
    if (!first) throw new BrokerError(LEADER_NOT_AVAILABLE);
    return isFirst && this.areSeveral ? this.metadata(topics) : [first, ...others];
  }

  /** What this very broker knows of a topic. */
  async metadataFrom(id: number, topic: string): Promise<Metadata> {
    const address = this.#known.get(id)?.address;
    const answer = address && (await this.#call(address, "Metadata", { topics: [topic] }));
    if (!answer || !this.#note(answer)) throw new BrokerError(LEADER_NOT_AVAILABLE);
    return answer;
  }

  /** The answers of `wanted` brokers, or of as many as answer soon. Each call starts with another. */
  ask<Name extends Api>(api: Name, request: Request<Name>, wanted = 1): Promise<Response<Name>[]> {
    const { sound, others } = this.#candidates();
    const queue = [...sound, ...others];
    const answers: Response<Name>[] = [];
    const pending = new Set<Address>();
    let failure: unknown;
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Response<Name>[]>((resolve, reject) => {
      const askNext = (): void => {
        const address = queue.shift();
        if (!address) return;
        pending.add(address);
        this.#call(address, api, request)
          .then(
            (answer) => answers.push(answer),
            (error: unknown) => {
              if (!(error instanceof LinkError)) throw error;
              failure ??= error;
              if (answers.length === 0) askNext();
            },
          )
          .then(() => {
            pending.delete(address);
            if (answers.length >= wanted || pending.size === 0) finish();
          }, reject);
      };
      const finish = (): void => (answers.length > 0 ? resolve([...answers]) : reject(failure));
      timer = setInterval(() => {
        for (const address of pending) this.#avoid(address);
        if (answers.length > 0) finish();
        else askNext();
      }, SLOW_MS);
      for (let asked = 0; asked < Math.max(1, Math.min(wanted, sound.length)); asked++) askNext();
    }).finally(() => clearInterval(timer));
  }

  close(): void {
    this.#links.close();
  }

  async #call<Name extends Api>(address: Address, api: Name, request: Request<Name>) {
    try {
      const answer = await this.#links.link(address).call(api, request, ANSWER_TIMEOUT_MS);
      this.#failedAt.delete(formatAddress(address));
      return answer;
    } catch (error) {
      this.#avoid(address);
      throw error;
    }
  }

  #avoid(address: Address): void {
    this.#failedAt.set(formatAddress(address), performance.now());
  }

  #candidates(): { sound: Address[]; others: Address[] } {
    const now = performance.now();
    const all = [...this.#known.values()].map(({ address }) => address);
    const start = this.#turn++ % Math.max(1, all.length);
    const known = [...all.slice(start), ...all.slice(0, start)];
    const isSound = (address: Address): boolean =>
      now - (this.#failedAt.get(formatAddress(address)) ?? -Infinity) > AVOID_MS;
    const names = new Set(known.map(formatAddress));
    const seeds = this.#seeds.filter((seed) => !names.has(formatAddress(seed)));
    const failing = [...known, ...seeds].filter((address) => !isSound(address));
    return { sound: known.filter(isSound), others: [...seeds.filter(isSound), ...failing] };
  }

  /** False for a broker that is starting or stopping: it lists none, and knows no topics either. */
  #note({ brokers }: Metadata): boolean {
    if (brokers.length === 0) return false;
    const now = performance.now();
    for (const { id, host, port } of brokers) {
      this.#known.set(id, { address: { host, port }, listedAt: now });
    }
    for (const [id, { address, listedAt }] of this.#known) {
      if (now - listedAt < FORGET_MS) continue;
      this.#known.delete(id);
      this.#failedAt.delete(formatAddress(address));
    }
    return true;
  }
}

/** Where a broker listens, by the answer that named it. */
export function addressIn({ brokers }: Metadata, id: number): Address | undefined {
  const broker = brokers.find((each) => each.id === id);
  return broker && { host: broker.host, port: broker.port };
}
