import {
  findObstacle,
  goesBefore,
  type Obstacle,
  obstacle,
  type Turn,
  turnOf,
} from "./accounts.js";
import { waitDeadline } from "./approvals.js";
import { approve, decline } from "./decisions.js";
import type { Claim, Withdrawal } from "./events.js";
import { findBreach } from "./limits/breaches.js";
import { holderOf } from "./principal.js";
import type { Ledger, Place, State, Waiter } from "./state.js";
import { Heap } from "./structures/heap.js";
import { present } from "./structures/invariant.js";

const isAhead = (a: Place, b: Place): boolean => goesBefore(a.waiter, b.waiter);

export function enqueue(
  state: State,
  ledger: Ledger,
  withdrawal: Withdrawal,
  claims: readonly Claim[],
  since: number | null,
): Waiter {
  const waiter: Waiter = {
    id: withdrawal.id,
    withdrawal,
    claims,
    version: present(withdrawal.version),
    priority: withdrawal.priority ?? 0,
    arrival: state.arrivals++,
    places: [],
    since,
    timer: null,
    isRenumbered: false,
    versionIndex: -1,
    heapIndex: -1,
  };
  for (const { account } of claims) {
    const tracked = ledger.accounts.track(account);
    const place: Place = { waiter, account, heapIndex: -1 };
    tracked.queue ??= new Heap(isAhead);
    tracked.queue.add(place);
    tracked.head = present(tracked.queue.peek());
    waiter.places.push(place);
  }
  ledger.waiting.set(withdrawal.id, waiter);
  ledger.waitingByVersion.add(waiter);
  state.counts.waiting++;
  state.shares.waiting.add(holderOf(withdrawal));
  setWaitTimer(state, ledger, waiter);
  return waiter;
}

export function setWaitTimer(state: State, ledger: Ledger, waiter: Waiter): void {
  if (waiter.timer) state.waitTimers.remove(waiter.timer);
  const at = waitDeadline(state.settings, waiter.withdrawal, waiter.since);
  waiter.timer = at === null ? null : { ledger, waiter, at, heapIndex: -1 };
  if (waiter.timer) state.waitTimers.add(waiter.timer);
}

function dequeue(state: State, ledger: Ledger, waiter: Waiter): void {
  for (const place of waiter.places) {
    const tracked = ledger.account(place.account);
    const queue = present(tracked.queue);
    queue.remove(place);
    tracked.head = queue.peek() ?? null;
    if (!tracked.head) tracked.queue = null;
    ledger.accounts.untrackIfIdle(tracked);
  }
  ledger.waiting.delete(waiter.withdrawal.id);
  ledger.waitingByVersion.remove(waiter);
  if (waiter.timer) state.waitTimers.remove(waiter.timer);
  state.counts.waiting--;
  state.shares.waiting.add(holderOf(waiter.withdrawal), -1);
}

type OutsideReason = "released" | "covered" | "wait_expired";

/** Decides for a reason other than the balances. A refusal still tells how its accounts stand. */
export function declineFor(
  state: State,
  ledger: Ledger,
  withdrawal: Withdrawal,
  claims: readonly Claim[],
  reason: OutsideReason,
  turn: Turn = turnOf(withdrawal),
): void {
  const { shortfall } =
    findObstacle(state.settings, ledger, claims, turn) ??
    obstacle(ledger, reason, present(claims[0]), null);
  decline(state, ledger, withdrawal, claims, reason, reason === "covered" ? null : shortfall);
}

/** Returns its accounts, on which the caller retries those behind it. */
export function endWait(
  state: State,
  ledger: Ledger,
  waiter: Waiter,
  reason: OutsideReason,
): string[] {
  dequeue(state, ledger, waiter);
  declineFor(state, ledger, waiter.withdrawal, waiter.claims, reason, waiter);
  return waiter.claims.map(({ account }) => account);
}

/**
 * Refuses all whose deadline has come before it retries any, so that none is approved after its own.
 * It also retries on the accounts that have `changed` at the same time.
 */
export function expireWaits(state: State, changed?: Map<Ledger, Set<string>>): void {
  let freed = changed;
  for (
    let next = state.waitTimers.peek();
    next && next.at <= state.time;
    next = state.waitTimers.peek()
  ) {
    freed ??= new Map();
    const accounts = freed.get(next.ledger) ?? new Set();
    freed.set(next.ledger, accounts);
    for (const account of endWait(state, next.ledger, next.waiter, "wait_expired"))
      accounts.add(account);
  }
  if (freed) for (const [ledger, accounts] of freed) retryWaiting(state, ledger, accounts);
}

export function waitedOn({ waiting }: Ledger): string[] {
  return [...waiting.values()].flatMap(({ claims }) => claims.map(({ account }) => account));
}

/** For when anything may have changed, as after a doubt. */
export function retryAllWaiting(state: State, ledger: Ledger): void {
  retryWaiting(state, ledger, waitedOn(ledger));
}

/**
 * Judges the waiting again, each in its turn. Only those can have a new answer that have fallen due,
 * or that head the queue of a changed account, so no other is looked at.
 */
export function retryWaiting(state: State, ledger: Ledger, changed: Iterable<string>): void {
  // In doubt a refusal would be as unfounded as an approval, and as final.
  if (ledger.waiting.size === 0 || ledger.feed.isHalted) return;
  const isEager = state.settings.scheduler === "eager";
  const spreadsRefusal = isEager && state.settings.afterRefusal === "refuse";
  const candidates = new Heap<Waiter>(goesBefore);
  const refusedOn = new Map<string, string>();
  const considerHead = (account: string): void => {
    const head = ledger.account(account).head;
    if (head && isEager) candidates.add(head.waiter);
  };

  ledger.waitingByVersion.takeThrough(ledger.settledVersion, (due) => candidates.add(due));
  for (const account of changed) considerHead(account);

  for (let waiter = candidates.pop(); waiter; waiter = candidates.pop()) {
    const { withdrawal, claims } = waiter;
    const isDue = waiter.version <= ledger.settledVersion;
    const hindrance =
      findObstacle(state.settings, ledger, claims, waiter) ??
      (isDue ? findRefusalAhead(ledger, claims, refusedOn) : null);
    if (hindrance && !isDue) continue;
    const breach = findBreach(ledger, claims, state);
    const found = breach ?? hindrance;
    dequeue(state, ledger, waiter);
    if (found) decline(state, ledger, withdrawal, claims, found.reason, found.shortfall);
    else approve(state, ledger, withdrawal, claims, waiter.isRenumbered);
    for (const { account } of claims) {
      if (found && !breach && spreadsRefusal) refusedOn.set(account, withdrawal.id);
      considerHead(account);
    }
  }
}

function findRefusalAhead(
  ledger: Ledger,
  claims: readonly Claim[],
  refusedOn: ReadonlyMap<string, string>,
): Obstacle | null {
  for (const claim of claims) {
    const refused = refusedOn.get(claim.account);
    if (refused !== undefined) return obstacle(ledger, "behind_refusal", claim, refused);
  }
  return null;
}
