import { setMaxListeners } from "node:events";
import { childController } from "@earmark/runtime";
import { partitionFor } from "@earmark/topic-store";
import {
  type Layout,
  type OutputChunk,
  type OutputTopic,
  type ReadOptions,
  readOutputs,
} from "@earmark/topics";
import type { StreamItem, StreamOptions } from "../transport.js";
import { formatPosition, parsePosition } from "./position.js";

export interface TopicStreamOptions
  extends Omit<StreamOptions, "ledger">,
    Pick<ReadOptions, "readerOf"> {
  /** Null for all. */
  readonly ledgers: ReadonlySet<string> | null;
}

/**
 * An output topic across its partitions, each ledger in order. It starts with its position alone.
 * At most one chunk of each partition is read ahead of the caller.
 */
export async function openStream(
  layout: Layout,
  topic: OutputTopic,
  { ledgers, from = "start", follow = true, signal, readerOf }: TopicStreamOptions,
): Promise<AsyncIterable<StreamItem>> {
  // A record sent to the wrong partition is rejected there, not on its ledger's own.
  const partitions =
    ledgers && topic !== "rejected"
      ? [...new Set([...ledgers].map((ledger) => partitionFor(ledger, layout.partitions)))]
      : Array.from({ length: layout.partitions }, (_, partition) => partition);
  const offsets = await startingOffsets(layout, topic, partitions, from);

  async function* items(): AsyncGenerator<StreamItem> {
    const position = (): string => formatPosition(topic, offsets);
    yield { output: null, position: position() };
    const chunks = interleave(partitions, signal, (partition, stop) =>
      readOutputs(layout, topic, partition, {
        from: offsets.get(partition),
        follow,
        signal: stop,
        readerOf,
      }),
    );
    for await (const [partition, { outputs, next }] of chunks) {
      for (const { offset, output } of outputs) {
        if (signal?.aborted) return;
        if (ledgers && (output.ledger === null || !ledgers.has(output.ledger))) continue;
        offsets.set(partition, offset + 1);
        yield { output, position: position() };
      }
      if (offsets.get(partition) === next) continue;
      offsets.set(partition, next);
      yield { output: null, position: position() };
    }
  }
  return items();
}

async function startingOffsets(
  { topics, names, partitions: count }: Layout,
  topic: OutputTopic,
  partitions: readonly number[],
  from: string,
): Promise<Map<number, number>> {
  if (from === "start") return new Map();
  if (from !== "now") return parsePosition(topic, from, count);
  const ends = partitions.map(
    async (partition) => [partition, await topics.offset(names[topic], partition, "end")] as const,
  );
  return new Map(await Promise.all(ends));
}

async function* interleave(
  partitions: readonly number[],
  signal: AbortSignal | undefined,
  read: (partition: number, signal: AbortSignal) => AsyncGenerator<OutputChunk>,
): AsyncGenerator<[number, OutputChunk]> {
  const stop = childController(signal);
  setMaxListeners(0, stop.signal);
  const sources = partitions.map((partition) => ({
    partition,
    chunks: read(partition, stop.signal),
  }));
  type Source = (typeof sources)[number];
  // Not Promise.race, which would pile reactions onto an idle partition's promise.
  const ready: [Source, Promise<IteratorResult<OutputChunk>>][] = [];
  let wake = (): void => {};
  const pull = (source: Source): void => {
    const next = source.chunks.next();
    const arrive = (): void => {
      ready.push([source, next]);
      wake();
    };
    next.then(arrive, arrive);
  };
  sources.forEach(pull);
  try {
    for (let open = sources.length; open > 0; ) {
      const [source, next] = ready.shift() ?? [];
      if (!source || !next) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        continue;
      }
      const result = await next;
      if (result.done) open--;
      else {
        yield [source.partition, result.value];
        pull(source);
      }
    }
  } finally {
    stop.abort();
    await Promise.allSettled(sources.map(({ chunks }) => chunks.return(undefined)));
  }
}
