import { setMaxListeners } from "node:events";
import type { AddressInfo } from "node:net";
import { Caller, DirectTransport } from "@earmark/client";
import { type Environment, type Logger, messageOf, misconfigured } from "@earmark/runtime";
import type { Layout } from "@earmark/topics";
import type { FastifyInstance } from "fastify";
import { createApp } from "./app.js";
import { Guards } from "./guards.js";
import { addMetrics } from "./metrics.js";
import {
  checkExposure,
  DEFAULT_HOST,
  DEFAULT_LIMITS,
  DEFAULT_PORT,
  type GatewayOptions,
} from "./options.js";
import { askWith } from "./routes/asking.js";
import { addBatch } from "./routes/batch.js";
import { addCalls } from "./routes/calls.js";
import { addOpenRoutes } from "./routes/open.js";
import { addStreams } from "./routes/streams.js";
import type { Tokens } from "./tokens.js";

/** For the last answers to reach their readers, once every call has ended. */
const FLUSH_MS = 1000;
const IDLE_CHECK_MS = 20;

export interface Gateway {
  readonly port: number;
  readonly url: string;
  /** For one that was started with tokens. */
  replaceTokens(tokens: Tokens): void;
  close(): Promise<void>;
}

/** Serves the topics over HTTP. It keeps no state of its own, so several can run side by side. */
export async function startGateway(
  environment: Environment,
  layout: Layout,
  options: GatewayOptions = {},
): Promise<Gateway> {
  checkExposure(options);
  const { logger, metrics, health } = environment;
  const { extensions = [] } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const guards = new Guards(options.tokens ?? null);
  const caller = new Caller(new DirectTransport(layout, options.format), {
    timeoutMs: limits.answerTimeoutMs,
    maxPending: limits.maxPending,
  });
  // One for each stream, and those are bounded.
  setMaxListeners(0, caller.signal);
  const app = await createApp(options, limits, guards, environment, caller.signal);

  const close = async (): Promise<void> => {
    const closed = app.close();
    await caller.close();
    const idle = setInterval(() => app.server.closeIdleConnections(), IDLE_CHECK_MS);
    const cut = setTimeout(() => app.server.closeAllConnections(), FLUSH_MS);
    await closed.finally(() => {
      clearInterval(idle);
      clearTimeout(cut);
    });
    await Promise.allSettled(extensions.map((extension) => extension.close?.()));
  };

  try {
    addMetrics(app, metrics, caller);
    addOpenRoutes(app, health);
    await app.register(async (api) => {
      addCalls(api, guards, askWith(guards, caller));
      await api.register(async (batches) => addBatch(batches, guards, caller));
      addStreams(api, guards, layout);
    });
    for (const extension of extensions) await extension.register(app, guards);
    await app.ready();
    await listen(app, options, logger);
  } catch (error) {
    await close();
    throw error;
  }
  const { port, address } = app.server.address() as AddressInfo;
  const host = address.includes(":") ? `[${address}]` : address;
  const url = `${options.tls ? "https" : "http"}://${host}:${port}`;
  return { port, url, replaceTokens: (tokens) => guards.replace(tokens), close };
}

async function listen(
  app: FastifyInstance,
  { host = DEFAULT_HOST, port }: GatewayOptions,
  logger: Logger,
): Promise<void> {
  try {
    await app.listen({ host, port: port ?? DEFAULT_PORT });
  } catch (cause) {
    if (port === undefined && Object(cause).code === "EADDRINUSE") {
      logger.warn({ taken: DEFAULT_PORT }, "the default port is taken, so using a free one");
      return listen(app, { host, port: 0 }, logger);
    }
    misconfigured(`the gateway cannot listen: ${messageOf(cause)}`, cause);
  }
}
