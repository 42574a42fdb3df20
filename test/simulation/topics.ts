import type { ExclusiveWriter, Reader, Topics } from "@earmark/topic-store";
import { Group } from "./group.js";
import type { Host, World } from "./host.js";
import { Partition } from "./partition.js";

/** A stand-in for a broker, with as much of the port as the scheduler and the projector use. */
export class SimulatedTopics {
  readonly groups = new Map<string, Group>();
  private readonly all = new Map<string, Partition>();
  private readonly writers = new Map<number, { epoch: number; checkpoint: Buffer | null }>();

  constructor(
    private readonly world: World,
    readonly partitions: number,
  ) {}

  partition(topic: string, partition: number): Partition {
    const key = `${topic} ${partition}`;
    if (!this.all.has(key))
      this.all.set(key, new Partition(this.world.timeline, this.world.clocks));
    return this.all.get(key);
  }

  port(host: Host): Topics {
    const unused = (): never => {
      throw new Error("The simulator lacks this call.");
    };
    return {
      identity: () => host.read("identity", () => "kafka:simulated"),
      partitionCount: () => host.read("partition count", () => this.partitions),
      offset: (topic, partition, kind) =>
        host.read("offset", () => this.partition(topic, partition)[kind]),
      reader: (topic, partition) => this.reader(host, this.partition(topic, partition)),
      exclusiveWriter: (_, partition) => this.writer(host, partition),
      join: async (name, _, listener) => {
        if (!this.groups.has(name)) this.groups.set(name, new Group(this.world, this.partitions));
        await host.read("join", () => {});
        const leave = this.groups.get(name).join(host, listener);
        host.open.add(leave);
        return {
          commit: async (topic, partition, next) => {
            if (host.state !== "dead") this.partition(topic, partition).reported = next;
          },
          leave: async () => {
            host.open.delete(leave);
            await host.read("leave", leave).catch(() => {});
          },
        };
      },
      ensure: unused,
      publish: (topic, number, records) =>
        host.write("notice", () => {
          const partition = this.partition(topic, number);
          const slots = records.map((record) => {
            const { ledger, version, id } = JSON.parse(String(record.value));
            const notice = { ledger, version: version ?? undefined, id: id ?? undefined };
            const meaning = { rejection: "wrong_partition", unreadable: notice, notice };
            return partition.begin({ ...record, meaning: { ...meaning, isEvidence: true } });
          });
          partition.finish(slots, "committed", false);
          return [{ first: slots[0].offset, end: partition.end }];
        }),
      checkpoint: unused,
      close: unused,
    };
  }

  private reader(host: Host, partition: Partition): Reader {
    const { random, product } = this.world;
    let interrupt: (() => void) | null = null;
    const reader: Reader = {
      fetch: (offset, waitMs) =>
        new Promise((resolve, reject) => {
          if (interrupt) throw new Error("A reader takes one fetch at a time.");
          interrupt = () => resolve({ records: [], next: offset, stable: offset });
          if (!host.open.has(reader)) return interrupt();
          host
            .read("fetch", async () => {
              if (offset >= partition.stable && offset <= partition.end)
                await partition.waiters.wait(waitMs);
              if (offset < partition.first || offset > partition.end)
                throw new product.EarmarkError("offset_out_of_range", `no offset ${offset}`);
              return partition.chunk(offset, random.pick([1, 3, 10, 1000]));
            })
            .finally(() => {
              interrupt = null;
            })
            .then(resolve, reject);
        }),
      async close() {
        host.open.delete(reader);
        interrupt?.();
      },
    };
    host.open.add(reader);
    return reader;
  }

  private async writer(host: Host, partition: number): Promise<ExclusiveWriter> {
    const { product, timeline } = this.world;
    const current = this.writers.get(partition) ?? { epoch: 0, checkpoint: null };
    this.writers.set(partition, current);
    const { epoch, checkpoint } = await host.write("writer open", () => {
      current.epoch++;
      return { ...current };
    });
    let isReady = true;
    const writer: ExclusiveWriter = {
      checkpoint,
      commit: async (batches, next) => {
        if (!isReady) throw new Error("This writer is busy, spent or closed.");
        isReady = false;
        await host.write("output commit", () => {
          if (epoch !== current.epoch) {
            timeline.note(host.name, "output fenced");
            throw new product.EarmarkError("fenced", "another writer took over");
          }
          for (const { topic, records } of batches) {
            const target = this.partition(topic, partition);
            const slots = records.map(({ key, value, headers }) =>
              target.begin({ value: Buffer.from(value), headers, meaning: { key } }),
            );
            target.finish(slots, "committed", true);
          }
          current.checkpoint = next;
        });
        isReady = host.open.has(writer);
      },
      async close() {
        isReady = false;
        host.open.delete(writer);
      },
    };
    host.open.add(writer);
    return writer;
  }
}
