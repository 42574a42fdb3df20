import { type Audit, appendAcknowledged, type ListedAlarm, MAX_LIMIT } from "@earmark/audit";
import { badField } from "@earmark/client";
import type { Journals } from "@earmark/journal";
import { InvalidEvent, isName, suggest } from "@earmark/protocol";
import type { FastifyInstance } from "fastify";
import type { Guards } from "../guards.js";
import { queryOf } from "../routes/query.js";
import { objectOf, responses, TEXT } from "../routes/schemas.js";
import { listOf, shape } from "../routes/typed.js";
import { problemFor } from "./route.js";
import { listedAlarm } from "./shapes.js";

const LONGEST_NOTE = 500;

const FIELDS = {
  alarms: { type: "array", items: TEXT, minItems: 1, maxItems: MAX_LIMIT, description: "Keys." },
  note: { ...TEXT, maxLength: LONGEST_NOTE },
};

const schema = {
  operationId: "acknowledge",
  summary: "Record that alarms have been seen to",
  tags: ["operation"],
  querystring: objectOf({}),
  body: objectOf(FIELDS, ["alarms"]),
  response: responses(
    shape<{ alarms: readonly ListedAlarm[] }>({ alarms: listOf(listedAlarm) }).json,
    "The alarms, each with its first acknowledgement.",
  ),
};

function wordIn(body: unknown): { keys: string[]; note: string | null } {
  const { alarms, note = null, ...rest } = Object(body);
  if (!Array.isArray(alarms) || !alarms.every(isName) || !alarms[0] || alarms.length > MAX_LIMIT)
    badField("alarms", `must list from 1 to ${MAX_LIMIT} keys of alarms`);
  const [unknown] = Object.keys(rest);
  if (unknown !== undefined) {
    const problem = `unknown field; ${suggest(unknown, Object.keys(FIELDS))}`;
    throw new InvalidEvent("unknown_field", unknown, problem);
  }
  if (note !== null && !(typeof note === "string" && [...note].length <= LONGEST_NOTE))
    badField("note", `must be text of up to ${LONGEST_NOTE} characters`);
  return { keys: [...new Set(alarms)], note: note || null };
}

export function addAcknowledging(
  app: FastifyInstance,
  guards: Guards,
  audit: Audit,
  log: () => Promise<Journals>,
): void {
  app.post("/v1/alarms/acknowledge", { schema }, async (request) => {
    guards.require(request, "acknowledge");
    queryOf(request);
    const { keys, note } = wordIn(request.body);
    const [among, by] = [guards.ledgersOf(request), guards.senderOf(request)?.name ?? null];
    try {
      const alarms = (await audit.alarmsNamed(keys, among))
        .filter(({ acknowledged }) => !acknowledged)
        .map(({ key, ledger, code }) => ({ key, ledger, code }));
      const word = { type: "Acknowledged", at: Date.now(), by, note, alarms } as const;
      if (alarms.length > 0) await appendAcknowledged(await log(), word);
      return { alarms: await audit.alarmsNamed(keys, among) };
    } catch (error) {
      throw problemFor(error);
    }
  });
}
