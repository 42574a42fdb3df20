import type { FastifyInstance, FastifyRequest } from "fastify";

export type Scope = "read" | "withdraw" | "settle";

/** What a request's token allows. Without tokens, everything. */
export interface Access {
  /** Throws the 401 or 403 problem unless the token has `scope`, and `ledger` if one is given. */
  require(request: FastifyRequest, scope: Scope, ledger?: string): void;
  /** Null when the token has every ledger. */
  ledgersOf(request: FastifyRequest): ReadonlySet<string> | null;
}

/** More routes, behind the gateway's own guards, limits, error format and OpenAPI document. */
export interface GatewayExtension {
  register(app: FastifyInstance, access: Access): void | Promise<void>;
  close?(): Promise<void>;
}
