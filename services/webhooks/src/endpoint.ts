import { createHmac } from "node:crypto";
import {
  abortAfter,
  messageOf,
  misconfigured,
  pauseAskedMs,
  registerSecret,
} from "@earmark/runtime";

const TIMEOUT_MS = 15_000;
const SECRET = /^whsec_((?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?)$/;
const SHORTEST_KEY_BYTES = 24;

export interface Refusal {
  readonly cause: string;
  readonly pauseMs: number | null;
}

/** A receiver of Standard Webhooks. */
export class Endpoint {
  /** Without the path and the query, which may hold a token. */
  readonly origin: string;
  private readonly keys: Buffer[];

  /** Each secret signs each request, so that a receiver can change from one to the next. */
  constructor(
    private readonly url: string,
    secrets: readonly string[],
  ) {
    const parsed = URL.canParse(url) ? new URL(url) : null;
    if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username || parsed.password)
      misconfigured(
        "--webhook-url must start with https:// or http://, and have no user or password",
      );
    this.origin = parsed.origin;
    this.keys = secrets.map((secret) => {
      registerSecret(secret);
      return Buffer.from(SECRET.exec(secret)?.[1] ?? "", "base64");
    });
    if (this.keys.length === 0 || this.keys.some(({ length }) => length < SHORTEST_KEY_BYTES)) {
      misconfigured(
        `--webhook-secret must be whsec_ and ${SHORTEST_KEY_BYTES} or more random bytes in base64, as from: echo whsec_$(openssl rand -base64 32)`,
      );
    }
  }

  /** One attempt. Null if it was taken. */
  async post(
    id: string,
    body: string,
    nowMs: number,
    signal: AbortSignal,
  ): Promise<Refusal | null> {
    const timestamp = String(Math.floor(nowMs / 1000));
    const sign = (key: Buffer): string =>
      `v1,${createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64")}`;
    const headers = {
      "content-type": "application/json",
      "webhook-id": id,
      "webhook-timestamp": timestamp,
      "webhook-signature": this.keys.map(sign).join(" "),
    };
    try {
      return await abortAfter(TIMEOUT_MS, `no answer in ${TIMEOUT_MS} ms`, signal, async (stop) => {
        // A redirect would take people's payments to a host that nobody chose.
        const response = await fetch(this.url, {
          method: "POST",
          headers,
          body,
          redirect: "manual",
          signal: stop,
        });
        // Read to its end and not kept, so that the connection serves again.
        await response.body?.pipeTo(new WritableStream());
        if (response.ok) return null;
        const pauseMs = pauseAskedMs(response.headers.get("retry-after"), nowMs);
        return { cause: `HTTP ${response.status}`, pauseMs };
      });
    } catch (error) {
      return { cause: messageOf(Object(error).cause ?? error), pauseMs: null };
    }
  }
}
