import { isUtf8 } from "node:buffer";
import { InvalidEvent, parseJson } from "@earmark/protocol";
import { type Environment, messageOf } from "@earmark/runtime";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { Admission } from "./admission.js";
import type { Guards } from "./guards.js";
import type { GatewayLimits, GatewayOptions } from "./options.js";
import { PROBLEM_TYPE, Problem, problemOf, stopping } from "./problem.js";
import { SCHEMAS } from "./routes/schemas.js";
import { Streams } from "./streaming.js";
import { Turns } from "./turns.js";

declare module "fastify" {
  interface FastifyInstance {
    readonly streams: Streams;
    readonly turns: Turns;
  }
}

/** For a request to arrive in full. It does not limit the response. */
const REQUEST_TIMEOUT_MS = 60_000;
/** A name of 256 bytes, percent-encoded. */
const LONGEST_PARAMETER = 768;

/** Fastify with what every route shares: guards, limits, the error format and the OpenAPI document. */
export async function createApp(
  options: GatewayOptions,
  limits: GatewayLimits,
  guards: Guards,
  { logger, clock }: Environment,
  stopped: AbortSignal,
): Promise<FastifyInstance> {
  // Loaded here, so that commands that serve nothing start faster.
  const [{ fastify }, swagger] = await Promise.all([import("fastify"), import("@fastify/swagger")]);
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
  // As with every shared limit, one ledger may have all of it, and as much again is kept for others.
  app.server.maxConnections = 2 * limits.maxConnections;
  const admission = new Admission(limits, guards, clock);
  const turns = new Turns(clock);
  app.decorate("turns", turns);
  app.decorate("streams", new Streams(limits, guards, turns, stopped, report));
  app.decorateRequest("holder", null as never).decorateRequest("isCrowded", false);
  /** Requests that are counted once their body has told their ledger, or has failed to. */
  const unread = new WeakSet<FastifyRequest>();
  app.setErrorHandler((error, request, reply) => {
    if (unread.delete(request)) admission.count(request, reply);
    sendProblem(reply, report(error));
  });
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

  const enter = async (request: FastifyRequest, reply: FastifyReply): Promise<void> => {
    const refusal = admission.count(request, reply);
    // A refusal waits its turn too, or a neighbour could fill the thread with those.
    if (guards.grantOf(request)) await turns.next(request.holder);
    if (refusal) throw refusal;
  };
  app.addHook("onRequest", async (request, reply) => {
    reply.header("cache-control", "no-store").header("x-content-type-options", "nosniff");
    if (stopped.aborted) throw stopping();
    // Before the count, or another site's page could use up this machine's allowance.
    if (!options.tokens) guards.admit(request);
    if (request.routeOptions.config.probe) return;
    if (admission.needsBody(request)) unread.add(request);
    else await enter(request, reply);
    if (options.tokens) guards.admit(request);
  });
  app.addHook("preValidation", async (request, reply) => {
    if (unread.delete(request)) await enter(request, reply);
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
