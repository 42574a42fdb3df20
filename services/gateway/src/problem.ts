import { STATUS_CODES } from "node:http";
import { ClientError, clientErrorOf } from "@earmark/client";
import { type JsonObject, outputToJson } from "@earmark/protocol";
import { hideSecrets } from "@earmark/runtime";
import type { FastifyError } from "fastify";

export const PROBLEM_TYPE = "application/problem+json";

/** An error that is sent as RFC 9457 problem details. `code` is stable; `extra` adds members. */
export class Problem extends Error {
  override name = "Problem";

  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly extra: JsonObject = {},
  ) {
    super(detail);
  }

  toJSON(): JsonObject {
    const { status, code } = this;
    const title = STATUS_CODES[status] ?? "Error";
    return { type: "about:blank", title, status, code, detail: this.message, ...this.extra };
  }
}

const STATUSES: Record<ClientError["code"], number> = {
  malformed: 400,
  unknown_schema: 400,
  unknown_field: 400,
  invalid_field: 400,
  invalid_input: 400,
  unauthorized: 401,
  forbidden: 403,
  not_owner: 403,
  not_found: 404,
  id_conflict: 409,
  hold_refused: 409,
  not_paid: 409,
  already_committed: 409,
  offset_out_of_range: 410,
  too_large: 413,
  settlement_too_large: 413,
  too_old: 422,
  created_in_future: 422,
  not_strict: 422,
  payout_invalid: 422,
  too_many_limits: 422,
  return_too_large: 422,
  rate_limited: 429,
  too_many_streams: 429,
  bad_configuration: 500,
  corrupt: 500,
  unsupported_format: 500,
  wrong_topic: 500,
  wrong_partition: 500,
  feed_broken: 500,
  checker_failed: 500,
  internal: 500,
  unavailable: 503,
  fenced: 503,
  closed: 503,
  too_many_pending: 503,
  too_many_waiting: 503,
  too_many_parked: 503,
  ledger_in_doubt: 503,
  outcome_unknown: 504,
};

/** For what Fastify and its plugins refuse. */
const CODES: Record<number, string> = {
  404: "not_found",
  413: "too_large",
  429: "rate_limited",
};

/** Maps `EarmarkError`, `InvalidEvent` and Fastify's own. Of any other error it tells nothing. */
export function problemOf(thrown: unknown): Problem {
  if (thrown instanceof Problem) return thrown;
  const error = clientErrorOf(thrown);
  if (error instanceof ClientError) {
    const { code, field, hold, waiting } = error;
    if (code === "closed") return stopping();
    const status = STATUSES[code] ?? 422;
    return new Problem(status, code, status >= 500 ? hideSecrets(error.message) : error.message, {
      ...(field && { field }),
      ...(hold && { hold: outputToJson(hold) }),
      ...(waiting && { waiting: outputToJson(waiting) }),
    });
  }
  const { statusCode = 500, message = "" }: Partial<FastifyError> = Object(error);
  if (statusCode === 415) {
    return new Problem(415, "unsupported_media_type", "send the body as application/json");
  }
  return statusCode >= 400 && statusCode < 500
    ? new Problem(statusCode, CODES[statusCode] ?? "invalid_input", message)
    : new Problem(500, "internal", "the gateway failed; its log has the cause");
}

export function stopping(): Problem {
  return new Problem(503, "unavailable", "this gateway is stopping, and published nothing of this");
}
