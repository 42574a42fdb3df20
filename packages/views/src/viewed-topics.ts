import type { Journals } from "@earmark/journal";
import { hasCode, misconfigured } from "@earmark/runtime";
import type { Chunk, Reader, Topics } from "@earmark/topic-store";
import {
  type Checkpoint,
  decodeCheckpoint,
  encodeCheckpoint,
  OUTPUT_TOPICS,
  type OutputTopic,
  type TopicNames,
} from "@earmark/topics";
import { Marks } from "./marks.js";
import { ViewReader } from "./view-reader.js";

/** How soon a reader of stored records notices that its topic has become a view. */
const LOOK_AGAIN_MS = { unprojected: 25, copied: 1000 };

/**
 * Embedded topics, whose output topics are read from the log of their directory wherever the projector's
 * checkpoint says so. A record's offset is its number among the journal's records for that topic, just
 * as if it had been copied.
 */
export function withViews(
  stored: Topics,
  names: TopicNames,
  logNamed: (name: string) => Promise<Journals>,
): Topics {
  const views = new Views(stored, names, logNamed);
  const outputOf = (topic: string): OutputTopic | undefined =>
    OUTPUT_TOPICS.find((which) => names[which] === topic);
  return {
    identity: () => stored.identity(),
    ensure: (...given) => stored.ensure(...given),
    partitionCount: (topic) => stored.partitionCount(topic),
    publish: (...given) => stored.publish(...given),
    join: (...given) => stored.join(...given),
    exclusiveWriter: (...given) => stored.exclusiveWriter(...given),
    trim: async (...given) => stored.trim?.(...given),
    declareViews: async (hasViews) => stored.declareViews?.(hasViews),
    async offset(topic, partition, kind) {
      const which = outputOf(topic);
      const marks = which && (await views.marks(partition, await views.checkpoint(partition)));
      if (!marks) return stored.offset(topic, partition, kind);
      return kind === "first" ? 0 : (await marks.end()).counts[which];
    },
    reader(topic, partition, place) {
      const which = outputOf(topic);
      return which ? views.reader(which, partition) : stored.reader(topic, partition, place);
    },
    async checkpoint(topic, partition) {
      const bytes = await stored.checkpoint(topic, partition);
      const checkpoint = topic === names.checkpoints ? decodeCheckpoint(bytes) : undefined;
      // If the log lacks it, it stands as it is, and so shows that.
      const marks = await views.marks(partition, checkpoint).catch((error: unknown) => {
        if (!hasCode(error, "bad_configuration")) throw error;
      });
      return marks ? encodeCheckpoint({ ...checkpoint, ...(await marks.journal.latest()) }) : bytes;
    },
    async close() {
      for (const reader of views.readers) reader.abort();
      await stored.close();
    },
  };
}

class Views {
  readonly readers = new Set<AbortController>();
  /** With the hash of the checkpoint that was last found in the journal. */
  private readonly known = new Map<string, { marks: Marks; hash: string | null }>();

  constructor(
    private readonly stored: Topics,
    private readonly names: TopicNames,
    private readonly logNamed: (name: string) => Promise<Journals>,
  ) {}

  async checkpoint(partition: number): Promise<Checkpoint | undefined> {
    return decodeCheckpoint(await this.stored.checkpoint(this.names.checkpoints, partition));
  }

  /** Null if the records are stored. */
  async marks(partition: number, checkpoint: Checkpoint | undefined): Promise<Marks | null> {
    if (!checkpoint?.view) return null;
    const journal = (await this.logNamed(checkpoint.view.log)).journal("scheduler", partition);
    const view = this.known.get(journal.name) ?? { marks: new Marks(journal), hash: null };
    this.known.set(journal.name, view);
    if (view.hash !== checkpoint.hash && !(await journal.contains(checkpoint))) {
      misconfigured(
        `${this.names.decisions} was written from another log, or from entries up to ${checkpoint.revision - 1} that ${journal.name} no longer has; check --data, or publish this log under a new --topic-prefix`,
      );
    }
    view.hash = checkpoint.hash;
    return view.marks;
  }

  private async isStored(topic: string, partition: number, offset: number): Promise<boolean> {
    return offset < (await this.stored.offset(topic, partition, "end"));
  }

  reader(which: OutputTopic, partition: number): Reader {
    const topic = this.names[which];
    const rows = this.stored.reader(topic, partition);
    const closed = new AbortController();
    this.readers.add(closed);
    let view: ViewReader | undefined;
    const fetch = async (offset: number, waitMs: number): Promise<Chunk> => {
      const deadline = performance.now() + waitMs;
      while (!closed.signal.aborted) {
        const leftMs = Math.max(0, deadline - performance.now());
        const checkpoint = await this.checkpoint(partition);
        const marks = await this.marks(partition, checkpoint);
        // What was copied before the topic became a view has no marks, and is read as it was stored.
        if (
          marks &&
          !(checkpoint?.view?.copied && (await this.isStored(topic, partition, offset)))
        ) {
          if (view?.marks !== marks) view = new ViewReader(marks, which, topic);
          return view.fetch(offset, leftMs, closed.signal);
        }
        const lookAgainMs = LOOK_AGAIN_MS[checkpoint ? "copied" : "unprojected"];
        const chunk = await rows.fetch(offset, Math.min(leftMs, lookAgainMs));
        if (marks) return { ...chunk, stable: (await marks.end()).counts[which] };
        if (chunk.next > offset || leftMs <= lookAgainMs) return chunk;
      }
      return { records: [], next: offset, stable: offset };
    };
    return {
      fetch: (offset, waitMs) =>
        fetch(offset, waitMs).catch((error: unknown) => {
          if (closed.signal.aborted) return { records: [], next: offset, stable: offset };
          throw error;
        }),
      close: () => {
        closed.abort();
        this.readers.delete(closed);
        return rows.close();
      },
    };
  }
}
