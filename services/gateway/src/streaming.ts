import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { Shares } from "@earmark/core";
import type { FastifyReply } from "fastify";
import type { Guards } from "./guards.js";
import { Problem, stopping } from "./problem.js";
import type { Turns } from "./turns.js";

const HEARTBEAT_MS = 15_000;
/** Statements in CSV that one ledger may be sent at once. */
const MOST_DOWNLOADS = 4;

export interface ServerEvent {
  readonly id?: string;
  readonly event?: string;
  /** Sent as JSON. */
  readonly data?: unknown;
}

/** If it throws before it has returned, the answer is an ordinary problem. */
type EventProducer = (
  signal: AbortSignal,
) => AsyncIterable<ServerEvent> | Promise<AsyncIterable<ServerEvent>>;

export class Streams {
  private readonly streams = new Shares();
  private readonly downloads = new Shares();

  constructor(
    private readonly limits: { readonly maxStreams: number; readonly stallMs: number },
    private readonly guards: Guards,
    private readonly turns: Turns,
    private readonly stopped: AbortSignal,
    /** Makes the problem that an error is sent as, and logs it if it is ours. */
    readonly report: (error: unknown) => Problem,
  ) {}

  get open(): number {
    return this.streams.total;
  }

  /**
   * Answers with server-sent events, within the gateway's limit on streams. Nothing is pulled from the
   * source ahead of the reader. Its signal aborts when the reader leaves or loses its right, or the
   * gateway stops.
   */
  async sendEvents(reply: FastifyReply, source: EventProducer): Promise<void> {
    if (this.stopped.aborted) throw stopping();
    await within(this.streams, this.limits.maxStreams, "streams", reply, async () => {
      const stop = this.guards.whileAllowed(reply, this.stopped);
      try {
        const texts = this.format(await source(stop.signal), stop.signal);
        await this.send(reply, "text/event-stream", ":\n\n", texts);
      } finally {
        stop.abort();
      }
    });
  }

  /** Answers with a file, within the gateway's limit on those. */
  async sendFile(
    reply: FastifyReply,
    type: string,
    name: string,
    pieces: AsyncGenerator<string>,
  ): Promise<void> {
    const { signal } = this.guards.whileAllowed(reply);
    const { turns } = this;
    await within(this.downloads, MOST_DOWNLOADS, "downloads", reply, async () => {
      // Until the first piece is there, a fault can still be an ordinary problem.
      const first = await pieces.next();
      async function* all(): AsyncGenerator<string> {
        yield first.value;
        for await (const piece of pieces) {
          signal.throwIfAborted();
          yield piece;
          await turns.next(reply.request.holder);
        }
      }
      reply.header("content-disposition", `attachment; filename="${name}"`);
      await this.send(reply, type, "", all());
    });
  }

  /** Writes as fast as the reader reads, and drops one who reads nothing for `stallMs`. */
  async send(
    reply: FastifyReply,
    type: string,
    heartbeat: string,
    texts: AsyncIterable<string | Buffer>,
  ): Promise<void> {
    const response = reply.hijack().raw;
    response.writeHead(200, {
      ...(reply.getHeaders() as OutgoingHttpHeaders),
      "content-type": type.endsWith("+avro") ? type : `${type}; charset=utf-8`,
      // Asks nginx not to hold events back.
      "x-accel-buffering": "no",
    });
    // What is ready now goes with the headers, in one packet.
    response.cork();
    process.nextTick(() => response.uncork());
    response.flushHeaders();
    const beat = (): void => void (response.writableNeedDrain || response.write(heartbeat));
    const timer = setInterval(beat, HEARTBEAT_MS);
    try {
      for await (const text of texts) {
        if (!response.write(text)) await this.drained(response);
        if (response.destroyed) break;
      }
    } catch (error) {
      // The status has gone out, so only a broken connection can say that this is not the whole.
      if (!response.destroyed) this.report(error);
      response.destroy();
    } finally {
      clearInterval(timer);
      response.end();
    }
  }

  private drained(response: ServerResponse): Promise<void> {
    return new Promise((resolve) => {
      if (response.destroyed) return resolve();
      const timer = setTimeout(() => response.destroy(), this.limits.stallMs);
      const done = (): void => {
        clearTimeout(timer);
        response.off("drain", done).off("close", done);
        resolve();
      };
      response.on("drain", done).on("close", done);
    });
  }

  private async *format(
    events: AsyncIterable<ServerEvent>,
    signal: AbortSignal,
  ): AsyncGenerator<string> {
    let fault: unknown;
    try {
      for await (const event of events) {
        if (signal.aborted) break;
        yield textOf(event);
      }
    } catch (error) {
      fault = error;
    }
    if (signal.aborted) fault = signal.reason instanceof Problem ? signal.reason : undefined;
    if (fault) yield textOf({ event: "problem", data: this.report(fault) });
  }
}

async function within(
  shares: Shares,
  limit: number,
  what: string,
  { request: { holder } }: FastifyReply,
  work: () => Promise<void>,
): Promise<void> {
  if (!shares.admits(holder, limit)) {
    const detail = `${shares.ofLedger(holder)} ${what} of this ledger are open, which is its share of this gateway's limit of ${limit}`;
    throw new Problem(429, "too_many_streams", detail);
  }
  shares.add(holder);
  await work().finally(() => shares.add(holder, -1));
}

function textOf({ id, event, data }: ServerEvent): string {
  const line = (name: string, value: string | undefined): string =>
    value === undefined ? "" : `${name}: ${value.replace(/[\r\n]/g, " ")}\n`;
  return `${line("id", id)}${line("event", event)}${line("data", JSON.stringify(data))}\n`;
}
