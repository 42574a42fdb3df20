import { badField, ClientError } from "@earmark/client";
import {
  answerToJson,
  chargeFrom,
  checkFrom,
  type Precheck,
  RejectedCharge,
} from "@earmark/precheck";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Guards } from "../guards.js";
import type { GatewayExtension } from "../options.js";
import { BATCH, CALLS, CHARGE, CHECK, SCHEMAS } from "./schemas.js";

/** The routes under /v1/precheck. The gateway closes `precheck` when it stops. */
export function precheckExtension(precheck: Precheck): GatewayExtension {
  return {
    register: (app, guards) => addRoutes(app, guards, precheck),
    close: () => precheck.close(),
  };
}

function addRoutes(api: FastifyInstance, guards: Guards, precheck: Precheck): void {
  for (const schema of SCHEMAS) api.addSchema(schema);

  const check = async (request: FastifyRequest, fields: unknown): Promise<object> => {
    const asked = checkFrom(fields);
    guards.require(request, "read", asked.ledger);
    return answerToJson(await precheck.check(asked));
  };
  const charge = async (request: FastifyRequest, fields: unknown): Promise<object> => {
    const asked = chargeFrom(fields);
    guards.require(request, "withdraw", asked.ledger);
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
      badField("type", 'must be "check" or "charge"');
    } catch (error) {
      return { problem: api.streams.report(error) };
    }
  };

  api.post("/v1/precheck/check", { schema: CHECK }, (request) => check(request, request.body));
  api.post("/v1/precheck/charge", { schema: CHARGE }, (request) => charge(request, request.body));
  api.post("/v1/precheck/batch", { schema: BATCH }, async (request) => ({
    results: await Promise.all(CALLS.itemsIn(request.body).map((call) => either(request, call))),
  }));
}
