import { DEFAULT_MAX_PENDING, DEFAULT_TIMEOUT_MS } from "@earmark/client";
import type { Format } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { FastifyInstance } from "fastify";
import { type Guards, isLoopback } from "./guards.js";
import type { Tokens } from "./tokens.js";

export const DEFAULT_HOST = "127.0.0.1";
export const DEFAULT_PORT = 8080;

export const DEFAULT_LIMITS = {
  maxBodyBytes: 4 * 1024 * 1024,
  /** Requests a second for each token; without a valid one, for each address. */
  rateLimit: 5000,
  maxStreams: 100,
  maxPending: DEFAULT_MAX_PENDING,
  maxConnections: 10_000,
  answerTimeoutMs: DEFAULT_TIMEOUT_MS,
  /** How long a reader may take nothing before it is dropped. */
  stallMs: 60_000,
};

export type GatewayLimits = Readonly<typeof DEFAULT_LIMITS>;

/** More routes, behind the gateway's own guards, limits, error format and OpenAPI document. */
export interface GatewayExtension {
  register(app: FastifyInstance, guards: Guards): void | Promise<void>;
  close?(): Promise<void>;
}

export interface GatewayOptions {
  readonly host?: string;
  /** When absent: the default port, or a free one if that is taken. */
  readonly port?: number;
  readonly tokens?: Tokens | null;
  readonly tls?: { readonly cert: string; readonly key: string };
  readonly format?: Format;
  readonly limits?: Partial<GatewayLimits>;
  readonly extensions?: readonly GatewayExtension[];
  /** The product's, for the OpenAPI document. */
  readonly version?: string;
}

export function checkExposure({ host = DEFAULT_HOST, tokens }: GatewayOptions): void {
  if (tokens || isLoopback(host)) return;
  misconfigured(
    `anyone who can reach ${JSON.stringify(host)} could move money; give --tokens-file or EARMARK_TOKENS, or listen on ${DEFAULT_HOST}`,
  );
}
