import { once, setMaxListeners } from "node:events";
import type { IncomingMessage } from "node:http";
import { createSecureContext } from "node:tls";
import { present } from "@earmark/core";
import {
  abortAfter,
  EarmarkError,
  hideSecrets,
  messageOf,
  misconfigured,
  registerSecret,
} from "@earmark/runtime";

const TIMEOUT_MS = 10_000;
/** Dozens of times our largest schema. */
export const LONGEST_ANSWER_BYTES = 256 * 1024;
const LONGEST_QUOTE = 200;
const MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";

export interface SchemaRegistryOptions {
  /** Of Confluent's API. With commas between several nodes of one registry. */
  readonly url: string;
  readonly username?: string | undefined;
  readonly password?: string | undefined;
  /** Sent as a bearer token. */
  readonly token?: string | undefined;
  /** Certificates to trust, our own, and its key: all in PEM. */
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
}

export interface Answer {
  readonly status: number;
  /** Empty unless it was a JSON object. */
  readonly body: Record<string, unknown>;
  /** JSON that was not read to its end. */
  readonly isTooLong: boolean;
  /** To throw if the caller can make nothing of it. The next request goes to another node. */
  fault(): EarmarkError;
}

interface Node {
  readonly url: URL;
  readonly authorization: string | undefined;
}

/** HTTP to a registry. Not by `fetch`, which takes no certificates. It follows no redirect. */
export class Link {
  readonly #nodes: readonly Node[];
  readonly #tls: Pick<SchemaRegistryOptions, "ca" | "cert" | "key">;
  readonly #closed = new AbortController();
  #turn = 0;

  constructor(options: SchemaRegistryOptions) {
    const { url, ca, cert, key } = options;
    this.#nodes = `${url}`.split(",").map((each) => nodeOf(each.trim(), options));
    this.#tls = { ca, cert, key };
    // Every partition may have a request under way.
    setMaxListeners(0, this.#closed.signal);
    if (!cert !== !key)
      misconfigured("the schema registry's client certificate and key go together");
    if (!ca && !cert) return;
    if (this.#nodes.some((node) => node.url.protocol !== "https:"))
      misconfigured("certificates for the schema registry need an https:// URL");
    try {
      createSecureContext(this.#tls);
    } catch (error) {
      misconfigured(`the schema registry's certificates cannot be used: ${messageOf(error)}`);
    }
  }

  get closed(): AbortSignal {
    return this.#closed.signal;
  }

  /** A POST if there is `content`. Fails with `unavailable` if no answer comes. */
  async ask(path: string, content?: object): Promise<Answer> {
    const turn = this.#turn;
    const node = present(this.#nodes[turn % this.#nodes.length]);
    const fault = (what: string): EarmarkError => {
      this.#turn = turn + 1;
      const message = `the schema registry at ${node.url.host} ${what}`;
      return new EarmarkError("unavailable", hideSecrets(message));
    };
    const answer = await abortAfter(TIMEOUT_MS, "no answer within 10 s", this.closed, (signal) =>
      this.#exchange(node, path, content, signal).catch((error: unknown) => {
        throw fault(`cannot be reached: ${messageOf(signal.aborted ? signal.reason : error)}`);
      }),
    );
    const request = `${content ? "POST" : "GET"} ${path}`;
    return { ...answer, fault: () => fault(complaintOf(answer, request)) };
  }

  close(): void {
    this.#closed.abort(new Error("we are stopping"));
  }

  async #exchange(
    { url, authorization }: Node,
    path: string,
    content: object | undefined,
    signal: AbortSignal,
  ): Promise<Omit<Answer, "fault">> {
    const { request } = await (url.protocol === "https:"
      ? import("node:https")
      : import("node:http"));
    const sending = request(url, {
      ...this.#tls,
      method: content ? "POST" : "GET",
      path: url.pathname.replace(/\/+$/, "") + path,
      headers: {
        accept: `${MEDIA_TYPE}, application/json`,
        ...(content && { "content-type": MEDIA_TYPE }),
        ...(authorization && { authorization }),
      },
    });
    const cutOff = (): void => void sending.destroy(new Error("cut off"));
    signal.addEventListener("abort", cutOff);
    // After the answer has begun, its stream tells of a failure.
    sending.on("error", () => {});
    try {
      if (signal.aborted) cutOff();
      const [response] = await once(sending.end(JSON.stringify(content)), "response");
      return await readAnswer(response);
    } finally {
      signal.removeEventListener("abort", cutOff);
    }
  }
}

function nodeOf(text: string, options: SchemaRegistryOptions): Node {
  // The text is never quoted, since it may hold a password.
  const refuse = (): never =>
    misconfigured(
      "the schema registry's URL must be http://… or https://…, with no query, and with any password in it percent-encoded",
    );
  const url = URL.canParse(text) ? new URL(text) : refuse();
  if (!/^https?:$/.test(url.protocol) || url.search || url.hash || url.pathname.includes("@"))
    refuse();
  let { username, password, token } = options;
  try {
    username ||= decodeURIComponent(url.username);
    password ||= decodeURIComponent(url.password);
  } catch {
    refuse();
  }
  [url.username, url.password] = ["", ""];
  if (!username !== !password)
    misconfigured("the schema registry's username and password go together");
  if (token && (username || !/^[!-~]+$/.test(token)))
    misconfigured("the schema registry's token takes a password's place, and has no spaces");
  const basic = password && Buffer.from(`${username}:${password}`).toString("base64");
  for (const secret of [password, basic, token]) registerSecret(secret ?? "");
  return { url, authorization: basic ? `Basic ${basic}` : token ? `Bearer ${token}` : undefined };
}

async function readAnswer(response: IncomingMessage): Promise<Omit<Answer, "fault">> {
  const status = response.statusCode ?? 0;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > LONGEST_ANSWER_BYTES)
      return { status, body: {}, isTooLong: /json/.test(response.headers["content-type"] ?? "") };
    chunks.push(chunk);
  }
  try {
    return { status, body: Object(JSON.parse(String(Buffer.concat(chunks)))), isTooLong: false };
  } catch {
    return { status, body: {}, isTooLong: false };
  }
}

function complaintOf({ status, body }: Omit<Answer, "fault">, request: string): string {
  // What it says here could quote them.
  if (status === 401 || status === 403) return `refuses our credentials (${status} to ${request})`;
  const isStray = status < 400 || (status === 404 && !body.error_code);
  if (isStray)
    return `answers ${status} to ${request}, which is not Confluent's API; check its URL`;
  const said = typeof body.message === "string" ? hideSecrets(body.message) : "";
  return `answers ${status} to ${request}${said && `: ${said.slice(0, LONGEST_QUOTE)}`}`;
}
