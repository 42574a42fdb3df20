import { once } from "node:events";
import { badField, ClientError } from "@earmark/client";
import {
  answerToJson,
  chargeFrom,
  checkFrom,
  type Precheck,
  RejectedCharge,
} from "@earmark/precheck";
import { abortAfter } from "@earmark/runtime";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Guards } from "../guards.js";
import type { GatewayExtension } from "../options.js";
import { timeoutOf } from "../routes/query.js";
import { BATCH, CALLS, CHARGE, CHECK, SCHEMAS } from "./schemas.js";

const CALLS_IN_A_TURN = 16;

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
    return answerToJson(await precheck.check(asked, guards.senderOf(request)));
  };
  const charge = async (request: FastifyRequest, fields: unknown): Promise<object> => {
    const asked = chargeFrom(fields);
    guards.require(request, "withdraw", asked.ledger);
    try {
      return answerToJson(await precheck.charge(asked, guards.senderOf(request)));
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
  const batch = async (request: FastifyRequest, body: unknown): Promise<object> => {
    const results: Promise<object>[] = [];
    for (const call of CALLS.itemsIn(body)) {
      const isDue = results.push(either(request, call)) % CALLS_IN_A_TURN === 0;
      const turn = isDue && api.turns.next(request.holder);
      if (turn) await turn;
    }
    return { results: await Promise.all(results) };
  };

  api.post("/v1/precheck/check", { schema: CHECK }, inTime(check));
  api.post("/v1/precheck/charge", { schema: CHARGE }, inTime(charge));
  api.post("/v1/precheck/batch", { schema: BATCH }, inTime(batch));
}

/** Refuses every query parameter but `timeoutMs`, and keeps to that. */
function inTime(
  answer: (request: FastifyRequest, body: unknown) => Promise<object>,
): (request: FastifyRequest) => Promise<object> {
  return async (request) => {
    const timeoutMs = timeoutOf(request);
    if (timeoutMs === undefined) return answer(request, request.body);
    const message = `no answer came within ${timeoutMs} ms; it is safe to send it again`;
    return abortAfter(timeoutMs, message, undefined, (signal) => {
      const late = once(signal, "abort").then(() => {
        throw new ClientError("outcome_unknown", message);
      });
      return Promise.race([answer(request, request.body), late]);
    });
  };
}
