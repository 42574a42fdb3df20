import {
  type Answer,
  type AskOptions,
  type Caller,
  ClientError,
  type Question,
} from "@earmark/client";
import { needsSettlementRight } from "@earmark/core";
import { TRACE_HEADER, traceparentIn } from "@earmark/protocol";
import type { FastifyRequest } from "fastify";
import type { Guards } from "../guards.js";
import type { Scope } from "../tokens.js";

/** Puts one of a request's events to the scheduler, in its token's name. */
export type Ask = (
  request: FastifyRequest,
  event: Question,
  options: AskOptions,
) => Promise<Answer>;

export function traceOf({ headers }: FastifyRequest): string | undefined {
  return traceparentIn(headers[TRACE_HEADER]);
}

function scopeFor(event: Question): Scope {
  if (event.type === "inquiry") return "read";
  return needsSettlementRight(event) ? "settle" : "withdraw";
}

/** Throws the problem unless the request's token may send this event now. */
export function permit(guards: Guards, request: FastifyRequest, event: Question): void {
  guards.require(request, scopeFor(event), event.ledger);
  if (event.type !== "withdrawal") return;
  if (event.payout) guards.requirePayouts(request);
  if (event.priority) guards.requirePriority(request, event.priority);
  if (event.version !== null && request.isCrowded) {
    const message =
      "this ledger has its share of the gateway's connections, and this withdrawal might wait on one more; it was not sent";
    throw new ClientError("too_many_pending", message);
  }
}

export function askWith(guards: Guards, caller: Caller): Ask {
  return (request, event, options) => {
    permit(guards, request, event);
    return caller.ask(event, {
      ...options,
      sentBy: guards.senderOf(request),
      traceparent: traceOf(request),
    });
  };
}
