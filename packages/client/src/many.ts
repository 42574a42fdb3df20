import type { Withdrawal } from "@earmark/core";
import type { Decided } from "./answers.js";
import type { Caller } from "./caller.js";
import type { ClientError } from "./errors.js";
import type { CallOptions } from "./pending.js";
import { MOST_IN_A_CALL } from "./transport.js";

type Result = Decided | ClientError;

/** Asks for each withdrawal that `read` makes of a request, in order. What it throws is that one's result. */
export function askMany<Request>(
  caller: Caller,
  requests: readonly Request[],
  read: (request: Request) => Withdrawal,
  options: CallOptions,
): Promise<Result[]> {
  if (requests.length > caller.maxPending)
    return askInParts(caller, requests.slice(), read, options);
  const runs: (Result[] | Promise<Result[]>)[] = [];
  let events: Withdrawal[] = [];
  for (const request of requests) {
    let event: Withdrawal | undefined;
    let fault: unknown;
    try {
      event = read(request);
    } catch (error) {
      fault = error;
    }
    const [first] = events;
    if (first && (event?.ledger !== first.ledger || events.length === MOST_IN_A_CALL)) {
      runs.push(askRun(caller, events, options));
      events = [];
    }
    if (event) events.push(event);
    else runs.push([fault as ClientError]);
  }
  if (events.length > 0) runs.push(askRun(caller, events, options));
  return Promise.all(runs).then(joined);
}

/** A list that could never be under way at once goes in parts, which leave room for other calls. */
async function askInParts<Request>(
  caller: Caller,
  requests: readonly Request[],
  read: (request: Request) => Withdrawal,
  options: CallOptions,
): Promise<Result[]> {
  const size = Math.ceil(caller.maxPending / 2);
  const parts: Result[][] = [];
  for (let at = 0; at < requests.length; at += size)
    parts.push(await askMany(caller, requests.slice(at, at + size), read, options));
  return joined(parts);
}

function askRun(caller: Caller, events: Withdrawal[], options: CallOptions): Promise<Result[]> {
  const gathering = new Gathering();
  caller.open(events, options, gathering);
  return gathering.results;
}

class Gathering {
  readonly results: Promise<Result[]>;
  /** Made late: an old list would keep each young decision alive for one more collection. */
  private gathered: Result[] | undefined;
  private resolve: ((results: Result[]) => void) | undefined;

  constructor() {
    this.results = new Promise((resolve) => {
      this.resolve = resolve;
    });
  }

  answer(index: number, result: unknown): void {
    this.gathered ??= [];
    this.gathered[index] = result as Result;
  }

  fail(index: number, error: unknown): void {
    this.answer(index, error);
  }

  done(): void {
    this.resolve?.(this.gathered ?? []);
    this.gathered = undefined;
  }
}

function joined(parts: Result[][]): Result[] {
  if (parts.length === 1) return parts[0] ?? [];
  const all: Result[] = [];
  for (const part of parts) for (const result of part) all.push(result);
  return all;
}
