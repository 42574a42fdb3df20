import { findObstacle, type Obstacle, obstacle, track, untrackIfIdle } from "./accounts.js";
import { approve, decline } from "./decisions.js";
import type { Claim, Withdrawal } from "./events.js";
import type { Ledger, Place, State, Waiter } from "./state.js";
import { Heap } from "./structures/heap.js";
import { present } from "./structures/invariant.js";

export function enqueue(
  state: State,
  ledger: Ledger,
  withdrawal: Withdrawal,
  claims: readonly Claim[],
): void {
  const waiter: Waiter = {
    id: withdrawal.id,
    withdrawal,
    claims,
    version: present(withdrawal.version),
    arrival: state.arrivals++,
    places: [],
    versionIndex: -1,
    heapIndex: -1,
  };
  for (const { account } of claims) {
    const tracked = track(ledger, account);
    const place: Place = { waiter, account, previous: tracked.tail, next: null };
    if (tracked.tail) tracked.tail.next = place;
    else tracked.head = place;
    tracked.tail = place;
    waiter.places.push(place);
  }
  ledger.waiting.set(withdrawal.id, waiter);
  ledger.waitingByVersion.add(waiter);
  state.counts.waiting++;
}

export function dequeue(state: State, ledger: Ledger, waiter: Waiter): void {
  for (const { account, previous, next } of waiter.places) {
    const tracked = track(ledger, account);
    if (previous) previous.next = next;
    else tracked.head = next;
    if (next) next.previous = previous;
    else tracked.tail = previous;
    untrackIfIdle(ledger, account, tracked);
  }
  ledger.waiting.delete(waiter.withdrawal.id);
  ledger.waitingByVersion.remove(waiter);
  state.counts.waiting--;
}

/**
 * Judges the waiting again, in arrival order. Only those can have a new answer that have fallen due,
 * or that head the queue of a changed account, so no other is looked at.
 */
export function retryWaiting(state: State, ledger: Ledger, changed: Iterable<string>): void {
  if (ledger.waiting.size === 0) return;
  const isEager = state.settings.scheduler === "eager";
  const spreadsRefusal = isEager && state.settings.afterRefusal === "refuse";
  const candidates = new Heap<Waiter>((a, b) => a.arrival < b.arrival);
  const refusedOn = new Map<string, string>();
  const considerHead = (account: string): void => {
    const head = ledger.tracked.get(account)?.head;
    if (head && isEager) candidates.add(head.waiter);
  };

  ledger.waitingByVersion.takeThrough(ledger.settledVersion, (due) => candidates.add(due));
  for (const account of changed) considerHead(account);

  for (let waiter = candidates.pop(); waiter; waiter = candidates.pop()) {
    const { withdrawal, claims } = waiter;
    const isDue = waiter.version <= ledger.settledVersion;
    const found =
      findObstacle(state.settings, ledger, claims, waiter.arrival) ??
      (isDue ? findRefusalAhead(ledger, claims, refusedOn) : null);
    if (found && !isDue) continue;
    dequeue(state, ledger, waiter);
    if (found) decline(state, ledger, withdrawal, claims, found.reason, found.shortfall);
    else approve(state, ledger, withdrawal, claims);
    for (const { account } of claims) {
      if (found && spreadsRefusal) refusedOn.set(account, withdrawal.id);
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
