import { setMaxListeners } from "node:events";
import { alreadyClosed } from "@earmark/topic-store";
import { isBrokerError } from "./faults.js";
import { Link } from "./link.js";
import { type Address, formatAddress, type KafkaOptions } from "./options.js";

/** At most one connection to each broker. Requests wait only for others in their own set. */
export class LinkSet {
  readonly #links = new Map<string, Link>();
  readonly #closed = new AbortController();
  readonly signal = this.#closed.signal;

  constructor(private readonly options: KafkaOptions) {
    setMaxListeners(0, this.signal);
  }

  link(address: Address): Link {
    if (this.signal.aborted) throw alreadyClosed();
    const name = formatAddress(address);
    const existing = this.#links.get(name);
    if (existing?.alive) return existing;
    for (const [other, link] of this.#links) if (!link.alive) this.#links.delete(other);
    const link = new Link(address, this.options);
    this.#links.set(name, link);
    return link;
  }

  close(): void {
    this.#closed.abort();
    for (const link of this.#links.values()) link.close();
    this.#links.clear();
  }
}

/** The way to a leader or a coordinator, which is looked up again after a failure. */
export class Route {
  #address: Address | undefined;

  constructor(
    readonly linkSet: LinkSet,
    private readonly locate: () => Promise<Address>,
  ) {}

  async use<T>(exchange: (link: Link) => Promise<T>): Promise<T> {
    const address = this.#address ?? (await this.locate());
    this.#address = address;
    try {
      return await exchange(this.linkSet.link(address));
    } catch (error) {
      if (!isBrokerError(error, "CONCURRENT_TRANSACTIONS")) this.#address = undefined;
      throw error;
    }
  }
}
