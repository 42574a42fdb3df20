import {
  type FoundPayout,
  type Rail,
  type RailHead,
  type RailPause,
  type RailStatus,
  type RailSubmission,
  RailThrottled,
} from "@earmark/dispatcher-core";
import { parseJson } from "@earmark/protocol";
import {
  abortAfter,
  EarmarkError,
  messageOf,
  misconfigured,
  pauseAskedMs,
  registerSecret,
} from "@earmark/runtime";
import { textOf } from "./body.js";
import {
  foundFrom,
  headFrom,
  nextNonceIn,
  type Offers,
  offersFrom,
  statusFrom,
  submissionToJson,
} from "./json.js";
import { SIGNATURE_HEADER, signRailRequest } from "./signature.js";

export const DEFAULT_RAIL_TIMEOUT_MS = 10_000;
const SHORTEST_SECRET = 16;
const LARGEST_ANSWER_BYTES = 8 * 2 ** 20;
const TOO_LONG = `the answer is longer than ${LARGEST_ANSWER_BYTES} bytes`;
const DEFAULT_PAUSE_MS = 1000;
/** A `Date` header has whole seconds, and is some time on its way. */
const SKEW_SEEN_MS = 3000;
/** By a clock that is off by much more, no signature would be taken. */
const SKEW_SIGNED_MS = 240_000;
/** The rail has read the submission, and finds fault with it. */
const REFUSALS = [400, 413, 422];

export interface HttpRailOptions {
  readonly url: string;
  /** Signs each request. Only a rail on loopback may do without. */
  readonly secret?: string | undefined;
  readonly timeoutMs?: number | undefined;
}

interface Reply {
  readonly what: string;
  readonly status: number;
  readonly text: string;
}

/** A rail behind the HTTP protocol that the manual describes. */
export class HttpRail implements Rail {
  readonly name: string;
  /** Its answers can be read and changed on their way here. */
  readonly isExposed: boolean;
  /** Shared by every partition, since it is the rail that is busy. */
  private pausedUntil = 0;
  /** The rail's time, by its last `Date` header, less the monotonic clock's. */
  private railOffset = Number.NaN;
  /** By the last head that could be read. */
  private offers: Offers = offersFrom({});

  constructor(private readonly options: HttpRailOptions) {
    const { secret } = options;
    if (secret) registerSecret(secret);
    const url = URL.canParse(options.url) ? new URL(options.url) : null;
    if (!url || !/^https?:$/.test(url.protocol))
      misconfigured("the rail's URL must start with https:// or http://");
    if (url.username || url.password || url.search || url.hash)
      misconfigured("the rail's URL cannot have a user, a password, a query or a fragment");
    const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
    if (secret === undefined && !isLoopback)
      misconfigured("a rail that is not on loopback needs --rail-secret, to sign requests with");
    if (secret !== undefined && secret.length < SHORTEST_SECRET)
      misconfigured(`the rail's secret must have at least ${SHORTEST_SECRET} characters`);
    this.name = url.origin + url.pathname.replace(/\/+$/, "");
    this.isExposed = !isLoopback && url.protocol === "http:";
  }

  async head(signal: AbortSignal): Promise<RailHead | null> {
    const answer = await this.request("GET", "/head", signal);
    this.offers = read(answer, offersFrom);
    return read(answer, (value) => headFrom(value, Date.now()));
  }

  pauses(): readonly RailPause[] {
    return this.offers.pauses;
  }

  /** A rail that does not offer this is not asked. */
  async nextNonce(ledger: string, sender: string, signal: AbortSignal): Promise<number | null> {
    if (!this.offers.tellsNonces) return null;
    const body = JSON.stringify({ ledger, sender });
    return read(await this.request("POST", "/nonces/next", signal, body), nextNonceIn);
  }

  async submit(submission: RailSubmission, signal: AbortSignal): Promise<RailStatus> {
    const { key } = submission;
    const expiresAt = submission.expiresAt + Math.max(0, this.skewMs(SKEW_SEEN_MS));
    const body = submissionToJson({ ...submission, expiresAt });
    const answer = await this.request("POST", "/bundles", signal, body, key);
    if (!REFUSALS.includes(answer.status)) return read(answer, (value) => statusFrom(value, key));
    return { state: "refused", results: [], reason: describe(answer) };
  }

  async status(key: string, signal: AbortSignal): Promise<RailStatus> {
    const answer = await this.request("GET", `/bundles/${encodeURIComponent(key)}`, signal);
    if (answer.status === 404) return { state: "absent", results: [], reason: null };
    return read(answer, (value) => statusFrom(value, key));
  }

  /** A 404 is an error here: only the word `dead` frees money. */
  async cancel(key: string, signal: AbortSignal): Promise<RailStatus> {
    const answer = await this.request("POST", `/bundles/${encodeURIComponent(key)}/cancel`, signal);
    return read(answer, (value) => statusFrom(value, key));
  }

  /** With no ids, it only asks whether the rail offers this. One that does not is sent no other request. */
  async find(
    ledger: string,
    ids: readonly string[],
    signal: AbortSignal,
  ): Promise<FoundPayout[] | null> {
    if (ids.length === 0 || !this.offers.findsPayouts)
      this.offers = read(await this.request("GET", "/head", signal), offersFrom);
    if (!this.offers.findsPayouts) return null;
    if (ids.length === 0) return [];
    const answer = await this.request(
      "POST",
      "/payouts/find",
      signal,
      JSON.stringify({ ledger, ids }),
    );
    return read(answer, (value) => foundFrom(value, ids));
  }

  /** By how much the rail's clock is ahead of ours, if they differ by more than `leastMs`; or else 0. */
  private skewMs(leastMs: number): number {
    const skewMs = Math.round(performance.now() + this.railOffset - Date.now());
    return Math.abs(skewMs) > leastMs ? skewMs : 0;
  }

  private async request(
    method: "GET" | "POST",
    path: string,
    signal: AbortSignal,
    body = "",
    idempotencyKey?: string,
  ): Promise<Reply> {
    const leftMs = Math.ceil(this.pausedUntil - performance.now());
    if (leftMs > 0) throw new RailThrottled(leftMs);
    const now = Date.now() + this.skewMs(SKEW_SIGNED_MS);
    const { secret, timeoutMs = DEFAULT_RAIL_TIMEOUT_MS } = this.options;
    const headers = new Headers({ accept: "application/json" });
    if (body) headers.set("content-type", "application/json");
    if (idempotencyKey) headers.set("idempotency-key", idempotencyKey);
    if (secret) headers.set(SIGNATURE_HEADER, signRailRequest(secret, { method, path, body }, now));

    const what = `${method} ${path}`;
    const exchange = async (stop: AbortSignal): Promise<Reply> => {
      // A redirect would carry a signed order to pay to a host that nobody chose.
      const init = { method, headers, body: body || null, redirect: "manual" } as const;
      const response = await fetch(this.name + path, { ...init, signal: stop });
      const { status } = response;
      this.railOffset = Date.parse(response.headers.get("date") ?? "") - performance.now();
      const retryAfter = response.headers.get("retry-after");
      if (status !== 429 && (status !== 503 || retryAfter === null)) {
        const text = await textOf(response.body ?? [], LARGEST_ANSWER_BYTES, TOO_LONG);
        return { what, status, text };
      }
      const pauseMs =
        pauseAskedMs(retryAfter, Date.now() + this.skewMs(SKEW_SEEN_MS)) ?? DEFAULT_PAUSE_MS;
      this.pausedUntil = Math.max(this.pausedUntil, performance.now() + pauseMs);
      throw new RailThrottled(pauseMs);
    };
    try {
      return await abortAfter(timeoutMs, `no answer in ${timeoutMs} ms`, signal, exchange);
    } catch (error) {
      if (error instanceof RailThrottled) throw error;
      const cause = (error as Error).cause ?? error;
      throw new EarmarkError("outcome_unknown", `${what}: ${messageOf(cause)}`, { cause });
    }
  }
}

function describe({ status, text }: Reply): string {
  return `HTTP ${status} ${text.slice(0, 200).toWellFormed()}`.trim();
}

function read<T>(answer: Reply, parse: (value: unknown) => T): T {
  try {
    if (answer.status < 200 || answer.status > 299) throw new Error(describe(answer));
    return parse(parseJson(answer.text));
  } catch (cause) {
    throw new EarmarkError("outcome_unknown", `${answer.what}: ${messageOf(cause)}`, { cause });
  }
}
