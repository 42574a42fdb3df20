import type { Chunk, Reader } from "@earmark/topic-store";
import { outOfRange } from "@earmark/topic-store";
import { decodeBatches } from "./batch-decoder.js";
import type { Cluster } from "./cluster.js";
import { BrokerError, checked, retrying } from "./faults.js";
import { REQUEST_TIMEOUT_MS } from "./link.js";
import { LinkSet, type Route } from "./link-set.js";
import { type Fetched, READ_COMMITTED } from "./messages.js";

const CHUNK_BYTES = 1024 * 1024;
/** Longer waits are made in steps, so that a dead connection is noticed. */
const LONGEST_POLL_MS = 5000;
const OFFSET_OUT_OF_RANGE = 1;
const THROTTLING_QUOTA_EXCEEDED = 89;

export class KafkaReader implements Reader {
  readonly #leader: Route;
  #stable = 0;
  #interrupt: (() => void) | undefined;

  constructor(
    cluster: Cluster,
    private readonly topic: string,
    private readonly partition: number,
  ) {
    this.#leader = cluster.leader(new LinkSet(cluster.options), topic, partition);
  }

  fetch(offset: number, waitMs: number): Promise<Chunk> {
    return new Promise((resolve, reject) => {
      this.#interrupt = () => resolve({ records: [], next: offset, stable: this.#stable });
      if (this.#leader.linkSet.signal.aborted) this.#interrupt();
      else this.#poll(offset, waitMs).then(resolve, reject);
    });
  }

  async close(): Promise<void> {
    this.#interrupt?.();
    this.#leader.linkSet.close();
  }

  async #poll(offset: number, waitMs: number): Promise<Chunk> {
    const { topic, partition } = this;
    if (!Number.isSafeInteger(offset) || offset < 0) throw outOfRange(topic, partition, offset);
    const deadline = performance.now() + waitMs;
    for (;;) {
      const fetched = await retrying(`read ${topic}`, this.#leader.linkSet.signal, () =>
        this.#request(offset, deadline),
      );
      const { records, next } = decodeBatches(fetched, offset, `${topic}, partition ${partition},`);
      // The broker notes the stable offset just before it reads, so the records may pass it.
      this.#stable = next > offset ? Math.max(fetched.stable, next) : fetched.stable;
      if (next > offset || performance.now() + 1 >= deadline) {
        return { records, next, stable: this.#stable };
      }
    }
  }

  #request(offset: number, deadline: number): Promise<Fetched> {
    const { topic, partition } = this;
    const leftMs = Math.max(0, Math.ceil(deadline - performance.now()));
    const maxWaitTime = Math.min(leftMs, LONGEST_POLL_MS);
    return this.#leader.use(async (link) => {
      const fetched = await link.call(
        "Fetch",
        {
          isolationLevel: READ_COMMITTED,
          maxWaitTime,
          minBytes: 1,
          maxBytes: CHUNK_BYTES,
          topics: [
            { topic, partitions: [{ partition, fetchOffset: offset, maxBytes: CHUNK_BYTES }] },
          ],
        },
        maxWaitTime + REQUEST_TIMEOUT_MS,
      );
      if (fetched.errorCode === OFFSET_OUT_OF_RANGE) throw outOfRange(topic, partition, offset);
      // A throttled answer tells no offsets, and must not pass for the end of the partition.
      if (checked(fetched).stable < 0) throw new BrokerError(THROTTLING_QUOTA_EXCEEDED);
      return fetched;
    });
  }
}
