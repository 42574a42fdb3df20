import { BALANCE_FILTERS, MAX_LIMIT, OPEN_STATES, ORDERS } from "@earmark/audit";
import { badField } from "@earmark/client";
import { OUTCOMES, REASONS } from "@earmark/core";
import { InvalidEvent, suggest } from "@earmark/protocol";
import type { FastifyRequest } from "fastify";
import { queryOf } from "../routes/query.js";
import { objectOf, TEXT } from "../routes/schemas.js";

const MOST_BALANCES = 5000;

const text = (description: string) => ({ type: "string", description }) as const;
const whole = (description: string) => ({ type: "integer", minimum: 0, description }) as const;
const choice = <Choice extends string>(choices: readonly Choice[], description: string) => ({
  ...text(description),
  enum: [...choices],
});

export const PARAMETERS = {
  ledger: text("By default main; for ledgers, alarms and rejections, every ledger of the token."),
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
  through: text("The last name that the body speaks for, if later accounts are still to come."),
  only: choice(BALANCE_FILTERS, "Only such accounts."),
  state: choice(OPEN_STATES, "Only those in this state."),
  outcome: choice(OUTCOMES, "Only decisions with this outcome."),
  reason: choice(REASONS, "Only decisions for this reason."),
  bundle: text("Only those of the bundle with this key."),
  sort: text("What it is sorted by."),
  order: choice(ORDERS, "By default asc."),
  decimals: whole("Sentences and CSV have major units, with so many decimals. Fields never do."),
  minAgeMs: whole("Only those at least this old."),
  points: whole(`By default 200, and at most ${MAX_LIMIT}.`),
  format: text("json (the default) for a page, or csv for all of it."),
  balances: {
    type: "array" as const,
    maxItems: MOST_BALANCES,
    items: objectOf({ account: TEXT, balance: TEXT }, ["account", "balance"]),
  },
};

export type Parameter = keyof typeof PARAMETERS;

type ValueOf<Schema> = Schema extends { enum: (infer Choice)[] }
  ? Choice
  : Schema extends { type: "integer" }
    ? number
    : Schema extends { type: "array" }
      ? unknown[]
      : string;

export type Query = { readonly [Name in Parameter]?: ValueOf<(typeof PARAMETERS)[Name]> };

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

/** The audit checks the values. */
export function parseBody(request: FastifyRequest, known: readonly string[]): Query {
  queryOf(request);
  const body: Query = Object(request.body);
  const { balances } = body;
  if (!Array.isArray(balances)) badField("balances", "must be a list of accounts and balances");
  const unknown = Object.keys(body).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new InvalidEvent("unknown_field", unknown, `unknown field; ${suggest(unknown, known)}`);
  if (balances.length <= MOST_BALANCES) return body;
  const problem = `has ${balances.length} entries, above the limit of ${MOST_BALANCES}; send them in slices, with through`;
  throw new InvalidEvent("too_large", "balances", problem);
}
