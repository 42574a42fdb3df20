import type { Format } from "@earmark/protocol";
import { partitionFor } from "@earmark/topic-store";
import type { Layout, OutputTopic } from "@earmark/topics";
import type { Call, StreamItem, StreamOptions, Transport } from "../transport.js";
import { PartitionCalls } from "./partition-calls.js";
import { openStream } from "./stream.js";

/** Publishes to the input topics and reads the answers off the output topics. It needs no log. */
export class DirectTransport implements Transport {
  /** Only partitions that were used, as each costs three readers. */
  private readonly partitions = new Map<number, PartitionCalls>();

  constructor(
    private readonly layout: Layout,
    private readonly format: Format = "avro",
  ) {}

  send(call: Call): void {
    const partition = this.partitionOf(call);
    const calls =
      this.partitions.get(partition) ?? new PartitionCalls(this.layout, partition, this.format);
    this.partitions.set(partition, calls);
    calls.send(call);
  }

  forget(call: Call): void {
    this.partitions.get(this.partitionOf(call))?.forget(call);
  }

  async *stream(
    topic: OutputTopic,
    { ledger, ...options }: StreamOptions,
  ): AsyncGenerator<StreamItem> {
    const ledgers = ledger === undefined ? null : new Set([ledger]);
    yield* await openStream(this.layout, topic, { ...options, ledgers });
  }

  async close(): Promise<void> {
    await Promise.all([...this.partitions.values()].map((calls) => calls.close()));
  }

  private partitionOf({ ledger }: Call): number {
    if (this.layout.partitions === 1) return 0;
    return partitionFor(ledger, this.layout.partitions);
  }
}
