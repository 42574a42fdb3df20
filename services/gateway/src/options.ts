import { DEFAULT_MAX_PENDING, DEFAULT_TIMEOUT_MS } from "@earmark/client";
import type { Format } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";
import type { GatewayExtension } from "./extension.js";
import { isLoopback } from "./guards.js";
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

export interface GatewayOptions {
  readonly host?: string | undefined;
  /** When absent: the default port, or a free one if that is taken. */
  readonly port?: number | undefined;
  readonly tokens?: Tokens | null | undefined;
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  readonly format?: Format | undefined;
  readonly limits?: Partial<GatewayLimits> | undefined;
  readonly extensions?: readonly GatewayExtension[] | undefined;
  /** The product's, for the OpenAPI document. */
  readonly version?: string | undefined;
}

export function checkExposure({ host = DEFAULT_HOST, tokens }: GatewayOptions): void {
  if (tokens || isLoopback(host)) return;
  const message = `anyone who can reach ${JSON.stringify(host)} could move money; give --tokens-file or EARMARK_TOKENS, or listen on ${DEFAULT_HOST}`;
  throw new EarmarkError("bad_configuration", message);
}
