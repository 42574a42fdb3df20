import { createSecureContext } from "node:tls";
import { BATCH_BYTES, LONGEST_TIMEOUT_MS } from "@earmark/client";
import {
  checkExposure,
  DEFAULT_HOST,
  DEFAULT_LIMITS,
  DEFAULT_PORT,
  type GatewayExtension,
  type GatewayLimits,
  type GatewayOptions,
  startGateway,
  Tokens,
} from "@earmark/gateway";
import {
  childController,
  messageOf,
  misconfigured,
  supervise,
  whenAborted,
} from "@earmark/runtime";
import type { Option } from "commander";
import manifest from "../../../../package.json" with { type: "json" };
import type { Context } from "../context.js";
import type { Feature } from "../features/feature.js";
import { fileContent, flag, grouped, port, wholeNumber } from "../flags.js";
import type { Service } from "./service.js";

export interface GatewayFlags extends GatewayLimits {
  readonly host: string;
  readonly port?: number;
  readonly tokens?: string;
  /** The content of each file, like the next two. */
  readonly tokensFile?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

function limit(spec: string, description: string, least: number, most: number): Option {
  const option = flag(spec, description).argParser(wholeNumber(least, most));
  return option.default(DEFAULT_LIMITS[option.attributeName() as keyof GatewayLimits]);
}

const ownFlags = (): Option[] =>
  grouped("Gateway", [
    flag(
      "--port <n>",
      `0 for any free port (default: ${DEFAULT_PORT}, or a free one if that is taken)`,
    ).argParser(port),
    flag("--host <address>", "where it listens; beyond loopback it needs tokens").default(
      DEFAULT_HOST,
    ),
    flag("--tokens-file <file>", "a JSON list of {name, token, scopes, ledgers}").argParser(
      fileContent,
    ),
    flag("--tokens <json>", "the same list; prefer the variable, which other users cannot list"),
    flag("--tls-cert <file>", "serve HTTPS with this certificate, in PEM").argParser(fileContent),
    flag("--tls-key <file>", "its private key, in PEM").argParser(fileContent),
    limit("--max-body-bytes <n>", "of one request", BATCH_BYTES, 2 ** 28),
    limit("--rate-limit <n>", "requests a second for each token or address", 1, 10_000_000),
    limit("--max-streams <n>", "open streams of server-sent events", 0, 100_000),
    limit("--max-pending <n>", "events that await their answer", 1, 10_000_000),
    limit("--max-connections <n>", "open connections", 1, 1_000_000),
    limit("--answer-timeout-ms <ms>", "for a request that names none", 1, LONGEST_TIMEOUT_MS),
    limit("--stall-ms <ms>", "before a reader that takes nothing is dropped", 1, 3_600_000),
  ]);

function optionsOf({ flags }: Context<GatewayFlags>): GatewayOptions {
  const { host, port, format, tlsCert: cert, tlsKey: key } = flags;
  if (flags.tokens !== undefined && flags.tokensFile !== undefined) {
    misconfigured("give --tokens or --tokens-file, not both");
  }
  const list = flags.tokens ?? flags.tokensFile;
  const hasTls = cert !== undefined || key !== undefined;
  const tls = cert && key ? { cert, key } : undefined;
  if (hasTls && !tls)
    misconfigured("--tls-cert and --tls-key go together, and neither may be empty");
  try {
    if (tls) createSecureContext(tls);
  } catch (error) {
    misconfigured(`--tls-cert and --tls-key cannot be used: ${messageOf(error)}`);
  }
  const tokens = list === undefined ? null : new Tokens(list);
  const limits = Object.fromEntries(
    Object.entries(flags).filter(([name]) => name in DEFAULT_LIMITS),
  );
  return { host, port, format, tokens, tls, limits, version: manifest.version };
}

export function gatewayService(others: readonly Feature[]): Service<GatewayFlags> {
  return {
    name: "gateway",
    summary: "serve withdrawals, holds, settlements and decisions over HTTP",
    details: "It keeps no state: start several side by side. Its API is at /openapi.json.",
    flags: () => [...ownFlags(), ...others.flatMap((other) => other.gatewayFlags?.() ?? [])],
    async run(context, signal) {
      const { environment, stores } = context;
      const options = optionsOf(context);
      checkExposure(options);
      const stop = childController(signal);
      const extensions: GatewayExtension[] = [];
      environment.health.report("gateway", "starting");
      try {
        const layout = await supervise(environment, "gateway topics", signal, () =>
          stores.layout(),
        );
        if (!layout) return;
        for (const other of others) {
          // Commander has parsed each feature's own flags, which is all that it reads.
          const extension = await other.gatewayExtension?.(context as Context<never>, stop.signal);
          if (extension) extensions.push(extension);
        }
        // From here on they are the gateway's to close.
        const gateway = await startGateway(environment, layout, {
          ...options,
          extensions: extensions.splice(0),
        });
        environment.health.report("gateway", null);
        environment.logger.info({ port: gateway.port, url: gateway.url }, "listening");
        await whenAborted(signal);
        await gateway.close();
      } finally {
        stop.abort();
        await Promise.allSettled(extensions.map((extension) => extension.close?.()));
      }
    },
  };
}
