import { allPages, decimalsIn, listCsv, NotFound, type SheetName } from "@earmark/audit";
import { badField } from "@earmark/client";
import type { JsonObject } from "@earmark/protocol";
import { hasCode, hideSecrets } from "@earmark/runtime";
import type { FastifyReply } from "fastify";
import { Problem } from "../problem.js";
import type { Parameter, Query } from "./parameters.js";

/** Under traffic the index always trails by a few entries. */
const MOST_BEHIND = 20;

export interface Route {
  readonly returns: { readonly json: JsonObject };
  readonly summary: string;
  readonly required?: readonly Parameter[];
  /** Parameters whose choices are its own. */
  readonly choices?: Partial<Record<Parameter, readonly string[]>>;
  readonly optional: readonly Parameter[];
  /** Without `ledger`, it tells of every ledger of the token rather than of the default one. */
  readonly spansLedgers?: boolean;
  /** It takes POST, with its parameters in the body. It still only reads. */
  readonly hasBody?: boolean;
  answer(query: Query, among: ReadonlySet<string> | null, reply: FastifyReply): Promise<unknown>;
}

export function isCsv({ format = "json", after, before, limit }: Query): boolean {
  if (format === "json") return false;
  if (format === "csv" && (after ?? before ?? limit) === undefined) return true;
  badField("format", "must be json, or csv, which is not paged and takes no after or limit");
}

/** The same list, which `format=csv` gives whole. */
export function withCsv(name: SheetName, route: Route): Route {
  const cursor = route.optional.includes("before") ? "before" : "after";
  return {
    ...route,
    optional: [...route.optional, "format", "decimals"],
    async answer(query, among, reply) {
      if (!isCsv(query)) return route.answer(query, among, reply);
      const pages = allPages(async ({ after, limit }) => {
        const paging = { limit, [cursor]: cursor === "after" ? after?.toString() : after };
        const page = Object(await route.answer({ ...query, ...paging }, among, reply));
        // A file could not say that it is out of date.
        if (after === undefined && page.behind > MOST_BEHIND) {
          const detail = `the index has ${page.behind} entries of the log still to read; try again shortly`;
          throw new Problem(503, "unavailable", detail);
        }
        return page;
      });
      const rows = listCsv(name, pages as never, decimalsIn(query));
      return reply.server.streams.sendFile(reply, "text/csv", `${name}.csv`, rows);
    },
  };
}

export function problemFor(error: unknown): unknown {
  if (error instanceof NotFound) return new Problem(404, "not_found", error.message);
  if (!hasCode(error, "bad_configuration")) return error;
  const detail = `this gateway cannot answer from the log: ${hideSecrets(error.message)}`;
  return new Problem(503, error.code, detail);
}
