import type { Socket } from "node:net";
import { type Holder, Shares } from "@earmark/core";
import { DEFAULT_LEDGER, isName } from "@earmark/protocol";
import type { Clock } from "@earmark/runtime";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Guards } from "./guards.js";
import type { GatewayLimits } from "./options.js";
import { Problem } from "./problem.js";
import type { Grant } from "./tokens.js";

declare module "fastify" {
  interface FastifyRequest {
    /** Whose share of each limit it takes. Set before any route runs. */
    holder: Holder;
    /** Its connection is beyond that share, so it may not wait, and is closed after the answer. */
    isCrowded: boolean;
  }
}

/** Stands for the ledger of a request that names none that it may use. No ledger has this name. */
const NO_LEDGER = "";

/** Counts each request against the rate limit, and its connection against the limit on those. */
export class Admission {
  /** This second's requests, by token or else by address. */
  private readonly rates = new Map<Grant | string, Shares>();
  private secondEnds = Number.NEGATIVE_INFINITY;
  private readonly connections = new Shares();
  /** A proxy's connection serves many, and counts for the last. */
  private readonly holders = new WeakMap<Socket, Holder | null>();

  constructor(
    private readonly limits: GatewayLimits,
    private readonly guards: Guards,
    private readonly clock: Clock,
  ) {}

  /** Whether only the body can tell whose it is. Throws if too many such bodies told nothing. */
  needsBody(request: FastifyRequest): boolean {
    const grant = this.guards.grantOf(request);
    if (request.method !== "POST" || !grant || grant.ledgers?.size === 1) return false;
    return this.rateOf(request).admits({ ledger: NO_LEDGER, token: null }, this.limits.rateLimit);
  }

  /** Once for each request. Returns the refusal, if it is above the rate. */
  count(request: FastifyRequest, reply: FastifyReply): Problem | null {
    const grant = this.guards.grantOf(request);
    const ledger = ledgerOf(request, grant);
    request.holder = { ledger, token: grant?.sentBy?.name ?? null };
    request.isCrowded = !this.connect(request.raw.socket, request.holder);
    if (request.isCrowded) reply.header("connection", "close");

    const { rateLimit } = this.limits;
    const [rate, share] = [this.rateOf(request), { ledger, token: null }];
    if (!rate.admits(share, rateLimit)) {
      const detail = `above this ledger's share of ${rateLimit} requests a second; nothing was published`;
      return new Problem(429, "rate_limited", detail);
    }
    rate.add(share);
    return null;
  }

  private rateOf(request: FastifyRequest): Shares {
    const now = this.clock.monotonic();
    if (now >= this.secondEnds) {
      this.rates.clear();
      this.secondEnds = now + 1000;
    }
    const grant = this.guards.grantOf(request);
    const key = grant?.sentBy ? grant : request.ip;
    const rate = this.rates.get(key) ?? new Shares();
    this.rates.set(key, rate);
    return rate;
  }

  private connect(socket: Socket, holder: Holder): boolean {
    const leave = (): void => {
      const last = this.holders.get(socket);
      if (last) this.connections.add(last, -1);
      this.holders.set(socket, null);
    };
    if (!this.holders.has(socket)) socket.once("close", leave);
    leave();
    if (socket.destroyed || !this.connections.admits(holder, this.limits.maxConnections))
      return false;
    this.connections.add(holder);
    this.holders.set(socket, holder);
    return true;
  }
}

/** A batch goes by its first item. Nothing here is validated yet. */
function ledgerOf({ method, query, body }: FastifyRequest, grant: Grant | undefined): string {
  if (!grant) return NO_LEDGER;
  const [only] = grant.ledgers?.size === 1 ? grant.ledgers : [];
  if (only !== undefined) return only;
  const fields = method === "POST" ? body : query;
  if (fields === undefined) return NO_LEDGER;
  const { events, calls } = Object(fields);
  const { ledger = DEFAULT_LEDGER } = Object((events ?? calls)?.[0] ?? fields);
  return isName(ledger) && (grant.ledgers?.has(ledger) ?? true) ? ledger : NO_LEDGER;
}
