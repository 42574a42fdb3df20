import { createHash } from "node:crypto";
import {
  backoffMs,
  EarmarkError,
  hideSecrets,
  messageOf,
  systemClock,
  within,
} from "@earmark/runtime";
import {
  AccessDeniedError,
  BACKWARDS,
  binaryEvent,
  END,
  type EventData,
  jsonEvent,
  MaxAppendSizeExceededError,
  NO_STREAM,
  NotLeaderError,
  type ReadStreamOptions,
  type RecordedEvent,
  START,
  StreamDeletedError,
  StreamNotFoundError,
  WrongExpectedVersionError,
} from "@eventstore/db-client";
import { connect, type EventStoreConnection } from "./eventstore-client.js";
import type { Log } from "./port.js";
import { closed, fenced, laterFormat, notBelowLength, Page, type StoreOptions } from "./store.js";
import { Waiters } from "./waiters.js";

const FORMAT = 1;
const EVENT_TYPE = `EarmarkEntry.v${FORMAT}`;
const TRUNCATE_ATTEMPTS = 5;
const GRPC_PERMISSION_DENIED = 7;

const ignore = (): void => {};

export async function openEventStore(url: string, options: StoreOptions): Promise<Log> {
  const log = new EventStoreLog(connect(url), options);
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
  private readonly waiters = new Waiters();
  /** Ends each read in progress. */
  private readonly reads = new Set<() => void>();
  private isClosed = false;

  constructor(
    private readonly connection: EventStoreConnection,
    private readonly options: StoreOptions,
  ) {}

  /** Finds a wrong address or password at the start. The user need not have a right to this stream. */
  probe(): Promise<void> {
    return this.call("read", async (leftMs) => {
      try {
        await this.last("earmark-probe", leftMs);
      } catch (error) {
        if (!(error instanceof AccessDeniedError && error.code === GRPC_PERMISSION_DENIED)) {
          throw error;
        }
      }
    });
  }

  length(stream: string): Promise<number> {
    return this.call("read", async (leftMs) => {
      const event = await this.last(stream, leftMs);
      if (!event) return 0;
      this.entryOf(event);
      return Number(event.revision) + 1;
    });
  }

  async append(stream: string, revision: number, entry: Buffer): Promise<void> {
    const id = eventId(stream, revision, entry);
    const event = binaryEvent({ id, type: EVENT_TYPE, data: entry });
    const held = await this.call("write", async (leftMs) => {
      if (await this.write(stream, revision, event, leftMs)) return true;
      // A stream copied from another server holds the same bytes under other ids.
      const found = await this.first(stream, { fromRevision: BigInt(revision) }, leftMs);
      return found?.revision === BigInt(revision) && this.entryOf(found).equals(entry);
    });
    if (!held) throw fenced(stream, revision);
    this.waiters.reached(stream, revision + 1);
  }

  read(stream: string, from: number, limit: number): Promise<Buffer[]> {
    return this.call("read", async (leftMs) => {
      const page = new Page(stream, from);
      await this.scan(stream, { fromRevision: BigInt(from), maxCount: limit }, leftMs, (event) =>
        page.add(Number(event.revision), this.entryOf(event)),
      );
      return page.entries;
    });
  }

  async waitFor(
    stream: string,
    revision: number,
    waitMs: number,
    signal?: AbortSignal,
  ): Promise<void> {
    const over = new AbortController();
    const woken = this.waiters.wait(stream, revision, waitMs, signal);
    void woken.then(() => over.abort("woken"));
    // The client never resubscribes, and a subscription may end without an error.
    for (let attempt = 0; !over.signal.aborted; attempt++) {
      await this.subscribe(stream, revision, over.signal);
      await systemClock.sleep(backoffMs(attempt, 20, 1000), over.signal);
    }
  }

  async truncate(stream: string, before: number): Promise<void> {
    if (before >= (await this.length(stream))) throw notBelowLength(stream, before);
    const metastream = `$$${stream}`;
    // By hand, since the client's own calls would drop an access list or undo a later truncation.
    await this.call("write", async (leftMs) => {
      for (let attempt = 0; attempt < TRUNCATE_ATTEMPTS; attempt++) {
        const last = await this.last(metastream, leftMs);
        const metadata = last?.isJson && typeof last.data === "object" ? last.data : {};
        if ("$tb" in metadata && Number(metadata.$tb) >= before) return;
        const event = jsonEvent({ type: "$metadata", data: { ...metadata, $tb: before } });
        const revision = last ? Number(last.revision) + 1 : 0;
        if (await this.write(metastream, revision, event, leftMs)) return;
      }
      throw new EarmarkError("unavailable", `The metadata of stream ${stream} keeps changing.`);
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.waiters.wakeAll();
    for (const cancel of this.reads) cancel();
    this.connection.close();
  }

  /** False if `revision` is taken by another event, or is past the end. */
  private async write(
    stream: string,
    revision: number,
    event: EventData,
    leftMs: () => number,
  ): Promise<boolean> {
    const appending = this.connection.client.appendToStream(stream, event, {
      expectedRevision: revision === 0 ? NO_STREAM : BigInt(revision - 1),
      requiresLeader: true,
      deadline: leftMs(),
    });
    try {
      // The client's deadline leaves out the time spent on discovery.
      return (await within(leftMs(), appending)).success;
    } catch (error) {
      if (error instanceof WrongExpectedVersionError) return false;
      throw error;
    }
  }

  private last(stream: string, leftMs: () => number): Promise<RecordedEvent | undefined> {
    return this.first(stream, { fromRevision: END, direction: BACKWARDS }, leftMs);
  }

  private async first(stream: string, options: ReadStreamOptions, leftMs: () => number) {
    const found: RecordedEvent[] = [];
    await this.scan(stream, { ...options, maxCount: 1 }, leftMs, (each) => found.push(each) > 0);
    return found[0];
  }

  /** Hands events to `take` until it gives false. The client puts no deadline on reads. */
  private async scan(
    stream: string,
    options: ReadStreamOptions,
    leftMs: () => number,
    take: (event: RecordedEvent) => boolean,
  ): Promise<void> {
    if (this.isClosed) throw closed();
    // A follower may lag, and a writer must see its own appends.
    const requiresLeader = !this.options.readOnly;
    const events = this.connection.client.readStream(stream, { ...options, requiresLeader });
    events.on("error", ignore);
    const cancel = (): void => {
      events.cancel().catch(ignore);
      events.destroy();
    };
    const drain = async (): Promise<void> => {
      for await (const { event } of events) if (event && !take(event)) return;
    };
    this.reads.add(cancel);
    try {
      await within(leftMs(), drain());
    } catch (error) {
      if (!(error instanceof StreamNotFoundError)) throw error;
    } finally {
      this.reads.delete(cancel);
      cancel();
    }
  }

  /** Wakes waiters as events come, and resolves when the subscription is lost or `over` aborts. */
  private subscribe(stream: string, revision: number, over: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const subscription = this.connection.client.subscribeToStream(stream, {
        // Exclusive, unlike the start of a read.
        fromRevision: revision === 0 ? START : BigInt(revision - 1),
      });
      const end = (): void => {
        over.removeEventListener("abort", end);
        subscription.unsubscribe().catch(ignore);
        resolve();
      };
      over.addEventListener("abort", end);
      subscription.on("error", end).on("end", end);
      subscription.on("data", ({ event }) => {
        if (event) this.waiters.reached(stream, Number(event.revision) + 1);
      });
    });
  }

  private entryOf({ type, data, revision, streamId }: RecordedEvent): Buffer {
    if (type === EVENT_TYPE && data instanceof Uint8Array) {
      return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
    }
    const format = Number(/^EarmarkEntry\.v(\d+)$/.exec(type)?.[1]);
    if (format > FORMAT) throw laterFormat(this.connection.place, format, FORMAT);
    throw new EarmarkError(
      "corrupt",
      `Event ${revision} of stream ${streamId} is not an Earmark entry: its type is ${JSON.stringify(type)}.`,
    );
  }

  private async call<T>(
    kind: "read" | "write",
    action: (leftMs: () => number) => Promise<T>,
  ): Promise<T> {
    const endMs = performance.now() + this.options.deadlineMs;
    const leftMs = (): number => Math.max(1, Math.ceil(endMs - performance.now()));
    try {
      return await action(leftMs).catch(async (error) => {
        if (!(error instanceof NotLeaderError)) throw error;
        // The client turns to the leader that the error names, in its own time.
        await systemClock.sleep(1);
        return action(leftMs);
      });
    } catch (error) {
      throw this.isClosed && kind === "read" ? closed() : this.explain(error, kind);
    }
  }

  private explain(error: unknown, kind: "read" | "write"): EarmarkError {
    if (error instanceof EarmarkError) return error;
    const cause = hideSecrets(messageOf(error)).trim();
    const fault = (code: EarmarkError["code"], what: string): EarmarkError =>
      new EarmarkError(code, `The log at ${this.connection.place} ${what}: ${cause}`);

    if (error instanceof AccessDeniedError) return fault("bad_configuration", "denied access");
    if (error instanceof StreamDeletedError) return fault("bad_configuration", "has lost a stream");
    if (error instanceof MaxAppendSizeExceededError) {
      return fault("too_large", "needs a MaxAppendSize of at least 1 MiB");
    }
    if (/wrong version number|packet length too long/.test(cause)) {
      return fault("bad_configuration", "does not speak TLS (add ?tls=false if that is meant)");
    }
    return kind === "write"
      ? fault("outcome_unknown", "did not confirm a write")
      : fault("unavailable", "is unavailable");
  }
}
