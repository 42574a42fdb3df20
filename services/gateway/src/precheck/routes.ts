import { ClientError } from "@earmark/client";
import {
  answerToJson,
  chargeFrom,
  checkFrom,
  type Precheck,
  RejectedCharge,
} from "@earmark/precheck";
import { InvalidEvent } from "@earmark/protocol";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Access, GatewayExtension } from "../extension.js";
import { SCHEMAS as SHARED_SCHEMAS } from "../routes/schemas.js";
import { BATCH, CHARGE, CHECK, MOST_CALLS, SCHEMAS } from "./schemas.js";

/** The routes under /v1/precheck. The gateway closes `precheck` when it stops. */
export function precheckExtension(precheck: Precheck): GatewayExtension {
  return {
    register: async (app, access) => {
      await app.register(async (api) => addRoutes(api, access, precheck));
    },
    close: () => precheck.close(),
  };
}

function addRoutes(api: FastifyInstance, access: Access, precheck: Precheck): void {
  // Fastify's validator would coerce types and drop unknown fields before ours saw them.
  api.setValidatorCompiler(() => () => true);
  api.setSerializerCompiler(() => JSON.stringify);
  for (const schema of [...SHARED_SCHEMAS, ...SCHEMAS]) {
    if (!api.getSchema(Object(schema).$id)) api.addSchema(schema);
  }

  const check = async (request: FastifyRequest, fields: unknown): Promise<object> => {
    const asked = checkFrom(fields);
    access.require(request, "read", asked.ledger);
    return answerToJson(await precheck.check(asked));
  };
  const charge = async (request: FastifyRequest, fields: unknown): Promise<object> => {
    const asked = chargeFrom(fields);
    access.require(request, "withdraw", asked.ledger);
    try {
      return answerToJson(await precheck.charge(asked));
    } catch (error) {
      throw error instanceof RejectedCharge ? new ClientError(error.code, error.message) : error;
    }
  };
  const either = async (request: FastifyRequest, fields: unknown): Promise<object> => {
    try {
      const { type } = Object(fields);
      if (type === "check") return { answer: await check(request, fields) };
      if (type === "charge") return { answer: await charge(request, fields) };
      throw new InvalidEvent("invalid_field", "type", 'must be "check" or "charge"');
    } catch (error) {
      return { problem: api.streams.report(error) };
    }
  };

  api.post("/v1/precheck/check", { schema: CHECK }, (request) => check(request, request.body));
  api.post("/v1/precheck/charge", { schema: CHARGE }, (request) => charge(request, request.body));
  api.post("/v1/precheck/batch", { schema: BATCH }, async (request) => ({
    results: await Promise.all(callsIn(request.body).map((fields) => either(request, fields))),
  }));
}

function callsIn(body: unknown): unknown[] {
  const { calls, ...rest } = Object(body) as { calls?: unknown };
  if (!Array.isArray(calls) || Object.keys(rest).length > 0) {
    throw new InvalidEvent("invalid_field", null, 'expected {"calls":[…]}, and no other field');
  }
  if (calls.length <= MOST_CALLS) return calls;
  const problem = `has ${calls.length} entries, above the limit of ${MOST_CALLS}`;
  throw new InvalidEvent("too_large", "calls", problem);
}
