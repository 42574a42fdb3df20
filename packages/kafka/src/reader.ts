import type { Chunk, Reader, ReadPlace } from "@earmark/topic-store";
import { outOfRange, truncated } from "@earmark/topic-store";
import { decodeBatches } from "./batch-decoder.js";
import { type Cluster, epochEnd, listOffset } from "./cluster.js";
import { BrokerError, checked, retrying } from "./faults.js";
import type { Lead } from "./leaders.js";
import { type Link, REQUEST_TIMEOUT_MS } from "./link.js";
import type { LinkSet } from "./link-set.js";
import { type Fetched, READ_COMMITTED } from "./messages.js";

const CHUNK_BYTES = 1024 * 1024;
/** Longer waits are made in steps, so that a dead connection is noticed. */
const LONGEST_POLL_MS = 5000;
const OFFSET_OUT_OF_RANGE = 1;
const THROTTLING_QUOTA_EXCEEDED = 89;

export class KafkaReader implements Reader {
  readonly #links: LinkSet;
  /** How far we have read, and the epoch of the leader that is known to have all of that. */
  #place: (ReadPlace & { heldBy?: number }) | undefined;
  #stable = 0;
  #interrupt: (() => void) | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly topic: string,
    private readonly partition: number,
    place?: ReadPlace,
  ) {
    this.#links = cluster.newLinks();
    this.#place = place && { ...place };
  }

  fetch(offset: number, waitMs: number): Promise<Chunk> {
    return new Promise((resolve, reject) => {
      this.#interrupt = () => resolve({ records: [], next: offset, stable: this.#stable });
      if (this.#links.signal.aborted) this.#interrupt();
      else this.#poll(offset, waitMs).then(resolve, reject);
    });
  }

  end(): Promise<number> {
    return this.cluster.askLeader(this.topic, this.partition, async (link, lead) => {
      await this.#checkPlace(link, lead);
      return listOffset(link, lead, "end");
    });
  }

  async close(): Promise<void> {
    this.#interrupt?.();
    this.#links.close();
  }

  async #poll(offset: number, waitMs: number): Promise<Chunk> {
    const { cluster, topic, partition } = this;
    if (!Number.isSafeInteger(offset) || offset < 0) throw outOfRange(topic, partition, offset);
    if (this.#place?.next !== offset) this.#place = undefined;
    const deadline = performance.now() + waitMs;
    for (;;) {
      const { fetched, heldBy } = await retrying(`read ${topic}`, this.#links.signal, () =>
        cluster.leaders.use(this.#links, topic, partition, async (link, lead) => {
          await this.#checkPlace(link, lead);
          return { fetched: await this.#request(link, lead, offset, deadline), heldBy: lead.epoch };
        }),
      );
      const chunk = decodeBatches(fetched, offset, `${topic}, partition ${partition},`);
      const { next, epoch } = chunk;
      if (epoch !== undefined) this.#place = { next, epoch, heldBy };
      // The broker notes the stable offset just before it reads, so the records may pass it.
      this.#stable = next > offset ? Math.max(fetched.stable, next) : fetched.stable;
      if (next > offset || performance.now() + 1 >= deadline) {
        return { ...chunk, stable: this.#stable };
      }
    }
  }

  /** A new leader may lack records that we have read, and give their offsets to others. */
  async #checkPlace(link: Link, lead: Lead): Promise<void> {
    const place = this.#place;
    if (!place || place.heldBy === lead.epoch) return;
    const end = await epochEnd(link, lead, place.epoch);
    if (end === null || end < place.next) {
      await this.cluster.witnesses.confirm(lead);
      throw truncated(this.topic, this.partition, place.next);
    }
    place.heldBy = lead.epoch;
  }

  async #request(link: Link, lead: Lead, offset: number, deadline: number): Promise<Fetched> {
    const { topic, partition } = this;
    const waitMs = Math.min(Math.max(0, Math.ceil(deadline - performance.now())), LONGEST_POLL_MS);
    const request = {
      topic,
      partition,
      offset,
      waitMs,
      // Without it, a former leader would go on serving us as a follower, however far behind.
      leaderEpoch: lead.epoch,
      isolationLevel: READ_COMMITTED,
      mostBytes: CHUNK_BYTES,
    };
    const fetched = await link.call("Fetch", request, waitMs + REQUEST_TIMEOUT_MS);
    if (fetched.errorCode === OFFSET_OUT_OF_RANGE) {
      await this.cluster.witnesses.confirm(lead);
      throw outOfRange(topic, partition, offset);
    }
    // A throttled answer tells no offsets, and must not pass for the end of the partition.
    if (checked(fetched).stable < 0) throw new BrokerError(THROTTLING_QUOTA_EXCEEDED);
    return fetched;
  }
}
