import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { RailPause } from "@earmark/dispatcher-core";
import { EarmarkError, messageOf } from "@earmark/runtime";
import { textOf } from "../rail/body.js";
import { headToJson, questionFrom, senderIn, statusToJson, submissionFrom } from "../rail/json.js";
import { SIGNATURE_HEADER, verifyRailRequest } from "../rail/signature.js";
import {
  type ChainOptions,
  type ChainPayment,
  SimulatedChain,
  seededRandom,
} from "./simulated-chain.js";

const LARGEST_REQUEST_BYTES = 32 * 2 ** 20;

export type ChainCall = "head" | "submit" | "status" | "cancel" | "find" | "nextNonce";

/** What becomes of a request: `stale` repeats an answer that was given for its key earlier. */
export type ChainFault = "drop request" | "drop reply" | "stale" | "throttle";

export interface SimulatedChainOptions extends ChainOptions {
  /** On 127.0.0.1. A free one when absent. */
  readonly port?: number;
  /** Requests must then be signed with it. */
  readonly secret?: string;
  /** False: like a rail that cannot answer by payout id. */
  readonly findsPayouts?: boolean;
  /** Makes it tell each sender's next nonce. */
  nextNonce?(ledger: string, sender: string): number | null;
  /** What its head says keeps it from paying. It pays what it is sent all the same. */
  pauses?(): readonly RailPause[];
  /** Chances from 0 to 1, for each request about a bundle. */
  readonly dropReplyRate?: number;
  readonly staleRate?: number;
  readonly throttleRate?: number;
  /** Scripts the faults, before the chances are tried. */
  fault?(call: ChainCall, key: string): ChainFault | undefined;
}

export interface RunningChain {
  readonly url: string;
  payments(): ChainPayment[];
  close(): Promise<void>;
}

/** Serves a stand-in chain on loopback, behind the protocol that a real rail speaks. */
export async function startSimulatedChain(
  options: SimulatedChainOptions = {},
): Promise<RunningChain> {
  const endpoint = new Endpoint(options);
  const server = createServer((request, response) => {
    endpoint.serve(request, response).catch((error: unknown) => {
      if (!response.headersSent) response.writeHead(400).end(messageOf(error));
    });
  });
  await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening").catch((cause: unknown) => {
    const message = `cannot serve the simulated chain: ${messageOf(cause)}`;
    throw new EarmarkError("bad_configuration", message, { cause });
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    payments: () => endpoint.chain.payments(Date.now()),
    close: async () => {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

function routeOf({ method, url, headers }: IncomingMessage): [ChainCall, string] | null {
  if (method === "GET" && url === "/head") return ["head", ""];
  if (method === "POST" && url === "/bundles") return ["submit", `${headers["idempotency-key"]}`];
  if (method === "POST" && url === "/payouts/find") return ["find", ""];
  if (method === "POST" && url === "/nonces/next") return ["nextNonce", ""];
  const [, key, cancel] = /^\/bundles\/([^/]+)(\/cancel)?$/.exec(url ?? "") ?? [];
  if (!key || method !== (cancel ? "POST" : "GET")) return null;
  return [cancel ? "cancel" : "status", decodeURIComponent(key)];
}

/** Enough to repeat an old answer to any bundle that is still being asked about. */
const MOST_ANSWERS = 1000;

class Endpoint {
  readonly chain: SimulatedChain;
  private readonly random: () => number;
  private readonly answers: { key: string; text: string }[] = [];

  constructor(private readonly options: SimulatedChainOptions) {
    this.chain = new SimulatedChain(options);
    this.random = seededRandom(-(options.seed ?? 1));
  }

  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await textOf(request, LARGEST_REQUEST_BYTES, "the request is too large");
    const { secret, findsPayouts = true } = this.options;
    const signed = { method: request.method ?? "", path: request.url ?? "", body };
    if (secret && !verifyRailRequest(secret, signed, `${request.headers[SIGNATURE_HEADER]}`))
      return void response.writeHead(401).end("the signature is wrong or out of date");
    const route = routeOf(request);
    if (!route || (route[0] === "find" && !findsPayouts)) return void response.writeHead(404).end();

    const [call, key] = route;
    const fault = this.options.fault?.(call, key) ?? (call === "head" ? undefined : this.chance());
    if (fault === "drop request") return void response.destroy();
    if (fault === "throttle") return void response.writeHead(429, { "retry-after": "1" }).end();
    let text = this.answer(call, key, body);
    if (fault === "drop reply") return void response.destroy();
    if (fault === "stale") {
      const earlier = this.answers.filter((answer) => answer.key === key);
      text = earlier[Math.floor(this.random() * earlier.length)]?.text ?? text;
    } else if (key && this.answers.push({ key, text }) > MOST_ANSWERS) this.answers.shift();
    response.writeHead(200, { "content-type": "application/json" }).end(text);
  }

  private chance(): ChainFault | undefined {
    const { dropReplyRate = 0, staleRate = 0, throttleRate = 0 } = this.options;
    if (this.random() < dropReplyRate) return "drop reply";
    if (this.random() < staleRate) return "stale";
    return this.random() < throttleRate ? "throttle" : undefined;
  }

  private answer(call: ChainCall, key: string, body: string): string {
    const now = Date.now();
    const { findsPayouts = true, nextNonce, pauses } = this.options;
    if (call === "head") {
      return headToJson(this.chain.head(now), now, {
        ...(findsPayouts && { findsPayouts }),
        ...(nextNonce && { tellsNonces: true }),
        ...(pauses && { pauses: pauses() }),
      });
    }
    if (call === "nextNonce") {
      const { ledger, sender } = senderIn(JSON.parse(body));
      return JSON.stringify({ next: nextNonce?.(ledger, sender) ?? null });
    }
    if (call === "find") {
      const { ledger, ids } = questionFrom(JSON.parse(body));
      return JSON.stringify({ payouts: this.chain.find(ledger, ids) });
    }
    if (call !== "submit") return statusToJson(key, this.chain[call](key, now));
    const submission = submissionFrom(JSON.parse(body));
    if (submission.key !== key) throw new Error("Idempotency-Key is not the bundle's key");
    return statusToJson(key, this.chain.submit(submission, now));
  }
}
