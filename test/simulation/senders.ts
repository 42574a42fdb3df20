import { encodeEvent, eventFrom } from "@earmark/protocol";
import { partitionFor } from "@earmark/topic-store";
import { AFTER_HEADER, type TopicNames } from "@earmark/topics";
import { EventSource } from "./events.js";
import type { Random } from "./random.js";
import type { Timeline } from "./timeline.js";
import type { SimulatedTopics } from "./topics.js";

const INVALID = [
  { value: null, rejection: "malformed" },
  { value: Buffer.from('{"type":"withdrawal","id":'), rejection: "malformed" },
  { value: Buffer.from([0xc3, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9]), rejection: "unknown_schema" },
  { value: Buffer.from('{"type":"release","id":"x","holdms":1}'), rejection: "unknown_field" },
];

/** The producers of one ledger, careless ones among them. Each record's `meaning` says what is due. */
export class Sender {
  private readonly source: EventSource;
  private readonly home: number;
  private readonly sent = [];
  /** By topic: the offset after our last acknowledged record. */
  private readonly ends = new Map<string, number>();

  constructor(
    private readonly ledger: string,
    private readonly random: Random,
    private readonly timeline: Timeline,
    private readonly topics: SimulatedTopics,
    private readonly names: TopicNames,
  ) {
    this.source = new EventSource(ledger, random);
    this.home = partitionFor(ledger, topics.partitions);
  }

  async run(events: number, hasHugeBatch: boolean): Promise<void> {
    const { random, source } = this;
    const hugeAt = hasHugeBatch ? random.between(0, events - 1) : -1;
    for (let number = 0; number < events; number++) {
      await this.timeline.sleep(random.pick([0, 0, 0, 1, 1, 3, 10, 40, 150, 500]));
      if (number === hugeAt) this.send(source.hugeBatch());
      else if (random.chance(0.06)) this.sendInvalid();
      else if (number > 0 && random.chance(0.1)) this.repeat();
      else {
        const event = source.next();
        if (event.changes?.length > 1 && random.chance(0.15)) await this.sendInParts(event);
        else this.send(event);
      }
    }
  }

  close(): void {
    for (const event of this.source.closing()) this.send(event);
  }

  /** Slowly, so that crashes and snapshots fall between the parts. It counts with the last. */
  private async sendInParts(event): Promise<void> {
    const count = event.changes.length;
    this.timeline.note(this.ledger, "settlement in parts");
    for (const [index, change] of event.changes.entries()) {
      await this.timeline.sleep(this.random.pick([0, 20, 300]));
      const covers = event.covers && (index === 0 ? event.covers : { ...event.covers, ids: [] });
      const value = json({ ...event, changes: [change], covers, part: { index, count } });
      const meaning = index === count - 1 ? { event } : {};
      this.put(this.names.settlements, this.home, { value, meaning });
    }
  }

  private repeat(): void {
    if (this.sent.length === 0) return;
    this.timeline.note(this.ledger, "duplicate publish");
    this.send(this.random.chance(0.5) ? this.sent.at(-1) : this.random.pick(this.sent));
  }

  private send(event): void {
    const { random, names, timeline } = this;
    const [topic, other] =
      event.type === "settlement"
        ? [names.settlements, names.withdrawals]
        : [names.withdrawals, names.settlements];
    const after = topic !== other && random.chance(0.4) && this.ends.get(other);
    const record = {
      value: random.chance(0.5) ? json(event) : encodeEvent(eventFrom(event), "avro"),
      headers: after ? { [AFTER_HEADER]: String(after) } : null,
      meaning: { event },
    };
    this.sent.push(event);
    if (!random.chance(0.08)) return void this.ends.set(topic, this.put(topic, this.home, record));

    const partition = this.topics.partition(topic, this.home);
    const state = random.pick(["committed", "void"] as const);
    timeline.note(this.ledger, `${state} transaction`);
    const slot = partition.begin(record);
    timeline.after(random.pick([0, 5, 300]), () => partition.finish([slot], state, true));
  }

  private sendInvalid(): void {
    const { random, names, home, topics, ledger } = this;
    const mint = json({
      type: "settlement",
      ledger,
      id: "mint",
      changes: [{ account: "a", delta: "999" }],
    });
    const choice = random.between(0, 3);
    if (choice === 0 && names.withdrawals !== names.settlements) {
      this.put(names.withdrawals, home, { value: mint, meaning: { rejection: "wrong_topic" } });
    } else if (choice === 1 && topics.partitions > 1) {
      const meaning = { rejection: "wrong_partition" };
      this.put(names.settlements, (home + 1) % topics.partitions, { value: mint, meaning });
    } else {
      const { value, rejection } = random.pick(INVALID);
      const topic = random.pick([names.withdrawals, names.settlements]);
      this.put(topic, home, { value, meaning: { rejection } });
    }
  }

  /** Returns the offset after it. */
  private put(topic: string, number: number, record): number {
    const partition = this.topics.partition(topic, number);
    const { event, rejection } = record.meaning;
    this.timeline.note(
      this.ledger,
      "publish",
      `${topic} ${number} ${partition.end} ${rejection ?? JSON.stringify(event ?? "a part").slice(0, 300)}`,
    );
    partition.finish([partition.begin(record)], "committed", false);
    return partition.end;
  }
}

function json(event: object): Buffer {
  return Buffer.from(JSON.stringify(event));
}
