import type { Format } from "@earmark/protocol";
import { partitionFor } from "@earmark/topics";
import type { Layout, OutputTopic } from "@earmark/wire";
import type { Call, StreamItem, StreamOptions, Transport } from "../transport.js";
import { Lane } from "./lane.js";
import { openStream } from "./stream.js";

/** Publishes to the input topics and reads the answers off the output topics. It needs no log. */
export class DirectTransport implements Transport {
  /** Only partitions that were used, as each costs three readers. */
  private readonly lanes = new Map<number, Lane>();

  constructor(
    private readonly layout: Layout,
    private readonly format: Format = "avro",
  ) {}

  send(call: Call): void {
    const partition = this.partitionOf(call);
    const lane = this.lanes.get(partition) ?? new Lane(this.layout, partition, this.format);
    this.lanes.set(partition, lane);
    lane.send(call);
  }

  forget(call: Call): void {
    this.lanes.get(this.partitionOf(call))?.forget(call);
  }

  async *stream(
    topic: OutputTopic,
    { ledger, ...options }: StreamOptions,
  ): AsyncGenerator<StreamItem> {
    const ledgers = ledger === undefined ? null : new Set([ledger]);
    yield* await openStream(this.layout, topic, { ...options, ledgers });
  }

  async close(): Promise<void> {
    await Promise.all([...this.lanes.values()].map((lane) => lane.close()));
  }

  private partitionOf({ event }: Call): number {
    return partitionFor(event.ledger, this.layout.partitions);
  }
}
