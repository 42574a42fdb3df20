import { encodeEvent, eventFrom } from "@earmark/protocol";
import type { Topics } from "@earmark/topic-store";
import { Door, encodeCheckpoint, type Opening } from "@earmark/topics";
import type { Host, World } from "./host.js";
import type { SimulatedLog } from "./log.js";

/** One event that was handed to a scheduler directly. */
export interface Handed {
  readonly event: object;
  readonly value: Buffer;
  /** Its place in the true order of things. */
  readonly turn: number;
  /** By the true clock. */
  readonly at: number;
  readonly entrance: Entrance;
  isGivenBack: boolean;
  isAnswered: boolean;
}

/** All that went through one partition's doors. */
export interface Traffic {
  readonly handed: Handed[];
  /** Callers were told of a commit that the log did not have. */
  toldEarly: boolean;
}

/** One scheduler's turn. A zombie's is open too. */
class Entrance {
  isClosed = false;

  constructor(
    readonly host: Host,
    readonly partition: number,
    readonly opening: Opening,
  ) {}

  get isOpen(): boolean {
    return !this.isClosed && this.host.state !== "dead";
  }
}

/** Stands in for callers in the schedulers' own processes. */
export class Doors {
  private readonly entrances: Entrance[] = [];
  private readonly traffic: Traffic[] = [];

  constructor(
    private readonly world: World,
    private readonly log: SimulatedLog,
  ) {}

  of(partition: number): Traffic {
    this.traffic[partition] ??= { handed: [], toldEarly: false };
    return this.traffic[partition];
  }

  /** For a scheduler's layout. The projectors go on copying, so the checkpoint of a view is made up. */
  partsFor(host: Host, topics: Topics): { door: Door; topics: Topics } {
    const door = new Door(() => {});
    door.onOpen = (partition, opening) => this.listen(new Entrance(host, partition, opening));
    const checkpoint = (_: string, partition: number) =>
      host.read("checkpoint", () => {
        const hash = this.entries(partition)[0].toString("hex", 48, 80);
        return encodeCheckpoint({ revision: 1, hash, view: { log: "earmark" } });
      });
    return { door, topics: { ...topics, checkpoint } };
  }

  /** As one parcel. `otherwise` sends them by the topics. */
  hand(partition: number, events: readonly object[], otherwise: () => void): void {
    const { random, timeline } = this.world;
    const entrance = random.pick(
      this.entrances.filter((each) => each.partition === partition && each.isOpen),
    );
    if (!entrance) return otherwise();
    entrance.host.deliver(async () => {
      timeline.note(entrance.host.name, "handed", JSON.stringify(events).slice(0, 400));
      const handed = events.map((event) => ({
        event,
        value: encodeEvent(eventFrom(event), "avro"),
        turn: timeline.trace.length,
        at: timeline.now,
        entrance,
        isGivenBack: false,
        isAnswered: false,
      }));
      this.of(partition).handed.push(...handed);
      const records = handed.map(
        ({ value }) => ({ origin: "withdrawals", key: "", value, headers: null }) as const,
      );
      if (await entrance.opening.hand(records)) return;
      timeline.note(entrance.host.name, "given back");
      for (const each of handed) each.isGivenBack = true;
      otherwise();
    });
  }

  private listen(entrance: Entrance): void {
    const traffic = this.of(entrance.partition);
    const own = () => traffic.handed.filter((each) => each.entrance === entrance);
    this.entrances.push(entrance);
    entrance.opening.listeners.add({
      committed: (payload) => {
        const stored = this.entries(entrance.partition).map((entry) => entry.subarray(80));
        traffic.toldEarly ||= !Buffer.concat(stored).includes(payload);
        for (const each of own()) each.isAnswered ||= payload.includes(each.value);
      },
      closed: () => {
        if (!entrance.isClosed && own().some(({ isAnswered }) => !isAnswered))
          this.world.timeline.note(entrance.host.name, "closed on a call");
        entrance.isClosed = true;
      },
    });
  }

  private entries(partition: number): Buffer[] {
    return this.log.stream(`earmark-scheduler-${partition}`).entries;
  }
}
