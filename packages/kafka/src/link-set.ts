import { setMaxListeners } from "node:events";
import { alreadyClosed } from "@earmark/topic-store";
import { type Dialer, Link } from "./link.js";
import { type Address, formatAddress } from "./options.js";

/** At most one connection to each broker. Requests wait only for others in their own set. */
export class LinkSet {
  readonly #links = new Map<string, Link>();
  readonly #closed = new AbortController();
  readonly signal = this.#closed.signal;

  constructor(private readonly dialer: Dialer) {
    setMaxListeners(0, this.signal);
  }

  /** What is left of the longest wait that a broker's quota asks for. */
  get throttledMs(): number {
    return Math.max(0, ...[...this.#links.values()].map(({ throttledMs }) => throttledMs));
  }

  link(address: Address): Link {
    if (this.signal.aborted) throw alreadyClosed();
    const name = formatAddress(address);
    const existing = this.#links.get(name);
    if (existing?.alive) return existing;
    for (const [other, link] of this.#links) if (!link.alive) this.#links.delete(other);
    const link = new Link(address, this.dialer);
    this.#links.set(name, link);
    return link;
  }

  close(): void {
    this.#closed.abort();
    for (const link of this.#links.values()) link.close();
    this.#links.clear();
  }
}
