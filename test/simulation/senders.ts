import { encodeEvent, eventFrom } from "@earmark/protocol";
import { partitionFor } from "@earmark/topic-store";
import { AFTER_HEADER, type TopicNames } from "@earmark/topics";
import type { Doors } from "./doors.js";
import type { EventSource } from "./events.js";
import { type Delivery, Feed } from "./feed.js";
import type { Meaning } from "./partition.js";
import type { Random } from "./random.js";
import type { Timeline } from "./timeline.js";
import type { SimulatedTopics } from "./topics.js";
import { ACCOUNTS, TrueLedger, VAULT } from "./true-ledger.js";

const MISSPELT = {
  value: Buffer.from('{"type":"release","id":"x","holdms":1}'),
  rejection: "unknown_field",
};
/** On the settlements topic, each of these may have been any ledger's settlement. */
const NAMELESS = [
  { value: null, rejection: "malformed" },
  { value: Buffer.from('{"type":"withdrawal","id":'), rejection: "malformed" },
  { value: Buffer.from([0xc3, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9]), rejection: "unknown_schema" },
];

/** The producers of one ledger, careless ones among them. Each record's `meaning` says what is due. */
export class Sender {
  readonly home: number;
  readonly feed: Feed;
  /** The settlements that it sent to another partition. */
  readonly misrouted: object[] = [];
  private readonly source: EventSource;
  private readonly sent = [];
  private readonly parcel: object[] = [];
  /** By topic: the offset after our last acknowledged record. */
  private readonly ends = new Map<string, number>();

  constructor(
    readonly ledger: string,
    private readonly random: Random,
    private readonly timeline: Timeline,
    private readonly topics: SimulatedTopics,
    private readonly names: TopicNames,
    isStrict: boolean,
    Source: typeof EventSource,
    private readonly doors: Doors | null,
  ) {
    const truth = new TrueLedger(random, () => this.source.someId());
    this.source = new Source(random, () => truth.version);
    this.feed = new Feed(truth, random, random.chance(0.35), isStrict);
    this.home = partitionFor(ledger, topics.partitions);
  }

  async run(events: number, hasHugeBatch: boolean): Promise<void> {
    const { random, source } = this;
    const hugeAt = hasHugeBatch ? random.between(0, events - 1) : -1;
    for (let number = 0; number < events; number++) {
      await this.timeline.sleep(random.pick([0, 0, 0, 1, 1, 3, 10, 40, 150, 500]));
      if (number === hugeAt) this.request(source.hugeBatch());
      else if (number === 0 || random.chance(0.35))
        for (const delivery of this.feed.next()) await this.deliver(delivery);
      else if (random.chance(0.07)) this.sendInvalid();
      else if (this.sent.length > 0 && random.chance(0.2)) this.repeat();
      else for (const event of source.burst()) this.request(event);
    }
  }

  /** Questions that show the state which a run has left. */
  close(): void {
    for (const { event, truth } of this.feed.audit([], [...ACCOUNTS, VAULT]))
      this.send(this.names.settlements, event, { truth });
  }

  /** Ends any doubt, and asks for a hold of one second that must be approved. */
  probe(): void {
    const funds = { type: "settlement", id: "probe", changes: [{ account: "probe", delta: "1" }] };
    const reservations = [{ account: "probe", amount: "1" }];
    const hold = { type: "withdrawal", id: "probe", holdMs: 1000, reservations };
    for (const event of [...this.feed.resync().map(({ event }) => event), funds, hold]) {
      const meaning = { event: { ledger: this.ledger, ...event }, isProbe: event === hold };
      this.put(this.names.settlements, this.home, { value: json(meaning.event), meaning });
    }
  }

  private async deliver({ event, mishap, isCut, ...known }: Delivery): Promise<void> {
    const { random, names, home, ledger, topics } = this;
    if (mishap) this.timeline.note(ledger, `settlement ${mishap}`);
    const canBeCut = event.changes?.length > 1;
    if (mishap === "cut short") return canBeCut ? this.sendInParts(event, {}, true) : undefined;
    if (!mishap && canBeCut && (isCut || random.chance(0.3)))
      return this.sendInParts(event, known, false);
    if (!mishap) return this.send(names.settlements, event, known);

    const unreadable = { ledger, version: event.version, id: event.id };
    const value = json({ ledger, ...event, colour: mishap === "spoilt" ? "red" : undefined });
    if (mishap === "spoilt") {
      const meaning = { rejection: "unknown_field", unreadable, isEvidence: true };
      this.put(names.settlements, home, { value, meaning });
    } else if (mishap === "misrouted" && topics.partitions > 1) {
      const meaning = { rejection: "wrong_partition" };
      this.misrouted.push(unreadable);
      this.put(names.settlements, (home + 1) % topics.partitions, { value, meaning });
    } else {
      const meaning = { rejection: "malformed", unreadable: { ledger }, isEvidence: true };
      this.put(names.settlements, home, { key: ledger, value: value.subarray(0, -2), meaning });
    }
  }

  /** Slowly, so that crashes and snapshots fall between the parts. */
  private async sendInParts(event, known: Meaning, isCutShort: boolean): Promise<void> {
    const count = event.changes.length;
    this.timeline.note(this.ledger, `${event.type} in parts`);
    for (const [index, change] of event.changes.slice(0, isCutShort ? -1 : count).entries()) {
      await this.timeline.sleep(this.random.pick([0, 0, 20, 200]));
      const covers = event.covers && (index === 0 ? event.covers : { ...event.covers, ids: [] });
      const part = { ...event, changes: [change], covers, part: { index, count } };
      this.send(this.names.settlements, part, index === count - 1 ? known : {});
    }
  }

  private repeat(): void {
    const { random, sent } = this;
    this.timeline.note(this.ledger, "duplicate publish");
    const holds = sent.filter(({ holdMs }) => holdMs);
    this.request(random.pick(random.pick([sent.slice(-1), sent, holds])) ?? sent[0]);
  }

  private request({ isInOrder = false, ...event }): void {
    this.sent.push(event);
    const { names, home, ledger } = this;
    if (
      event.type === "return" &&
      names.withdrawals !== names.settlements &&
      this.random.chance(0.1)
    ) {
      const meaning = { rejection: "wrong_topic" };
      return void this.put(names.withdrawals, home, { value: json({ ledger, ...event }), meaning });
    }
    const needsRight =
      isInOrder || event.payout === true || ["limit", "settlement", "return"].includes(event.type);
    if (!needsRight && this.doors && this.random.chance(0.7)) return this.hand(event);
    this.send(needsRight ? this.names.settlements : this.names.withdrawals, event);
  }

  /** Those of one instant go together. */
  private hand(content: object): void {
    const { parcel, ledger } = this;
    if (parcel.push(JSON.parse(JSON.stringify({ ledger, ...content }))) > 1) return;
    this.timeline.after(0, () => {
      const events = parcel.splice(0);
      this.doors.hand(this.home, events, () => {
        for (const event of events) this.send(this.names.withdrawals, event);
      });
    });
  }

  private send(topic: string, content: object, known: Meaning = {}): void {
    const { random, names, timeline } = this;
    const event = JSON.parse(JSON.stringify({ ledger: this.ledger, ...content }));
    const other = topic === names.settlements ? names.withdrawals : names.settlements;
    const after = topic !== other && random.chance(0.4) && this.ends.get(other);
    const record = {
      value: random.chance(0.5) ? json(event) : encodeEvent(eventFrom(event), "avro"),
      headers: after ? { [AFTER_HEADER]: String(after) } : null,
      meaning: { event, ...known },
    };
    if (!random.chance(0.08)) return void this.ends.set(topic, this.put(topic, this.home, record));

    const partition = this.topics.partition(topic, this.home);
    const state = random.pick(["committed", "void"] as const);
    timeline.note(this.ledger, `${state} transaction`, JSON.stringify(event).slice(0, 300));
    const slot = partition.begin(record);
    timeline.after(random.pick([0, 5, 300]), () => partition.finish([slot], state, true));
    if (state === "void") this.send(topic, content, known);
  }

  private sendInvalid(): void {
    const { random, names, home, ledger } = this;
    const topic = random.pick([names.withdrawals, names.withdrawals, names.settlements]);
    const mayCauseDoubt = topic === names.settlements;
    if (!mayCauseDoubt && random.chance(0.4)) {
      const changes = [{ account: "a", balance: "999" }];
      const mint = random.pick([
        { type: "settlement", changes },
        { type: "resync", changes },
        { type: "limit", account: "a", overdraft: "999" },
      ]);
      const value = json({ ledger, id: "mint", ...mint });
      return void this.put(topic, home, { value, meaning: { rejection: "wrong_topic" } });
    }
    const record =
      mayCauseDoubt && this.feed.isHonest ? MISSPELT : random.pick([MISSPELT, ...NAMELESS]);
    const unreadable = mayCauseDoubt && record !== MISSPELT ? { ledger: null } : undefined;
    this.put(topic, home, { ...record, meaning: { rejection: record.rejection, unreadable } });
  }

  /** Returns the offset after it. */
  private put(topic: string, number: number, record): number {
    const partition = this.topics.partition(topic, number);
    const { event, rejection } = record.meaning;
    this.timeline.note(
      this.ledger,
      "publish",
      `${topic} ${number} ${partition.end} ${rejection ?? JSON.stringify(event).slice(0, 400)}`,
    );
    partition.finish([partition.begin(record)], "committed", false);
    return partition.end;
  }
}

function json(event: object): Buffer {
  return Buffer.from(JSON.stringify(event));
}
