import { BrokenFeed } from "../feed.js";
import type { Change, Effect } from "./changes.js";
import type { Counts } from "./marks.js";
import type { Place } from "./places.js";
import { isNamed, type Table } from "./tables.js";

/** The scheduler's own default limit. A transaction's events wait in memory until all have come. */
const MOST_EVENTS = 5_000_000;

interface Share {
  readonly count: number;
  /** By their order in the transaction. */
  readonly events: Map<number, readonly Effect[]>;
}

/** The events of one transaction or snapshot, as they come from their partitions. */
export class Gathering {
  /** The places of its changes, where the source gives any. */
  lowest: Place | null = null;
  highest: Place | null = null;
  private readonly shares = new Map<Table, Share>();

  constructor(
    readonly name: string,
    tables: readonly Table[],
    counts: Counts,
  ) {
    for (const table of tables) {
      const own = counts.filter(([fullName]) => isNamed(table, fullName));
      if (own.length > 1)
        throw new BrokenFeed(
          `${table.name} may be ${own.map(([fullName]) => fullName).join(" or ")}; give its full name`,
        );
      const count = own[0]?.[1] ?? 0;
      if (count > MOST_EVENTS)
        throw new BrokenFeed(`${name} has over ${MOST_EVENTS} rows of ${table.name}`);
      this.shares.set(table, { count, events: new Map() });
    }
  }

  /** The tables whose events have not all come. */
  get lacking(): Table[] {
    return [...this.shares].flatMap(([table, { count, events }]) =>
      events.size < count ? [table] : [],
    );
  }

  describeLack(table: Table): string {
    const { count = 0, events } = this.shares.get(table) ?? {};
    return `${count - (events?.size ?? 0)} of the ${count} events that ${this.name} has for ${table.name}`;
  }

  /** A snapshot's rows have no order, and none comes twice. */
  add({ table, transaction, place }: Change, effects: readonly Effect[]): void {
    const share = this.shares.get(table);
    const order = transaction?.order ?? (share?.events.size ?? 0) + 1;
    if (!share || order < 1 || order > share.count)
      throw new BrokenFeed(`it is one more than Debezium counted for ${this.name}`);
    const earlier = share.events.get(order);
    if (earlier && earlier.join("\0") !== effects.join("\0"))
      throw new BrokenFeed(`it differs from an earlier event ${order} of ${this.name}`);
    share.events.set(order, effects);
    if (place !== null && transaction) this.note(place);
  }

  note(place: Place): void {
    if (this.lowest === null || place < this.lowest) this.lowest = place;
    if (this.highest === null || place > this.highest) this.highest = place;
  }

  /** The same however the events came. */
  *effects(): Generator<Effect> {
    for (const { count, events } of this.shares.values())
      for (let order = 1; order <= count; order++) yield* events.get(order) ?? [];
  }
}
