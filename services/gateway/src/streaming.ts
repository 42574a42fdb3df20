import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { childController } from "@earmark/runtime";
import type { FastifyReply } from "fastify";
import { Problem, stopping } from "./problem.js";

const HEARTBEAT_MS = 15_000;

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

declare module "fastify" {
  interface FastifyInstance {
    readonly streams: Streams;
  }
}

/** Aborts when the response is over, or its connection is gone. */
export function whileConnected(reply: FastifyReply, parent?: AbortSignal): AbortController {
  const stop = childController(parent);
  if (reply.raw.destroyed) stop.abort();
  else reply.raw.once("close", () => stop.abort());
  return stop;
}

export class Streams {
  open = 0;

  constructor(
    private readonly limits: { readonly maxStreams: number; readonly stallMs: number },
    private readonly stopped: AbortSignal,
    /** Makes the problem that an error is sent as, and logs it if it is ours. */
    readonly report: (error: unknown) => Problem,
  ) {}

  /**
   * Answers with server-sent events, within the gateway's limit on streams. Nothing is pulled from the
   * source ahead of the reader. Its signal aborts when the reader leaves or the gateway stops.
   */
  async sendEvents(reply: FastifyReply, source: EventProducer): Promise<void> {
    if (this.stopped.aborted) throw stopping();
    if (this.open >= this.limits.maxStreams) {
      const detail = `${this.open} streams are open, which is this gateway's limit`;
      throw new Problem(429, "too_many_streams", detail);
    }
    const stop = whileConnected(reply, this.stopped);
    this.open++;
    try {
      const texts = this.format(await source(stop.signal), stop.signal);
      await this.send(reply, "text/event-stream", ":\n\n", texts);
    } finally {
      this.open--;
      stop.abort();
    }
  }

  /** Writes as fast as the reader reads, and drops one who reads nothing for `stallMs`. */
  async send(
    reply: FastifyReply,
    type: string,
    heartbeat: string,
    texts: AsyncIterable<string>,
  ): Promise<void> {
    const response = reply.hijack().raw;
    response.writeHead(200, {
      ...(reply.getHeaders() as OutgoingHttpHeaders),
      "content-type": `${type}; charset=utf-8`,
      // Asks nginx not to hold events back.
      "x-accel-buffering": "no",
    });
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
      this.report(error);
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
    try {
      for await (const event of events) {
        if (signal.aborted) return;
        yield textOf(event);
      }
    } catch (error) {
      if (!signal.aborted) yield textOf({ event: "problem", data: this.report(error) });
    }
  }
}

function textOf({ id, event, data }: ServerEvent): string {
  const line = (name: string, value: string | undefined): string =>
    value === undefined ? "" : `${name}: ${value.replace(/[\r\n]/g, " ")}\n`;
  return `${line("id", id)}${line("event", event)}${line("data", JSON.stringify(data))}\n`;
}
