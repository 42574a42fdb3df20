import { createHash } from "node:crypto";
import { EarmarkError, within } from "@earmark/runtime";
import {
  BACKWARDS,
  binaryEvent,
  END,
  type EventData,
  jsonEvent,
  NO_STREAM,
  type ReadStreamOptions,
  type RecordedEvent,
  START,
  WrongExpectedVersionError,
} from "@eventstore/db-client";
import { Cluster, type Route } from "./eventstore-cluster.js";
import { Denied, emptied, explain, refusalOn, softDeleted } from "./eventstore-faults.js";
import { type EventStoreUrl, parseUrl } from "./eventstore-url.js";
import type { Log, Retention } from "./port.js";
import { closed, fenced, laterFormat, notBelowLength, Page, type StoreOptions } from "./store.js";
import { Subscriptions } from "./subscriptions.js";
import { Waiters } from "./waiters.js";

const FORMAT = 1;
const EVENT_TYPE = `EarmarkEntry.v${FORMAT}`;
const TRUNCATE_ATTEMPTS = 5;
const RETENTION_SETTINGS = ["$maxCount", "$maxAge", "$tb"];
/** A soft deletion sets `$tb` to 2^63 - 1, which JSON rounds to this. */
const DELETED = 2 ** 63;

const ignore = (): void => {};

/** One try of a call, on one server. */
interface Try extends Route {
  leftMs(): number;
}

export async function openEventStore(url: string, options: StoreOptions): Promise<Log> {
  const log = new EventStoreLog(parseUrl(url), options);
  try {
    await log.probe();
    return log;
  } catch (error) {
    await log.close();
    throw error;
  }
}

/**
 * The server takes an append with a known id for a repeat, whatever its bytes. So the id is made
 * from the bytes: a retry succeeds, and a rival with another entry is refused.
 */
function eventId(stream: string, revision: number, entry: Buffer): string {
  const hex = createHash("sha256").update(`${stream}\n${revision}\n`).update(entry).digest("hex");
  // Laid out as a version 8 UUID.
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5");
}

class EventStoreLog implements Log {
  private readonly cluster: Cluster;
  private readonly waiters = new Waiters();
  private readonly subscriptions = new Subscriptions(
    (stream, reached, over) => this.subscribe(stream, reached, over),
    (stream, length) => this.waiters.reached(stream, length),
  );
  private isClosed = false;

  constructor(
    private readonly url: EventStoreUrl,
    private readonly options: StoreOptions,
  ) {
    this.cluster = new Cluster(url, options);
  }

  /** Finds a wrong address or password at the start. The user need not have a right to this stream. */
  probe(): Promise<void> {
    return this.call("read", "earmark-probe", async () => {});
  }

  length(stream: string): Promise<number> {
    return this.call("read", stream, (on) => this.lengthOf(on, stream));
  }

  async append(stream: string, revision: number, entry: Buffer): Promise<void> {
    const id = eventId(stream, revision, entry);
    const event = binaryEvent({ id, type: EVENT_TYPE, data: entry });
    // The server would take this entry for a soft-deleted stream, and put it after the old end.
    if (revision === 0) await this.call("read", stream, (on) => this.checkNotDeleted(on, stream));
    const held = await this.call("write", stream, async (on) => {
      if ((await this.write(on, stream, revision, event)) === "written") return true;
      // A stream copied from another server holds the same bytes under other ids.
      const found = await this.first(on, stream, { fromRevision: BigInt(revision) });
      // Fails if the stream is lost, which is no other writer's doing.
      if (!found) await this.lengthOf(on, stream);
      return found?.revision === BigInt(revision) && this.entryOf(found).equals(entry);
    });
    if (!held) throw fenced(stream, revision);
    this.waiters.reached(stream, revision + 1);
  }

  read(stream: string, from: number, limit: number): Promise<Buffer[]> {
    return this.call("read", stream, async (on) => {
      const page = new Page(stream, from);
      await this.scan(on, stream, { fromRevision: BigInt(from), maxCount: limit }, (event) =>
        page.add(Number(event.revision), this.entryOf(event)),
      );
      return page.entries;
    });
  }

  waitFor(stream: string, revision: number, waitMs: number, signal?: AbortSignal): Promise<void> {
    const woken = this.waiters.wait(stream, revision, waitMs, signal);
    return this.cluster.watching(stream, this.subscriptions.during(stream, woken));
  }

  async truncate(stream: string, before: number): Promise<void> {
    if (before >= (await this.length(stream))) throw notBelowLength(stream, before);
    // By hand, since the client's own calls would drop an access list or undo a later truncation.
    await this.call("write", stream, async (on) => {
      for (let attempt = 0; attempt < TRUNCATE_ATTEMPTS; attempt++) {
        const { metadata, next } = await this.metadataOf(on, stream);
        if (Number(metadata.$tb) >= before) return;
        const event = jsonEvent({ type: "$metadata", data: { ...metadata, $tb: before } });
        if ((await this.write(on, `$$${stream}`, next, event)) === "written") return;
      }
      throw new EarmarkError("unavailable", `The metadata of stream ${stream} keeps changing.`);
    });
  }

  retention(stream: string): Promise<Retention | null> {
    return this.call("read", stream, (on) => this.retentionOf(on, stream));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.waiters.wakeAll();
    this.subscriptions.close();
    this.cluster.close();
  }

  private async lengthOf(on: Try, stream: string): Promise<number> {
    const event = await this.last(on, stream);
    if (event) {
      this.entryOf(event);
      return Number(event.revision) + 1;
    }
    const retention = await this.retentionOf(on, stream);
    if (event === undefined && retention?.$tb !== DELETED) return 0;
    // Asked again, since a stream that showed nothing a moment ago may have been written to since.
    if (await this.last(on, stream)) return this.lengthOf(on, stream);
    throw retention?.$tb === DELETED ? softDeleted(stream) : emptied(stream, retention);
  }

  private async checkNotDeleted(on: Try, stream: string): Promise<void> {
    const retention = await this.retentionOf(on, stream);
    if (retention?.$tb === DELETED) throw softDeleted(stream);
    if (retention) return;
    // Without the right to metadata: a write that is sure to miss is told whether there ever was an event.
    const event = binaryEvent({ type: EVENT_TYPE, data: Buffer.alloc(0) });
    const outcome = await this.write(on, stream, Number.MAX_SAFE_INTEGER, event);
    if (outcome === "missed" && (await this.last(on, stream)) === undefined)
      throw softDeleted(stream);
  }

  private async retentionOf(on: Try, stream: string): Promise<Retention | null> {
    try {
      const { metadata } = await this.metadataOf(on, stream);
      const settings = RETENTION_SETTINGS.map((name) => [name, Number(metadata[name])] as const);
      return Object.fromEntries(settings.filter(([, value]) => value > 0));
    } catch (error) {
      if (error instanceof Denied) return null;
      throw error;
    }
  }

  private async metadataOf(on: Try, stream: string) {
    const last = await this.last(on, `$$${stream}`);
    const data = last?.isJson && typeof last.data === "object" ? last.data : {};
    const metadata: Record<string, unknown> = { ...data };
    return { metadata, next: last ? Number(last.revision) + 1 : 0 };
  }

  /** `missed` if `revision` is taken or past the end; `no_stream` if there never was an event. */
  private async write({ node, leftMs }: Try, stream: string, revision: number, event: EventData) {
    const append = () =>
      node.client.appendToStream(stream, event, {
        expectedRevision: revision === 0 ? NO_STREAM : BigInt(revision - 1),
        requiresLeader: true,
        deadline: leftMs(),
      });
    try {
      await node.guard(() => within(leftMs(), append()));
      return "written";
    } catch (error) {
      if (!(error instanceof WrongExpectedVersionError))
        throw refusalOn(this.url, "write", stream, error);
      return error.actualVersion === NO_STREAM ? NO_STREAM : "missed";
    }
  }

  private last(on: Try, stream: string): Promise<RecordedEvent | null | undefined> {
    return this.first(on, stream, { fromRevision: END, direction: BACKWARDS });
  }

  /** Null if the stream shows no such event, and undefined if the server knows no such stream. */
  private async first(on: Try, stream: string, options: ReadStreamOptions) {
    const found: RecordedEvent[] = [];
    const take = (event: RecordedEvent): boolean => found.push(event) > 0;
    const exists = await this.scan(on, stream, { ...options, maxCount: 1 }, take);
    return exists ? (found[0] ?? null) : undefined;
  }

  private scan(
    { node, isReplica, leftMs }: Try,
    stream: string,
    options: ReadStreamOptions,
    take: (event: RecordedEvent) => boolean,
  ): Promise<boolean> {
    return node
      .scan(stream, { ...options, requiresLeader: !isReplica }, leftMs(), take)
      .catch((error: unknown) => Promise.reject(refusalOn(this.url, "read", stream, error)));
  }

  /** The client never resubscribes, and a subscription may end without an error. */
  private async subscribe(stream: string, reached: (length: number) => void, over: AbortSignal) {
    const [node, length] = await this.call("read", stream, async (on) => {
      return [on.node, await this.lengthOf(on, stream)] as const;
    });
    if (over.aborted) return;
    reached(length);
    let cancel = ignore;
    const follow = (end: () => void): void => {
      const subscription = node.client.subscribeToStream(stream, {
        // Exclusive, unlike the start of a read.
        fromRevision: length === 0 ? START : BigInt(length - 1),
      });
      cancel = () => {
        over.removeEventListener("abort", end);
        subscription.unsubscribe().catch(ignore);
      };
      over.addEventListener("abort", end);
      subscription.on("error", end).on("end", end);
      subscription.on("data", ({ event }) => event && reached(Number(event.revision) + 1));
    };
    await node.guard(
      () => new Promise<void>(follow),
      () => cancel(),
    );
  }

  private entryOf({ type, data, revision, streamId }: RecordedEvent): Buffer {
    if (type === EVENT_TYPE && data instanceof Uint8Array) {
      return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
    }
    const format = Number(/^EarmarkEntry\.v(\d+)$/.exec(type)?.[1]);
    if (format > FORMAT) throw laterFormat(this.url.place, format, FORMAT);
    throw new EarmarkError(
      "corrupt",
      `Event ${revision} of stream ${streamId} is not an Earmark entry: its type is ${JSON.stringify(type)}.`,
    );
  }

  private async call<T>(
    kind: "read" | "write",
    stream: string,
    action: (on: Try) => Promise<T>,
  ): Promise<T> {
    const endMs = performance.now() + this.options.deadlineMs;
    const leftMs = (): number => Math.max(1, Math.ceil(endMs - performance.now()));
    let mayHaveWritten = false;
    try {
      return await this.cluster.call(stream, leftMs, (route) => {
        mayHaveWritten = kind === "write";
        return action({ ...route, leftMs });
      });
    } catch (error) {
      if (this.isClosed && !mayHaveWritten) throw closed();
      const cause = this.isClosed ? new Error("it was closed") : error;
      throw explain(this.url, cause, { mayHaveWritten, hasConnected: this.cluster.hasConnected });
    }
  }
}
