import { isUtf8 } from "node:buffer";
import { InvalidEvent, parseJson } from "@earmark/protocol";
import { type Logger, messageOf } from "@earmark/runtime";
import type { FastifyInstance, FastifyReply } from "fastify";
import type { Guards } from "./guards.js";
import type { GatewayLimits, GatewayOptions } from "./options.js";
import { PROBLEM_TYPE, Problem, problemOf, stopping } from "./problem.js";
import { SCHEMAS } from "./routes/schemas.js";
import { Streams } from "./streaming.js";
import type { Grant } from "./tokens.js";

/** For a request to arrive in full. It does not limit the response. */
const REQUEST_TIMEOUT_MS = 60_000;
/** A name of 256 bytes, percent-encoded. */
const LONGEST_PARAMETER = 768;

/** Fastify with what every route shares: guards, limits, the error format and the OpenAPI document. */
export async function createApp(
  options: GatewayOptions,
  limits: GatewayLimits,
  guards: Guards,
  logger: Logger,
  stopped: AbortSignal,
): Promise<FastifyInstance> {
  // Loaded here, so that commands that serve nothing start faster.
  const [{ fastify }, rateLimit, swagger] = await Promise.all([
    import("fastify"),
    import("@fastify/rate-limit"),
    import("@fastify/swagger"),
  ]);
  const report = (error: unknown): Problem => {
    const problem = problemOf(error);
    if (problem.status === 500) {
      logger.error({ cause: messageOf(error), stack: Object(error).stack }, "a request failed");
    }
    return problem;
  };
  const app: FastifyInstance = fastify({
    ...(options.tls && { https: options.tls }),
    bodyLimit: limits.maxBodyBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    routerOptions: { maxParamLength: LONGEST_PARAMETER },
    // Fastify's own would coerce types, and drop whatever a schema does not spell out, before our
    // checks. As factories, because a scope gets the defaults back whenever a schema is added.
    schemaController: {
      compilersFactory: {
        buildValidator: (() => () => () => true) as never,
        buildSerializer: () => () => JSON.stringify,
      },
    },
    frameworkErrors: (error, _request, reply) => sendProblem(reply, report(error)),
  });
  app.server.maxConnections = limits.maxConnections;
  app.decorate("streams", new Streams(limits, stopped, report));
  app.setErrorHandler((error, _request, reply) => sendProblem(reply, report(error)));
  app.setNotFoundHandler(({ method }) => {
    throw new Problem(404, "not_found", `there is no such ${method} route; see /openapi.json`);
  });

  for (const schema of SCHEMAS) app.addSchema(schema);

  // JSON alone: a page of any origin can send text or a form without asking first.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    "application/json",
    { parseAs: "buffer" },
    async (_: unknown, body: Buffer) => {
      if (!isUtf8(body)) throw new InvalidEvent("malformed", null, "the body is not UTF-8");
      return parseJson(body.toString().replace(/^\uFEFF/, ""));
    },
  );

  await app.register(rateLimit.default, { global: false });
  const keys = new Map<Grant | undefined, string>();
  const countRequest = app.createRateLimit({
    max: limits.rateLimit,
    timeWindow: 1000,
    keyGenerator(request) {
      const grant = options.tokens ? guards.grantOf(request) : undefined;
      if (grant && !keys.has(grant)) keys.set(grant, `token ${keys.size}`);
      return keys.get(grant) ?? rateLimit.normalizeIP(request.ip);
    },
  });
  app.addHook("onRequest", async (request, reply) => {
    reply.header("cache-control", "no-store").header("x-content-type-options", "nosniff");
    if (stopped.aborted) throw stopping();
    // Before the count, or another site's page could use up this machine's allowance.
    if (!options.tokens) guards.admit(request);
    const count = await countRequest(request);
    if (!count.isAllowed && count.isExceeded) {
      const detail = `above the limit of ${limits.rateLimit} requests a second; nothing was published`;
      throw new Problem(429, "rate_limited", detail);
    }
    if (options.tokens) guards.admit(request);
  });

  await app.register(swagger.default, {
    openapi: {
      openapi: "3.1.0",
      info: {
        title: "Earmark",
        description: "Amounts are strings of whole minor units. Times are ISO 8601.",
        version: options.version ?? "unversioned",
      },
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
      security: options.tokens ? [{ token: [] }] : [],
    },
    refResolver: { buildLocalReference: (json, _base, _fragment, i) => `${json.$id ?? i}` },
  });
  return app;
}

function sendProblem(reply: FastifyReply, problem: Problem): void {
  if (problem.status === 401) reply.header("www-authenticate", "Bearer");
  if (problem.status === 429 || problem.status === 503) reply.header("retry-after", "1");
  // As bytes, so that no route's response schema reshapes it.
  void reply
    .code(problem.status)
    .type(PROBLEM_TYPE)
    .send(Buffer.from(JSON.stringify(problem)));
}
