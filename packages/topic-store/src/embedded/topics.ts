import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Batcher, EarmarkError, misconfigured } from "@earmark/runtime";
import type { Database } from "@earmark/sqlite";
import { alreadyClosed, checkSizes, checkSpecs, commonCount, spentWriter } from "../checks.js";
import type {
  Chunk,
  ExclusiveWriter,
  GroupListener,
  Membership,
  OffsetKind,
  OffsetRange,
  OutgoingRecord,
  Reader,
  TopicSpec,
  Topics,
} from "../port.js";
import { Changes } from "./changes.js";
import { commitError, FORMATS, openDatabase, storeError, whenUnlocked } from "./database.js";
import { joinByLock } from "./membership.js";
import { encodeRows } from "./rows.js";
import { Store } from "./store.js";

const pathIn = (dataDir: string): string => resolve(dataDir, "topics.db");

/** For those who only read, since opening them creates them. */
export function checkEmbeddedTopicsExist(dataDir: string): void {
  if (!existsSync(pathIn(dataDir))) misconfigured(`There are no topics at ${pathIn(dataDir)}.`);
}

/** Durable topics in `dataDir`, which any number of processes on one machine may share. */
export async function openEmbeddedTopics(dataDir: string): Promise<Topics> {
  const path = pathIn(dataDir);
  return whenUnlocked(() => new EmbeddedTopics(openDatabase(path))).catch((error) => {
    throw storeError(error, path);
  });
}

/** Below this, a write and a sync would cost more than they save. */
const TRIM_ABOVE_BYTES = 4 * 2 ** 20;

type Work<T = unknown> = () => T;

class EmbeddedTopics implements Topics {
  private readonly store: Store;
  readonly #changes: Changes;
  /** The writes of one turn of the event loop share one transaction, and so one sync. */
  readonly #writes = new Batcher(Number.POSITIVE_INFINITY, (works: Work[]) => this.#commit(works));
  #lastWrite: Promise<unknown> | undefined;
  readonly #closers = new Set<() => Promise<void>>();
  #closing: Promise<void> | undefined;

  constructor(private readonly database: Database) {
    this.store = new Store(database);
    this.#changes = new Changes(database, join(dirname(database.path), "topics.bell"));
  }

  async identity(): Promise<string> {
    return this.#read(() => this.store.identity());
  }

  async ensure(topics: readonly TopicSpec[], partitions: number): Promise<void> {
    checkSpecs(topics, partitions);
    const missing = this.#read(() => topics.filter((topic) => !this.store.has(topic)));
    if (missing.length === 0) return;
    await this.#write(() => {
      for (const topic of missing) this.store.create(topic, partitions);
    });
    // Another process may have got there first, with another role.
    for (const topic of missing) this.#read(() => this.store.has(topic));
  }

  async partitionCount(topic: string): Promise<number> {
    return this.#read(() => this.store.partitionCount(topic));
  }

  async offset(topic: string, partition: number, kind: OffsetKind): Promise<number> {
    const id = this.#partitionId(topic, partition);
    return this.#read(() => (kind === "first" ? this.store.first(id) : this.store.end(id)));
  }

  async declareViews(hasViews: boolean): Promise<void> {
    const format = hasViews ? FORMATS.withViews : FORMATS.stored;
    if (this.#read(() => this.database.header()?.format) !== format)
      await this.#write(() => this.database.exec(`PRAGMA user_version = ${format}`));
  }

  async trim(topic: string, partition: number, next: number): Promise<void> {
    const id = this.#partitionId(topic, partition);
    if (this.#read(() => this.store.usedBytes) > TRIM_ABOVE_BYTES)
      await this.#write(() => this.store.trim(id, next));
  }

  async publish(
    topic: string,
    partition: number,
    records: readonly OutgoingRecord[],
  ): Promise<OffsetRange[]> {
    const { id, rows } = this.#prepare(topic, partition, records);
    if (rows.length === 0) return [];
    return this.#write(() => [this.store.append(id, rows)]);
  }

  reader(topic: string, partition: number): Reader {
    const closed = new AbortController();
    const close = async (): Promise<void> => {
      this.#closers.delete(close);
      closed.abort();
    };
    this.#closers.add(close);
    const fetch = async (offset: number, waitMs: number): Promise<Chunk> => {
      const deadline = performance.now() + waitMs;
      // Without a turn, a reader that is never kept waiting would starve timers and signals.
      await nextTurn();
      let chunk: Chunk = { records: [], next: offset, stable: offset };
      while (!closed.signal.aborted) {
        chunk = this.#read(() => this.store.read(topic, partition, offset));
        const leftMs = deadline - performance.now();
        if (chunk.next > offset || leftMs <= 0) break;
        await this.#changes.wait(Math.ceil(leftMs), closed.signal);
      }
      return chunk;
    };
    return { fetch, close };
  }

  async join(
    group: string,
    topics: readonly string[],
    listener: GroupListener,
  ): Promise<Membership> {
    const counts = this.#read(() => topics.map((topic) => this.store.partitionCount(topic)));
    const directory = dirname(this.database.path);
    const member = await joinByLock(directory, group, commonCount(topics, counts), listener);
    const leave = (): Promise<void> => {
      this.#closers.delete(leave);
      return member.leave();
    };
    this.#closers.add(leave);
    if (this.#closing) await leave();
    return { ...member, leave };
  }

  async exclusiveWriter(checkpointTopic: string, partition: number): Promise<ExclusiveWriter> {
    const id = this.#partitionId(checkpointTopic, partition);
    const { epoch, checkpoint } = await this.#write(() => this.store.fence(id));
    let state: "ready" | "spent" | "closed" = "ready";
    return {
      checkpoint,
      commit: async (batches, next) => {
        if (state !== "ready") throw spentWriter();
        state = "spent";
        checkSizes(checkpointTopic, [{ key: "checkpoint", value: next }]);
        const parts = batches.map(({ topic, records }) => this.#prepare(topic, partition, records));
        if (this.#closing) throw alreadyClosed();
        const written = await this.#write(() => {
          if (!this.store.setCheckpoint(id, epoch, next)) return false;
          for (const part of parts) this.store.append(part.id, part.rows);
          return true;
        });
        if (!written) {
          throw new EarmarkError("fenced", `Another writer took over partition ${partition}.`);
        }
        if (state === "spent") state = "ready";
      },
      close: async () => {
        state = "closed";
      },
    };
  }

  async checkpoint(checkpointTopic: string, partition: number): Promise<Buffer | null> {
    return this.#read(() => this.store.checkpoint(checkpointTopic, partition));
  }

  close(): Promise<void> {
    this.#closing ??= this.#shutDown();
    return this.#closing;
  }

  async #shutDown(): Promise<void> {
    await Promise.all([...this.#closers].map((close) => close()));
    await this.#lastWrite?.catch(() => {});
    this.#changes.close();
    this.database.close();
  }

  #prepare(topic: string, partition: number, records: readonly OutgoingRecord[]) {
    checkSizes(topic, records);
    return { id: this.#partitionId(topic, partition), rows: encodeRows(records) };
  }

  #partitionId(topic: string, partition: number): number {
    return this.#read(() => this.store.partitionId(topic, partition));
  }

  /** Writes run in the order given. One that throws fails all that share its transaction. */
  #write<T>(work: Work<T>): Promise<T> {
    this.#lastWrite = this.#writes.add(work);
    return this.#lastWrite as Promise<T>;
  }

  async #commit(works: Work[]): Promise<unknown[]> {
    const { database } = this;
    try {
      const results = await whenUnlocked(() => database.write(() => works.map((work) => work())));
      this.#changes.announce();
      return results;
    } catch (error) {
      // Not thrown, which would fail the writes behind these too.
      return works.map(() => Promise.reject(commitError(error, database.path)));
    }
  }

  #read<T>(query: Work<T>): T {
    if (this.#closing) throw alreadyClosed();
    try {
      return query();
    } catch (error) {
      throw storeError(error, this.database.path);
    }
  }
}
