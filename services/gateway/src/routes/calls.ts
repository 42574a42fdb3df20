import { answerToJson, type Question, questionFrom, requireGranted } from "@earmark/client";
import { EVENT_SCHEMAS, type JsonObject } from "@earmark/protocol";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { Guards } from "../guards.js";
import type { Ask } from "./asking.js";
import { queryOf, TIMEOUT_PARAMETER, timeoutOf } from "./query.js";
import { objectOf, ref, responses, TEXT } from "./schemas.js";

const OPERATIONS = [
  {
    url: "/v1/withdrawals",
    operationId: "withdraw",
    type: "withdrawal",
    answer: "Decided",
    summary: "Decide a withdrawal; with holdMs, reserve a hold",
    description: "A refusal is a decision too, with status 200: read `outcome`.",
  },
  {
    url: "/v1/settlements",
    operationId: "settle",
    type: "settlement",
    answer: "SettlementRecorded",
    summary: "Report the ledger's changes, and what they cover",
    description: "`status` says whether it was applied.",
  },
  {
    url: "/v1/resyncs",
    operationId: "resync",
    type: "resync",
    answer: "SettlementRecorded",
    summary: "State where the ledger stands, whatever its feed has said",
    description: "It ends any doubt, and frees only what `covers` names.",
  },
  {
    url: "/v1/limits",
    operationId: "limit",
    type: "limit",
    answer: "LimitChanged",
    summary: "Set an account's overdraft, caps or freeze, or its ledger's defaults",
    description: "It applies once by its id: `status` says whether this request did it.",
  },
  {
    url: "/v1/payouts/return",
    operationId: "returnPayout",
    type: "return",
    answer: "PayoutReturned",
    summary: "Credit what came back of a payout that was paid",
    description: "It applies once by the payout's id: `status` says whether this request did it.",
  },
  {
    url: "/v1/withdrawals/void",
    operationId: "void",
    type: "void",
    answer: "HoldChanged",
    summary: "Free an approval that is no hold, and will never be paid",
    description: "`result` says whether anything changed.",
  },
  {
    url: "/v1/holds/commit",
    operationId: "commit",
    type: "commit",
    answer: "HoldChanged",
    summary: "Make the final check before money moves",
    description: "Only one request for a hold gets 200. Any other gets 409, and must not pay.",
  },
  {
    url: "/v1/holds/amend",
    operationId: "amend",
    type: "amend",
    answer: "HoldChanged",
    summary: "Extend, raise or lower a live hold",
    description: "A refusal is a 409, and leaves the hold as it was.",
  },
  {
    url: "/v1/holds/release",
    operationId: "release",
    type: "release",
    answer: "HoldChanged",
    summary: "Free a live hold, or refuse a waiting withdrawal",
    description: "`result` says whether anything changed.",
  },
  {
    url: "/v1/holds/abort",
    operationId: "abort",
    type: "abort",
    answer: "HoldChanged",
    summary: "State that a hold's money never moved",
    description: "Frees even a committed hold. `result` says whether anything changed.",
  },
] as const;

/** One request, one event, one answer. */
export function addCalls(app: FastifyInstance, guards: Guards, ask: Ask): void {
  async function respond(
    request: FastifyRequest,
    reply: FastifyReply,
    event: Question,
  ): Promise<JsonObject> {
    const { signal } = guards.whileAllowed(reply);
    const answer = await ask(request, event, { timeoutMs: timeoutOf(request), signal });
    const isLeave = event.type === "commit" || event.type === "amend";
    return answerToJson(isLeave && answer.type === "HoldChanged" ? requireGranted(answer) : answer);
  }

  for (const { url, type, answer, ...about } of OPERATIONS) {
    const schema = {
      ...about,
      querystring: objectOf(TIMEOUT_PARAMETER),
      body: ref(EVENT_SCHEMAS[type].name),
      response: responses(ref(answer), "The scheduler's answer."),
    };
    app.post(url, { schema }, async (request, reply) => {
      // A token that cannot settle is told so, whatever else is wrong with its settlement.
      if (answer === "SettlementRecorded" || type === "limit" || type === "return")
        guards.require(request, "settle");
      return respond(request, reply, questionFrom(type, request.body));
    });
  }

  const schema = {
    operationId: "balance",
    summary: "An account's balance, after every request that has been answered",
    querystring: objectOf({ account: TEXT, ledger: TEXT, ...TIMEOUT_PARAMETER }, ["account"]),
    response: responses(ref("BalanceReported"), "The scheduler's answer."),
  };
  app.get("/v1/balance", { schema, exposeHeadRoute: false }, async (request, reply) => {
    const { account, ledger } = queryOf(request);
    return respond(request, reply, questionFrom("inquiry", { account, ledger }));
  });
}
