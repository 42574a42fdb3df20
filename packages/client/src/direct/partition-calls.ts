import { needsSettlementRight, present } from "@earmark/core";
import type { Format } from "@earmark/protocol";
import { SendQueue } from "@earmark/runtime";
import type { Layout } from "@earmark/topics";
import type { Call } from "../transport.js";
import { ByDoor } from "./by-door.js";
import { ByTopics } from "./by-topics.js";

const MOST_QUESTIONS_AT_ONCE = 4000;
/** Parcels that the scheduler has yet to begin on. They wait as bytes, which costs less than objects do. */
const MOST_HANDED = 16;

const isForSettlements = (call: Call): boolean =>
  call.count === 1 && needsSettlementRight(present(call.events[0]));

/** The calls for one partition. They take the door while it is open, and otherwise the topics. */
export class PartitionCalls {
  private readonly queue = new SendQueue<Call>(
    () => this.sendNext(),
    (call) => call,
  );
  private readonly byTopics: ByTopics;
  private byDoor: ByDoor | undefined;
  /** Oldest first. Each resolves once it is taken, or has gone by the topics. */
  private readonly handed: Promise<void>[] = [];

  constructor(
    private readonly layout: Layout,
    private readonly partition: number,
    format: Format,
  ) {
    this.byTopics = new ByTopics(layout, partition, format);
  }

  send(call: Call): void {
    this.queue.add(call);
  }

  forget(call: Call): void {
    this.queue.delete(call);
    this.byDoor?.matcher.forget(call);
    this.byTopics.forget(call);
  }

  close(): Promise<void> {
    return this.byTopics.close();
  }

  private async sendNext(): Promise<void> {
    const { door } = this.layout;
    const opening = door?.at(this.partition);
    const { byDoor, handed } = this;
    if (opening && byDoor?.opening === opening && handed.length < MOST_HANDED) {
      // Or each answer would be decoded a second time.
      if (this.byTopics.isIdle) void this.byTopics.rest();
      return this.hand(byDoor);
    }
    // What a closed door gives back goes by the topics, before anything later.
    if (handed.length > 0) return handed[0];
    if (door && opening) {
      this.byDoor = new ByDoor(door, opening);
      return;
    }
    // Calls for one topic only, so that a failure says the same of them all.
    await this.byTopics.send(
      this.take((call, first) => isForSettlements(call) === isForSettlements(first)),
    );
  }

  private hand(byDoor: ByDoor): void {
    const { handed } = this;
    const sent = Promise.all([byDoor.send(this.take(() => true)), handed.at(-1)]);
    const done = sent.then(async ([untaken]) => {
      for (const call of untaken) await this.byTopics.send([call]);
      handed.shift();
    });
    handed.push(done);
  }

  private take(goesWith: (call: Call, first: Call) => boolean): Call[] {
    let questions = 0;
    return this.queue.take(MOST_QUESTIONS_AT_ONCE, (call, first) => {
      questions += call.count;
      return questions <= MOST_QUESTIONS_AT_ONCE && goesWith(call, first);
    });
  }
}
