import { type Audit, DEFAULT_LEDGER, decimalsIn, hasSheet, statementCsv } from "@earmark/audit";
import type { Journals } from "@earmark/journal";
import type { FastifyInstance } from "fastify";
import type { Guards } from "../guards.js";
import type { GatewayExtension } from "../options.js";
import { objectOf, responses, TEXT } from "../routes/schemas.js";
import { addAcknowledging } from "./acknowledge.js";
import * as answers from "./answers.js";
import { explanation } from "./explanation.js";
import { listRoutes } from "./lists.js";
import { PARAMETERS, parse, parseBody, wholeOf } from "./parameters.js";
import { isCsv, problemFor, type Route, withCsv } from "./route.js";
import { components } from "./shapes.js";

const CSV = { "text/csv": { schema: TEXT } };

export interface AuditExtensionOptions {
  /** The log, open for writing. Without it, no alarm can be acknowledged. */
  readonly log?: () => Promise<Journals>;
  readonly decimalsOf?: (ledger: string) => number | undefined;
}

function routesOf(audit: Audit, { decimalsOf }: AuditExtensionOptions): Record<string, Route> {
  return {
    ledgers: {
      returns: answers.ledgers,
      summary: "The ledgers, with their totals",
      optional: ["ledger", "after", "limit"],
      spansLedgers: true,
      async answer(query, among) {
        const list = await audit.ledgers(among, query);
        const ledgers = list.ledgers.map((each) => ({
          ...each,
          decimals: decimalsOf?.(each.ledger),
        }));
        return { ...list, ledgers };
      },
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
      optional: ["ledger", "account", "outcome", "reason", "since", "until", "before", "limit"],
      answer: (query) => audit.decisions(query),
    },
    waiting: {
      returns: answers.waiting,
      summary: "What waits, and on what",
      optional: ["ledger", "account", "after", "limit", "decimals"],
      answer: (query) => audit.waiting({ ...query, after: wholeOf("after", query.after) }),
    },
    alarms: {
      returns: answers.alarms,
      summary: "Recent alarms",
      optional: ["ledger", "only", "after", "limit"],
      choices: { only: ["unacknowledged"] },
      spansLedgers: true,
      answer: (query, among) => audit.alarms(among, query),
    },
    rejections: {
      returns: answers.rejections,
      summary: "Recent rejections",
      optional: ["ledger", "after", "limit"],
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
      optional: ["ledger", "sequence", "decimals"],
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
      optional: ["ledger", "account", "state", "minAgeMs", "order", "after", "limit"],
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
        "decimals",
      ],
      async answer({ account = "", ...query }, _, reply) {
        if (!isCsv(query))
          return audit.statement(account, { ...query, after: wholeOf("after", query.after) });
        const rows = statementCsv(audit.wholeStatement(account, query), decimalsIn(query));
        return reply.server.streams.sendFile(reply, "text/csv", "statement.csv", rows);
      },
    },
  };
}

function addRoute(app: FastifyInstance, guards: Guards, name: string, route: Route): void {
  const { summary, required = [], optional, spansLedgers, hasBody, choices } = route;
  const names = [...required, ...optional];
  const fields = objectOf(
    Object.fromEntries(
      names.map((each) => [
        each,
        { ...PARAMETERS[each], ...(choices?.[each] && { enum: [...choices[each]] }) },
      ]),
    ),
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
export function auditExtension(
  audit: Audit,
  options: AuditExtensionOptions = {},
): GatewayExtension {
  const stop = new AbortController();
  const following = audit.follow(stop.signal);
  return {
    register(app, guards) {
      for (const schema of components.all) app.addSchema(schema);
      for (const [name, route] of Object.entries({
        ...routesOf(audit, options),
        ...listRoutes(audit),
      }))
        addRoute(app, guards, name, hasSheet(name) ? withCsv(name, route) : route);
      if (options.log) addAcknowledging(app, guards, audit, options.log);
    },
    async close() {
      stop.abort();
      await audit.close();
      await following;
    },
  };
}
