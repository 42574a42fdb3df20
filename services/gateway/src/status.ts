import { type Findings, PROBLEM_CODES, statusOf } from "@earmark/status";
import type { GatewayExtension } from "./options.js";
import { queryOf } from "./routes/query.js";
import { INTEGER, objectOf, responses, TEXT } from "./routes/schemas.js";

const exactly = (properties: Parameters<typeof objectOf>[0]) => ({
  ...objectOf(properties, Object.keys(properties)),
  additionalProperties: false,
});
const listOf = (properties: Parameters<typeof objectOf>[0]) => ({
  type: "array",
  items: exactly(properties),
});

const STATUS = exactly({
  ok: { type: "boolean" },
  problems: listOf({
    code: { type: "string", enum: [...PROBLEM_CODES] },
    ledger: { type: ["string", "null"] },
    message: TEXT,
  }),
  omitted: INTEGER,
  checked: listOf({ check: TEXT, claim: TEXT, holds: { type: "boolean" } }),
  unchecked: listOf({ check: TEXT, reason: TEXT }),
  at: { type: "string", format: "date-time" },
});

export function statusExtension(examine: () => Promise<Findings>): GatewayExtension {
  const schema = {
    operationId: "status",
    summary: "Whether all is well, and what to do if not",
    tags: ["operation"],
    querystring: objectOf({}),
    response: responses(STATUS, "The judgement, whether or not it is `ok`."),
  };
  return {
    register(app, guards) {
      app.get("/v1/status", { schema, exposeHeadRoute: false }, async (request) => {
        guards.require(request, "read");
        queryOf(request);
        return statusOf(await examine(), guards.ledgersOf(request));
      });
    },
  };
}
