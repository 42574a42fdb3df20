import { type Findings, PROBLEM_CODES, type Problem, type Status, statusOf } from "@earmark/status";
import type { GatewayExtension } from "./options.js";
import { queryOf } from "./routes/query.js";
import { objectOf, responses } from "./routes/schemas.js";
import {
  boolean,
  Components,
  described,
  integer,
  listOf,
  nullable,
  oneOf,
  shape,
  text,
  time,
} from "./routes/typed.js";

const components = new Components();

const status = components.shape<Status>("Status", {
  ok: described("No check found a problem. It says nothing of what is unchecked.", boolean),
  problems: listOf(
    shape<Problem>({
      code: oneOf(...PROBLEM_CODES),
      ledger: nullable(text),
      message: described("The cause, and what to do.", text),
    }),
  ),
  omitted: described("Problems beyond the first 100 of each code.", integer),
  checked: listOf(shape<Status["checked"][number]>({ check: text, claim: text, holds: boolean })),
  unchecked: listOf(shape<Status["unchecked"][number]>({ check: text, reason: text })),
  at: time,
});

export function statusExtension(examine: () => Promise<Findings>): GatewayExtension {
  const schema = {
    operationId: "status",
    summary: "Whether all is well, and what to do if not",
    tags: ["operation"],
    querystring: objectOf({}),
    response: responses(status.json, "The judgement, whether or not it is ok."),
  };
  return {
    register(app, guards) {
      for (const component of components.all) app.addSchema(component);
      app.get("/v1/status", { schema, exposeHeadRoute: false }, async (request) => {
        guards.require(request, "read");
        queryOf(request);
        return statusOf(await examine(), guards.ledgersOf(request));
      });
    },
  };
}
