import { type Audit, DEFAULT_LEDGER, NotFound, statementCsv } from "@earmark/audit";
import { badField } from "@earmark/client";
import type { JsonObject } from "@earmark/protocol";
import { hasCode, hideSecrets } from "@earmark/runtime";
import type { FastifyInstance, FastifyReply } from "fastify";
import type { Guards } from "../guards.js";
import type { GatewayExtension } from "../options.js";
import { Problem } from "../problem.js";
import { objectOf, responses, TEXT } from "../routes/schemas.js";
import * as answers from "./answers.js";
import { explanation } from "./explanation.js";
import { PARAMETERS, type Parameter, parse, parseBody, type Query, wholeOf } from "./parameters.js";
import { components } from "./shapes.js";

const CSV = { "text/csv": { schema: TEXT } };

interface Route {
  readonly returns: { readonly json: JsonObject };
  readonly summary: string;
  readonly required?: readonly Parameter[];
  readonly optional: readonly Parameter[];
  /** Without `ledger`, it tells of every ledger of the token rather than of the default one. */
  readonly spansLedgers?: boolean;
  /** It takes POST, with its parameters in the body. It still only reads. */
  readonly hasBody?: boolean;
  answer(query: Query, among: ReadonlySet<string> | null, reply: FastifyReply): Promise<unknown>;
}

function routesOf(audit: Audit): Record<string, Route> {
  return {
    ledgers: {
      returns: answers.ledgers,
      summary: "The ledgers, with their totals",
      optional: ["after", "limit"],
      spansLedgers: true,
      answer: (query, among) => audit.ledgers(among, query),
    },
    search: {
      returns: answers.search,
      summary: "Ids and accounts that start with a prefix",
      optional: ["ledger", "prefix", "limit"],
      answer: (query) => audit.search(query.prefix ?? "", query),
    },
    decisions: {
      returns: answers.decisions,
      summary: "Recent decisions, newest first",
      optional: ["ledger", "account", "before", "limit"],
      answer: (query) => audit.decisions(query),
    },
    waiting: {
      returns: answers.waiting,
      summary: "What waits, and on what",
      optional: ["ledger", "account", "after", "limit"],
      answer: (query) => audit.waiting({ ...query, after: wholeOf("after", query.after) }),
    },
    alarms: {
      returns: answers.alarms,
      summary: "Recent alarms",
      optional: ["ledger", "limit"],
      spansLedgers: true,
      answer: (query, among) => audit.alarms(among, query),
    },
    rejections: {
      returns: answers.rejections,
      summary: "Recent rejections",
      optional: ["ledger", "limit"],
      spansLedgers: true,
      answer: (query, among) => audit.rejections(among, query),
    },
    series: {
      returns: answers.series,
      summary: "An account's amounts over versions",
      required: ["account"],
      optional: ["ledger", "points"],
      answer: ({ account = "", ...query }) => audit.series(account, query),
    },
    explain: {
      returns: explanation,
      summary: "Why a withdrawal was decided as it was, and what became of it",
      required: ["id"],
      optional: ["ledger", "sequence"],
      answer: ({ id = "", ...query }) => audit.explain(id, query),
    },
    balance: {
      returns: answers.balance,
      summary: "An account's amounts at a version or a time",
      required: ["account"],
      optional: ["ledger", "atVersion", "at"],
      answer: ({ account = "", ...query }) => audit.balance(account, query),
    },
    balances: {
      returns: answers.balances,
      summary: "Every account's amounts, now or at a version or a time",
      optional: ["ledger", "atVersion", "at", "prefix", "only", "after", "limit"],
      answer: (query) => audit.balances(query),
    },
    reservations: {
      returns: answers.reservations,
      summary: "The live reservations and holds, oldest first",
      optional: ["ledger", "account", "state", "minAgeMs", "after", "limit"],
      answer: (query) => audit.reservations({ ...query, after: wholeOf("after", query.after) }),
    },
    reconcile: {
      returns: answers.differences,
      summary: "Where these balances differ from the settled ones",
      required: ["balances"],
      optional: ["ledger", "atVersion", "at", "prefix", "after", "through", "limit"],
      hasBody: true,
      answer: ({ balances = [], ...query }) => audit.reconcile(balances, query),
    },
    statement: {
      returns: answers.statement,
      summary: "Every change to an account, with running amounts",
      required: ["account"],
      optional: [
        "ledger",
        "fromVersion",
        "toVersion",
        "since",
        "until",
        "after",
        "limit",
        "format",
      ],
      async answer({ account = "", format = "json", ...query }, _, reply) {
        if (format === "json") {
          return audit.statement(account, { ...query, after: wholeOf("after", query.after) });
        }
        if (format === "csv" && query.after === undefined && query.limit === undefined) {
          const rows = statementCsv(audit.wholeStatement(account, query));
          return reply.server.streams.sendFile(reply, "text/csv", "statement.csv", rows);
        }
        const problem = "must be json, or csv, which is not paged and takes no after or limit";
        badField("format", problem);
      },
    },
  };
}

function problemFor(error: unknown): unknown {
  if (error instanceof NotFound) return new Problem(404, "not_found", error.message);
  if (!hasCode(error, "bad_configuration")) return error;
  const detail = `this gateway cannot answer from the log: ${hideSecrets(error.message)}`;
  return new Problem(503, error.code, detail);
}

function addRoute(app: FastifyInstance, guards: Guards, name: string, route: Route): void {
  const { summary, required = [], optional, spansLedgers, hasBody } = route;
  const names = [...required, ...optional];
  const fields = objectOf(
    Object.fromEntries(names.map((each) => [each, PARAMETERS[each]])),
    required,
  );
  const schema = {
    operationId: `audit${name[0]?.toUpperCase()}${name.slice(1)}`,
    summary,
    tags: ["audit"],
    ...(hasBody ? { querystring: objectOf({}), body: fields } : { querystring: fields }),
    response: responses(
      route.returns.json,
      `${summary}.`,
      undefined,
      names.includes("format") ? CSV : {},
    ),
  };
  const method = hasBody ? "post" : "get";
  app[method](`/v1/audit/${name}`, { schema, exposeHeadRoute: false }, async (request, reply) => {
    guards.require(request, "read");
    const query = hasBody ? parseBody(request, names) : parse(request, required);
    const ledger = query.ledger ?? (spansLedgers ? undefined : DEFAULT_LEDGER);
    guards.require(request, "read", ledger);
    const among = ledger === undefined ? guards.ledgersOf(request) : new Set([ledger]);
    return route.answer(query, among, reply).catch((error: unknown) => {
      throw problemFor(error);
    });
  });
}

/** Serves the audit's look-ups, and keeps its index up to date for as long as the gateway runs. */
export function auditExtension(audit: Audit): GatewayExtension {
  const stop = new AbortController();
  const following = audit.follow(stop.signal);
  return {
    register(app, guards) {
      for (const schema of components.all) app.addSchema(schema);
      for (const [name, route] of Object.entries(routesOf(audit)))
        addRoute(app, guards, name, route);
    },
    async close() {
      stop.abort();
      await audit.close();
      await following;
    },
  };
}
