import { Draft } from "../draft.js";
import { BrokenFeed } from "../feed.js";
import { applyTo, type Effect, type Target } from "./changes.js";

/** A snapshot and the transactions since, as one resync: so no balance of the past is ever the ledger's. */
export class Opening implements Target {
  private readonly balances = new Map<string, bigint>();
  private readonly paid = new Set<string>();
  private reserved = new Set<string>();

  get accounts(): number {
    return this.balances.size;
  }

  /** The live reservations, as of after all that is about to be folded was committed. */
  expect(reservedIds: readonly string[]): void {
    this.reserved = new Set(reservedIds);
  }

  fold(effects: Iterable<Effect>, isSnapshot: boolean): void {
    for (const effect of effects) {
      if (isSnapshot && effect[0] === "set" && this.balances.has(effect[1]))
        throw new BrokenFeed(
          `the snapshot has two rows for the account ${JSON.stringify(effect[1])}; use --postings if an account's rows add up`,
        );
      applyTo(this, effect);
    }
  }

  set(account: string, balance: bigint): void {
    this.balances.set(account, balance);
  }

  add(account: string, amount: bigint): void {
    this.set(account, (this.balances.get(account) ?? 0n) + amount);
  }

  cover(id: string): void {
    if (this.reserved.has(id)) this.paid.add(id);
  }

  clear(): void {
    this.balances.clear();
  }

  *effects(): Generator<Effect> {
    yield ["clear"];
    for (const [account, balance] of this.balances) yield ["set", account, balance];
    for (const id of this.paid) if (this.reserved.has(id)) yield ["cover", id];
  }
}

export async function draftOf(ledger: string, effects: Iterable<Effect>): Promise<Draft> {
  const draft = new Draft(ledger);
  for (const effect of effects) {
    applyTo(draft, effect);
    if (draft.isFull) await draft.spill();
  }
  return draft;
}
