import { MAX_LIMIT } from "@earmark/audit";
import { badField } from "@earmark/client";
import type { FastifyRequest } from "fastify";
import { queryOf } from "../routes/query.js";

const text = (description: string) => ({ type: "string", description }) as const;
const whole = (description: string) => ({ type: "integer", minimum: 0, description }) as const;

export const PARAMETERS = {
  ledger: text("By default main; for alarms and rejections, every ledger of the token."),
  id: text("A withdrawal's id."),
  account: text("An account's name."),
  prefix: text("The start of an id or of an account's name."),
  sequence: whole("For an id used more than once: the use with this decision."),
  atVersion: whole("As this version's settlement left it."),
  at: text("As of this time, in ISO 8601 with a zone."),
  fromVersion: whole("From the balance at the version before this one."),
  toVersion: whole("To the balance at this version."),
  since: text("From this time on."),
  until: text("Up to and including this time."),
  before: whole("The next of the page before."),
  after: text("The next of the page before."),
  limit: whole(`By default 50, and at most ${MAX_LIMIT}.`),
  points: whole(`By default 200, and at most ${MAX_LIMIT}.`),
  format: text("json (the default) for a page, or csv for the whole statement."),
};

export type Parameter = keyof typeof PARAMETERS;

export type Query = {
  readonly [Name in Parameter]?: (typeof PARAMETERS)[Name]["type"] extends "integer"
    ? number
    : string;
};

export function wholeOf(name: Parameter, value: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  if (/^\d{1,16}$/.test(value)) return Number(value);
  badField(name, "must be a whole number");
}

export function parse(request: FastifyRequest, required: readonly Parameter[]): Query {
  const given = queryOf(request);
  const missing = required.find((name) => given[name] === undefined);
  if (missing) badField(missing, "is missing");
  const entries = Object.entries(given) as [Parameter, string][];
  return Object.fromEntries(
    entries.map(([name, value]) => [
      name,
      PARAMETERS[name].type === "integer" ? wholeOf(name, value) : value,
    ]),
  );
}
