import { setTimeout as sleep } from "node:timers/promises";
import { eventFrom } from "@earmark/protocol";
import { isTransient } from "@earmark/runtime";
import type { Topics } from "@earmark/topic-store";
import { ensureLayout, type Layout, Publisher, readOutputs, topicNames } from "@earmark/topics";
import { PATIENCE_MS } from "./service.js";

const RETRY_MS = 100;

/** What has been sent and answered, over all the connections of one test. */
export class Traffic {
  readonly sends = new Map<string, number>();
  readonly unanswered = new Set<string>();
  readonly positions: number[] = [];

  sending(events): void {
    for (const { type, id } of events) {
      if (type !== "withdrawal") continue;
      if (!this.sends.has(id)) this.unanswered.add(id);
      this.sends.set(id, (this.sends.get(id) ?? 0) + 1);
    }
  }
}

/** Brings the load, and watches the answers only to pace the faults: the audit reads for itself. */
export class Client {
  /** The last reason for which a publish had to be repeated. */
  complaint = "";
  onDecision = (_decision): void => {};
  readonly publisher: Publisher;
  private readonly stop = new AbortController();
  private readonly watching: Promise<unknown>;

  private constructor(
    private readonly layout: Layout,
    private readonly traffic: Traffic,
  ) {
    this.publisher = new Publisher(layout);
    this.watching = Promise.all(
      Array.from({ length: layout.partitions }, (_, partition) => this.watch(partition)),
    );
  }

  static async open(topics: Topics, traffic: Traffic, partitions: number, topicPrefix?: string) {
    const layout = await ensureLayout(topics, topicNames({ topicPrefix }), { partitions });
    return new Client(layout, traffic);
  }

  /** Sends until acknowledged, as a careful producer does. */
  async send(events): Promise<void> {
    for (const end = Date.now() + PATIENCE_MS; !this.stop.signal.aborted; await sleep(RETRY_MS)) {
      this.traffic.sending(events);
      try {
        return void (await this.publisher.publish(events.map(eventFrom)));
      } catch (error) {
        if (!isTransient(error) || Date.now() > end) throw error;
        this.complaint = error.message;
      }
    }
  }

  /** Spreads the blocks over at least `durationMs`. */
  async feed(blocks, durationMs: number): Promise<void> {
    const began = Date.now();
    for (const [index, block] of blocks.entries()) {
      await sleep(Math.max(0, began + (durationMs * index) / blocks.length - Date.now()));
      await this.send(block);
    }
  }

  async close(): Promise<void> {
    this.stop.abort();
    await this.watching;
    await this.layout.topics.close();
  }

  private async watch(partition: number): Promise<void> {
    const { positions, unanswered } = this.traffic;
    const options = { from: positions[partition] ?? 0, follow: true, signal: this.stop.signal };
    for await (const { outputs, next } of readOutputs(
      this.layout,
      "decisions",
      partition,
      options,
    )) {
      positions[partition] = next;
      for (const { output } of outputs) {
        unanswered.delete(output.id);
        this.onDecision(output);
      }
    }
  }
}
