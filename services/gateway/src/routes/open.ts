import type { Health } from "@earmark/runtime";
import type { FastifyInstance } from "fastify";
import { responses } from "./schemas.js";
import { boolean, shape, yes } from "./typed.js";

const ALIVE = shape<{ alive: true }>({ alive: yes }).json;
const READY = shape<{ ready: boolean }>({ ready: boolean }).json;
const DOCUMENT = {
  type: "object",
  properties: { openapi: { type: "string" } },
  required: ["openapi"],
  additionalProperties: true,
};

const about = (operationId: string, summary: string, response: object) => ({
  operationId,
  summary,
  response,
  tags: ["operation"],
  security: [],
});

/** The routes that need no token. */
export function addOpenRoutes(app: FastifyInstance, health: Health): void {
  const schema = about("openapi", "This document", responses(DOCUMENT, "OpenAPI 3.1."));
  app.get("/openapi.json", { config: { public: true }, schema }, async () => app.swagger());

  const config = { public: true, probe: true };
  const alive = about("alive", "Whether the process answers", responses(ALIVE, "It does."));
  app.get("/healthz", { config, schema: alive }, async () => ({ alive: true }));

  const ready = about("ready", "Whether every part of the process is at work", {
    ...responses(READY, "It is."),
    503: { description: "It is not.", content: { "application/json": { schema: READY } } },
  });
  app.get("/readyz", { config, schema: ready }, async (_, reply) =>
    reply.code(health.isReady ? 200 : 503).send({ ready: health.isReady }),
  );
}
