import { limitContent } from "../content.js";
import type { Limit } from "../events.js";
import type { LimitChanged } from "../facts.js";
import { reject, rejectConflict, rejectIfUntimely } from "../rejections.js";
import type { Ledger, State } from "../state.js";
import { ByteWriter } from "../structures/bytes.js";
import { retryWaiting, waitedOn } from "../waiting.js";
import { LedgerLimits, type Scope, type TimedLimit } from "./ledger-limits.js";
import { covered, layerOf, namesIn, without } from "./terms.js";

/** Limits of one account, or of a ledger's defaults, that have yet to lapse. */
const MOST_TIMED = 16;

export function scopeOf(ledger: Ledger, account: string | null): Scope {
  ledger.limits ??= new LedgerLimits(ledger.accounts);
  return ledger.limits.open(account);
}

/** It applies even in doubt: a freeze must not have to wait for a feed. */
export function setLimit(state: State, limit: Limit): void {
  const ledger = state.ledger(limit.ledger);
  const { limitIds } = state;
  const { id, account, forMs } = limit;
  const ordinal = limitIds.find(ledger.number, id);
  if (ordinal >= 0) {
    if (!limitIds.body(ordinal).matchesBlock(limitContent(state, limit)))
      return rejectConflict(state, limit, id);
    return report(state, ledger, limit, "duplicate");
  }
  if (rejectIfUntimely(state, ledger, limitIds, limit)) return;

  const scope = scopeOf(ledger, account);
  const layer = layerOf(limit);
  const lapsesAt = state.time + (forMs ?? Number.POSITIVE_INFINITY);
  // What the new limit outlasts can never hold again.
  const restOf = (earlier: TimedLimit): TimedLimit["layer"] =>
    earlier.lapsesAt <= lapsesAt ? without(earlier.layer, layer) : earlier.layer;
  const kept = scope.timed.filter((earlier) => namesIn(restOf(earlier)).length > 0);
  if (forMs !== null && kept.length >= MOST_TIMED) {
    const message = `${MOST_TIMED} limits with forMs have yet to lapse there; send it without forMs, or so that it outlasts one of them`;
    return reject(state, limit, "too_many_limits", message);
  }

  const body = new ByteWriter().block(limitContent(state, limit));
  limitIds.add(ledger.number, id, body, 0, state.time, limit.createdAt);
  for (const earlier of scope.timed) {
    earlier.layer = restOf(earlier);
    if (!kept.includes(earlier)) state.lapses.remove(earlier);
  }
  scope.set(forMs === null ? covered(without(scope.lasting, layer), layer) : scope.lasting, kept);
  if (forMs !== null) addTimed(state, { ledger: ledger.name, account, id, layer, lapsesAt });
  report(state, ledger, limit, "applied");
  retryWaiting(state, ledger, accountsOf(ledger, account));
}

/** For a new limit and for one read from a snapshot alike. */
export function addTimed(state: State, limit: Omit<TimedLimit, "arrival" | "heapIndex">): void {
  const timed = { ...limit, arrival: state.arrivals++, heapIndex: -1 };
  const scope = scopeOf(state.ledger(limit.ledger), limit.account);
  scope.set(scope.lasting, [...scope.timed, timed]);
  state.lapses.add(timed);
}

/** Ends every limit whose time has come. Gives the accounts on which the caller retries the waiting. */
export function lapseLimits(state: State): Map<Ledger, Set<string>> | undefined {
  let changed: Map<Ledger, Set<string>> | undefined;
  for (
    let next = state.lapses.peek();
    next && next.lapsesAt <= state.time;
    next = state.lapses.peek()
  ) {
    const { account, id } = next;
    const ledger = state.ledger(next.ledger);
    const scope = scopeOf(ledger, account);
    state.lapses.pop();
    scope.set(scope.lasting, scope.timed.toSpliced(scope.timed.indexOf(next), 1));
    report(state, ledger, { id, account, correlationId: null }, "lapsed");
    changed ??= new Map();
    const accounts = changed.get(ledger) ?? new Set();
    changed.set(ledger, accounts);
    for (const each of accountsOf(ledger, account)) accounts.add(each);
  }
  return changed;
}

const accountsOf = (ledger: Ledger, account: string | null): string[] =>
  account === null ? waitedOn(ledger) : [account];

function report(
  state: State,
  ledger: Ledger,
  { id, account, correlationId }: Pick<Limit, "id" | "account" | "correlationId">,
  status: LimitChanged["status"],
): void {
  const { terms, timed } = scopeOf(ledger, account);
  state.facts.push({
    type: "LimitChanged",
    ledger: ledger.name,
    id,
    account,
    status,
    terms,
    lapsesAt: timed.find((each) => each.id === id)?.lapsesAt ?? null,
    at: state.time,
    correlationId,
  });
}
