import { PRECHECK_REASONS } from "@earmark/precheck";
import { listBody } from "../routes/list.js";
import { TIMEOUT_PARAMETER } from "../routes/query.js";
import { INTEGER, objectOf, ref, responses, TEXT } from "../routes/schemas.js";

export const CALLS = listBody("calls", 1000, ["Check", "Charge"]);

const querystring = objectOf(TIMEOUT_PARAMETER);

const DIGITS = { type: "string", pattern: "^-?[0-9]+$", description: "Whole minor units." };

const checkFields = {
  ledger: { type: "string", description: "main when absent." },
  account: TEXT,
  amount: { anyOf: [DIGITS, INTEGER] },
  sizeBytes: {
    type: "integer",
    description: "Of what is paid for. A large one is checked exactly.",
  },
};

const answerFields = {
  ledger: TEXT,
  account: TEXT,
  allowed: { type: "boolean" },
  reason: { anyOf: [{ type: "null" }, { type: "string", enum: [...PRECHECK_REASONS] }] },
  basis: { type: "string", enum: ["estimated", "exact"] },
  available: DIGITS,
  position: { type: "integer", description: "How many entries of the log the answer reflects." },
};

const chargeFields = {
  id: TEXT,
  ...checkFields,
  metadata: { type: "object", additionalProperties: TEXT },
  createdAt: { anyOf: [{ type: "string", format: "date-time" }, INTEGER] },
};

function request($id: string, fields: object, required: string[]): object {
  const properties = { type: { type: "string", enum: [$id.toLowerCase()] }, ...fields };
  return { $id, type: "object", properties, required, additionalProperties: false };
}

function answer($id: string, properties: object): object {
  return { $id, type: "object", properties, required: Object.keys(properties) };
}

export const SCHEMAS = [
  request("Check", checkFields, ["account", "amount"]),
  request("Charge", chargeFields, ["id", "account", "amount"]),
  answer("CheckAnswer", answerFields),
  answer("ChargeAnswer", { id: TEXT, ...answerFields, repeat: { type: "boolean" } }),
];

function call(name: string, operationId: string, summary: string): object {
  const about = "A no is an answer too, with status 200: read `allowed`.";
  const response = responses(ref(`${name}Answer`), about);
  return { operationId, summary, querystring, body: ref(name), response };
}

export const CHECK = call("Check", "precheck", "Ask whether an amount fits, without reserving it");
export const CHARGE = call(
  "Charge",
  "charge",
  "Publish a withdrawal if it fits, without waiting for its decision",
);

const result = objectOf({
  answer: { anyOf: [ref("ChargeAnswer"), ref("CheckAnswer")] },
  problem: ref("Problem"),
});

export const BATCH = {
  operationId: "precheckBatch",
  summary: "Send several checks and charges, each with its type",
  querystring,
  body: CALLS.schema,
  response: responses(
    objectOf({ results: { type: "array", items: result } }, ["results"]),
    "For each call, in order, its `answer` or its `problem`.",
  ),
};
