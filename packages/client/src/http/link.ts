import type { HoldChanged } from "@earmark/core";
import { OUTPUT_VERSION, outputFrom } from "@earmark/protocol";
import { childController, messageOf, registerSecret } from "@earmark/runtime";
import { badOption, ClientError, type ClientErrorCode, outcomeUnknown } from "../errors.js";
import { exchange, type Reply } from "./exchange.js";
import type { ProblemJson } from "./wire.js";

export interface GatewayLinkOptions {
  /** Such as `http://127.0.0.1:8080`. A path in it is kept, for a gateway behind a proxy. */
  readonly url: string | URL;
  readonly token?: string | undefined;
}

export interface RequestOptions {
  readonly body?: string | Buffer | undefined;
  /** Of the body. JSON when absent. */
  readonly type?: string;
  readonly signal?: AbortSignal | undefined;
}

/** Names the newest version of the outputs that a request's sender knows. */
export const VERSION_HEADER = "earmark-schema";

/** Failures that come before a byte of the request has left. */
const NEVER_SENT =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT|ERR_TLS_CERT_ALTNAME_INVALID|CERT_HAS_EXPIRED|.*SELF_SIGNED.*|UNABLE_TO_.*)$/;
/** Well above the largest record as JSON. */
const LONGEST_LINE = 16 * 1024 * 1024;
/** Three of the gateway's heartbeats. */
const SILENCE_MS = 45_000;

/** Made once, as an error is costly. */
const READ = new Error("the response is no longer read");

/** Requests to one gateway, with its problems as our errors. */
export class GatewayLink {
  private readonly origin: string;
  private readonly prefix: string;
  private readonly base: string;
  readonly #headers: Record<string, string> = { [VERSION_HEADER]: String(OUTPUT_VERSION) };

  constructor({ url, token }: GatewayLinkOptions) {
    const parsed = URL.canParse(String(url)) ? new URL(url) : null;
    if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username || parsed.password) {
      badOption("url must start with http:// or https://, and hold no user or password");
    }
    this.origin = parsed.origin;
    this.prefix = parsed.pathname.replace(/\/+$/, "");
    this.base = this.origin + this.prefix;
    if (token === undefined) return;
    // Otherwise fetch would quote the token in its own complaint.
    if (!/^[\x21-\x7e]+$/.test(token)) {
      badOption("token must be printable ASCII, without spaces");
    }
    registerSecret(token);
    this.#headers.authorization = `Bearer ${token}`;
  }

  /** Resolves with a successful response, whose body is the caller's to read. */
  async open(method: string, path: string, options: RequestOptions): Promise<Reply> {
    const { body, type = "application/json", signal } = options;
    const headers = body ? { ...this.#headers, "content-type": type } : this.#headers;
    const asking = { method, headers, body, signal };
    const response = await exchange(this.origin, this.prefix + path, asking).catch(
      (error: unknown) => {
        throw this.broken(method, error);
      },
    );
    if (response.status >= 200 && response.status < 300) return response;
    const problem: unknown = await response.json().catch(() => null);
    if (isProblem(problem)) throw errorFromProblem(problem);
    const message = `${this.base} answered with status ${response.status}, and not as a gateway does`;
    if (response.status >= 500) throw this.broken(method, new Error(message));
    if (response.status === 413) throw new ClientError("too_large", message);
    throw new ClientError(response.status === 429 ? "rate_limited" : "bad_configuration", message);
  }

  async json(method: string, path: string, options: RequestOptions): Promise<unknown> {
    const response = await this.open(method, path, options);
    return response.json().catch((error: unknown) => {
      throw this.broken(method, error);
    });
  }

  /** A response's body as it comes. A connection that falls silent counts as broken. */
  async *pieces(
    method: string,
    path: string,
    { signal, ...request }: RequestOptions & { signal: AbortSignal },
    onOpen?: () => void,
  ): AsyncGenerator<Uint8Array> {
    const stop = childController(signal);
    const watch = (): NodeJS.Timeout =>
      setTimeout(() => stop.abort(new Error(`silent for ${SILENCE_MS} ms`)), SILENCE_MS);
    let timer = watch();
    try {
      const response = await this.open(method, path, { ...request, signal: stop.signal });
      onOpen?.();
      for await (const bytes of response.body ?? []) {
        // A slow consumer of ours is not a silent gateway.
        clearTimeout(timer);
        yield bytes;
        timer = watch();
      }
    } catch (error) {
      throw error instanceof ClientError ? error : this.broken(method, error);
    } finally {
      clearTimeout(timer);
      stop.abort(READ);
    }
  }

  private broken(method: string, error: unknown): ClientError {
    const cause = (error as Error | undefined)?.cause ?? error;
    if (method !== "GET" && !NEVER_SENT.test(String((cause as { code?: unknown })?.code))) {
      return outcomeUnknown(`the request to ${this.base} broke off`, cause);
    }
    return new ClientError("unavailable", `cannot reach ${this.base}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

export async function* linesIn(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const bytes of pieces) {
    const lines = decoder.decode(bytes, { stream: true }).split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    if (rest.length > LONGEST_LINE) throw new Error("a line of the response has no end");
    yield* lines;
  }
}

function isProblem(value: unknown): value is ProblemJson {
  const { code, detail } = Object(value) as Partial<ProblemJson>;
  return typeof code === "string" && typeof detail === "string";
}

export function errorFromProblem({ code, detail, field, hold }: ProblemJson): ClientError {
  return new ClientError(code as ClientErrorCode, detail, {
    field,
    hold: hold ? (outputFrom(hold) as HoldChanged) : undefined,
  });
}
