import { type Brokers, OPINIONS } from "./brokers.js";
import { checked, failingOver, isBrokerError } from "./faults.js";
import type { Link } from "./link.js";
import type { LinkSet } from "./link-set.js";
import { type Address, formatAddress } from "./options.js";

const TYPES = { group: 0, transaction: 1 };
const CHECK_MS = 3000;

export type CoordinatorKind = keyof typeof TYPES;

/**
 * The way to a group's or a transaction's coordinator. One that is paused or cut off never says that
 * it was replaced, and would keep a second group going, so the others are asked while it is in use.
 */
export class Coordinator {
  #address: Address | undefined;
  #link: Link | undefined;
  #exchanges = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly brokers: Brokers,
    readonly linkSet: LinkSet,
    private readonly kind: CoordinatorKind,
    private readonly id: string,
  ) {}

  async use<T>(exchange: (link: Link) => Promise<T>): Promise<T> {
    this.#address ??= (await this.#locate()).address;
    this.#link = this.linkSet.link(this.#address);
    this.#exchanges++;
    this.#checkLater();
    try {
      return await exchange(this.#link);
    } catch (error) {
      const stays = isBrokerError(error, "CONCURRENT_TRANSACTIONS", "REBALANCE_IN_PROGRESS");
      if (!stays) this.#address = undefined;
      throw failingOver(error, this.brokers.areSeveral);
    } finally {
      this.#exchanges--;
    }
  }

  #checkLater(): void {
    if (!this.brokers.areSeveral || this.linkSet.signal.aborted) return;
    this.#timer ??= setTimeout(() => void this.#check(), CHECK_MS).unref();
  }

  async #check(): Promise<void> {
    const found = await this.#locate().catch(() => undefined);
    const present = this.#address && formatAddress(this.#address);
    if (found?.hasMajority && present && present !== formatAddress(found.address)) {
      this.#address = found.address;
      this.#link?.close(`no longer coordinates ${this.id}`);
    }
    this.#timer = undefined;
    if (this.#exchanges > 0) this.#checkLater();
  }

  /** The broker that most of those asked name. */
  async #locate(): Promise<{ address: Address; hasMajority: boolean }> {
    const request = { groupId: this.id, coordinatorType: TYPES[this.kind] };
    const answers = await this.brokers.ask("GroupCoordinator", request, OPINIONS);
    const named = answers.filter(({ errorCode }) => errorCode === 0);
    const votes = ({ coordinator }: (typeof answers)[number]): number =>
      named.filter((other) => other.coordinator.nodeId === coordinator.nodeId).length;
    const best = checked(
      named.toSorted((one, other) => votes(other) - votes(one))[0] ?? answers[0],
    );
    const { host, port } = best.coordinator;
    return { address: { host, port }, hasMajority: votes(best) > 1 };
  }
}
