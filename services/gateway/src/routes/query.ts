import { badField, LONGEST_TIMEOUT_MS, VERSION_HEADER } from "@earmark/client";
import { InvalidEvent, suggest } from "@earmark/protocol";
import type { FastifyRequest } from "fastify";
import { objectOf } from "./schemas.js";

/** The query's parameters. One that is not in the route's schema is refused, like an unknown field. */
export function queryOf(request: FastifyRequest): Partial<Record<string, string>> {
  const { properties } = Object(request.routeOptions.schema?.querystring) as { properties: object };
  const known = Object.keys(properties);
  const query = request.query as Record<string, string | string[]>;
  for (const [name, value] of Object.entries(query)) {
    if (!known.includes(name)) {
      throw new InvalidEvent("unknown_field", name, `unknown parameter; ${suggest(name, known)}`);
    }
    if (typeof value !== "string") badField(name, "is given twice");
  }
  for (const pair of request.url.split(/\?(.*)/s)[1]?.split("&") ?? []) {
    try {
      decodeURIComponent(pair);
    } catch {
      // Fastify would keep such text undecoded, and so read the balance of another account.
      const [name = null] = pair.split("=");
      badField(name, "is not percent-encoded UTF-8");
    }
  }
  return query as Record<string, string>;
}

export const TIMEOUT_PARAMETER = {
  timeoutMs: {
    type: "integer",
    minimum: 1,
    maximum: LONGEST_TIMEOUT_MS,
    description: "How long to wait for the answer before reporting outcome_unknown.",
  },
};

export function timeoutOf(request: FastifyRequest): number | undefined {
  const { timeoutMs } = queryOf(request);
  if (timeoutMs === undefined) return undefined;
  if (/^[1-9]\d*$/.test(timeoutMs) && Number(timeoutMs) <= LONGEST_TIMEOUT_MS) {
    return Number(timeoutMs);
  }
  badField("timeoutMs", `must be from 1 to ${LONGEST_TIMEOUT_MS}`);
}

export const VERSION_HEADERS = objectOf({
  [VERSION_HEADER]: {
    type: "integer",
    minimum: 1,
    description: "Leaves out the fields and kinds of later versions. 1 when absent.",
  },
});

/** The first client names no version, and fails at any field or kind that it does not know. */
export function versionOf(request: FastifyRequest): number {
  const version = String(request.headers[VERSION_HEADER] ?? 1);
  if (/^[1-9]\d{0,8}$/.test(version)) return Number(version);
  badField(VERSION_HEADER, "must be a whole number from 1");
}
