import { eventFrom } from "@earmark/protocol";
import type { Clock } from "@earmark/runtime";
import { partitionFor } from "@earmark/topic-store";
import { type Layout, type Publisher, readOutputs, withCreatedAt } from "@earmark/topics";
import { Books, type Draft } from "./books.js";
import { Customers } from "./customers.js";
import { hex } from "./dice.js";
import { accountsOf, type DemoLedger } from "./scenery.js";

const VERSION_MS = 2000;
/** A new ledger runs through its first versions without a pause, so that plots start with a past. */
const WARM_UP_VERSIONS = 40;
/** What a stopped demo left unsettled lies at the end of the topics: far fewer records than this. */
const LOOK_BACK_RECORDS = 5000;

export interface Stage {
  readonly layout: Layout;
  readonly publisher: Publisher;
  readonly clock: Clock;
  readonly hasPayouts: () => boolean;
  readonly signal: AbortSignal;
}

/** Plays one ledger and its customers, until the signal aborts. */
export class Traffic {
  private readonly books: Books;
  private readonly partition: number;
  private readonly next = new Map<string, number>();

  constructor(
    private readonly stage: Stage,
    private readonly ledger: DemoLedger,
  ) {
    this.books = new Books(ledger);
    this.partition = partitionFor(ledger.name, stage.layout.partitions);
  }

  async run(): Promise<void> {
    const { clock, signal, hasPayouts } = this.stage;
    const { books, ledger } = this;
    const customers = new Customers(ledger, books, hasPayouts);
    await this.catchUp(accountsOf(ledger).map(({ name }) => name));
    while (!signal.aborted) {
      await this.send([books.settle()]);
      const version = books.version ?? 0;
      const requests = customers.requests(version, clock.now());
      if (version < WARM_UP_VERSIONS) await this.send(requests);
      else await this.trickle(requests);
      await this.catchUp([ledger.disputed.name]);
    }
  }

  private async trickle(requests: readonly Draft[]): Promise<void> {
    const { clock, signal } = this.stage;
    for (const request of requests) {
      await clock.sleep((2 * Math.random() * VERSION_MS) / requests.length, signal);
      await this.send([request]);
    }
  }

  private async send(drafts: readonly Draft[]): Promise<void> {
    const { publisher, clock, signal } = this.stage;
    if (signal.aborted) return;
    const events = drafts.map((draft) => eventFrom({ ...draft, ledger: this.ledger.name }));
    await publisher.publish(events.map((event) => withCreatedAt(event, clock.now())));
  }

  /** An inquiry is answered in order, so its answer shows that all sent before it has been decided. */
  private async catchUp(accounts: readonly string[]): Promise<void> {
    const last = hex(16);
    const from = await this.placeIn("activity");
    await this.send(
      accounts.map((account, index) => ({
        type: "inquiry",
        account,
        correlationId: index === accounts.length - 1 ? last : null,
      })),
    );
    await this.read("activity", from, last);
    await this.read("decisions", await this.placeIn("decisions"), null);
  }

  /** Reads to the answer to `until`, or else to the topic's end. */
  private async read(
    topic: "activity" | "decisions",
    from: number,
    until: string | null,
  ): Promise<void> {
    const { layout, signal } = this.stage;
    const options = { from, follow: until !== null, signal };
    for await (const { outputs, next } of readOutputs(layout, topic, this.partition, options)) {
      this.next.set(topic, next);
      let isAnswered = false;
      for (const { output } of outputs) {
        this.books.hear(output);
        isAnswered ||= output.type === "BalanceReported" && output.correlationId === until;
      }
      if (isAnswered) return;
    }
  }

  private async placeIn(topic: "activity" | "decisions"): Promise<number> {
    const known = this.next.get(topic);
    if (known !== undefined) return known;
    const { topics, names } = this.stage.layout;
    const first = await topics.offset(names[topic], this.partition, "first");
    const end = await topics.offset(names[topic], this.partition, "end");
    return Math.max(first, end - LOOK_BACK_RECORDS);
  }
}
