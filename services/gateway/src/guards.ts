import { isIPv4 } from "node:net";
import type { Principal } from "@earmark/core";
import { quote } from "@earmark/protocol";
import { childController } from "@earmark/runtime";
import type { FastifyReply, FastifyRequest } from "fastify";
import { Problem } from "./problem.js";
import { covers, type Grant, SCOPES, type Scope, type Tokens } from "./tokens.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** The route holds no data, like a page's static files, and is served without a token. */
    public?: boolean;
    /** No limit applies to it, so that a busy gateway is not taken for a dead one. */
    probe?: boolean;
  }
}

const EVERYTHING: Grant = {
  sentBy: null,
  scopes: new Set(SCOPES),
  ledgers: null,
  payouts: true,
  maxPriority: Number.POSITIVE_INFINITY,
};

/** Made once: an error costs more than the rest of a small request. */
const ENDED = new Error("the response has ended");

export function isLoopback(host: string): boolean {
  const name = host.toLowerCase().replace(/^\[(.*)\]$/, "$1");
  return name === "localhost" || name === "::1" || (isIPv4(name) && name.startsWith("127."));
}

/** Who may do what: by token, or without tokens, anyone on this machine but another site's page. */
export class Guards {
  private grants = new WeakMap<FastifyRequest, Grant | undefined>();
  private readonly answering = new Map<AbortController, FastifyRequest>();

  constructor(private tokens: Tokens | null) {}

  /** Holds for requests under way too: those whose token has lost a scope or a ledger are ended. */
  replace(tokens: Tokens): void {
    const { grants } = this;
    this.tokens = tokens;
    this.grants = new WeakMap();
    for (const [stop, request] of this.answering) {
      const [before = EVERYTHING, now] = [grants.get(request), this.grantOf(request)];
      if (!now) stop.abort(new Problem(401, "unauthorized", "this token was revoked"));
      else if (!covers(now, before))
        stop.abort(new Problem(503, "unavailable", "this token's rights have changed; ask again"));
    }
  }

  /** Aborts when the response is over, its connection is gone, or, with a problem, its right is. */
  whileAllowed({ raw, request }: FastifyReply, parent?: AbortSignal): AbortController {
    const stop = childController(parent);
    const end = (): void => {
      this.answering.delete(stop);
      stop.abort(ENDED);
    };
    this.answering.set(stop, request);
    if (raw.destroyed) end();
    else raw.once("close", end);
    return stop;
  }

  /** Undefined if a token is needed, and the request has no valid one. */
  grantOf(request: FastifyRequest): Grant | undefined {
    if (!this.tokens) return EVERYTHING;
    if (!this.grants.has(request)) {
      const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
      this.grants.set(request, token ? this.tokens.find(token) : undefined);
    }
    return this.grants.get(request);
  }

  /** Before any route, and before a body is read. */
  admit(request: FastifyRequest): void {
    const isPublic = request.routeOptions.config.public === true;
    if (!this.tokens) refuseOtherSites(request, isPublic);
    else if (!isPublic) this.granted(request);
  }

  /** Throws the 401 or 403 problem unless the token has `scope`, and `ledger` if one is given. */
  require(request: FastifyRequest, scope: Scope, ledger?: string): void {
    const { scopes, ledgers } = this.granted(request);
    if (!scopes.has(scope)) throw forbidden(`this token lacks the scope "${scope}"`);
    if (ledger !== undefined && ledgers && !ledgers.has(ledger)) {
      throw forbidden(`this token has no access to the ledger ${quote(ledger)}`);
    }
  }

  requirePayouts(request: FastifyRequest): void {
    if (!this.granted(request).payouts) throw forbidden("this token may not make payouts");
  }

  requirePriority(request: FastifyRequest, priority: number): void {
    const { maxPriority } = this.granted(request);
    if (priority > maxPriority)
      throw forbidden(`the priority ${priority} is above this token's maxPriority, ${maxPriority}`);
  }

  /** What the log is to record of the request's events. */
  senderOf(request: FastifyRequest): Principal | null {
    return this.granted(request).sentBy;
  }

  /** Null when the token has every ledger. */
  ledgersOf(request: FastifyRequest): ReadonlySet<string> | null {
    return this.granted(request).ledgers;
  }

  private granted(request: FastifyRequest): Grant {
    const grant = this.grantOf(request);
    if (grant) return grant;
    throw new Problem(401, "unauthorized", "send a valid token, as Authorization: Bearer TOKEN");
  }
}

function refuseOtherSites(
  { headers, hostname, protocol }: FastifyRequest,
  isPublic: boolean,
): void {
  // A site whose name is made to resolve to this machine is same-origin, but Host still names it.
  if (!isLoopback(hostname)) {
    throw forbidden("without tokens, the gateway answers only to localhost or a loopback address");
  }
  if (isPublic) return;
  // An image or a link sends no Origin.
  const site = headers["sec-fetch-site"] ?? "none";
  const own = `${protocol}://${headers.host}`;
  if ((headers.origin ?? own) !== own || (site !== "none" && site !== "same-origin")) {
    throw forbidden("a page of another origin may not use this gateway");
  }
}

function forbidden(detail: string): Problem {
  return new Problem(403, "forbidden", detail);
}
