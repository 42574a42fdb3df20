import type { Transfer } from "@earmark/evm/chain";
import type { Watched } from "./watch-list.js";

/** Each account with its delta, as a string of digits. */
export type Changes = readonly (readonly [account: string, delta: string])[];

/**
 * What some blocks do to the accounts. Together with the dispatcher's debits, these changes always add up
 * to that of the watched addresses' balances.
 */
export class Tally {
  private readonly deltas = new Map<string, bigint>();

  constructor(
    readonly watched: Watched,
    private readonly house: string | undefined,
  ) {}

  get changes(): Changes {
    return [...this.deltas].flatMap(([account, delta]) =>
      delta === 0n ? [] : [[account, String(delta)] as const],
    );
  }

  add(account: string, delta: bigint): void {
    this.deltas.set(account, (this.deltas.get(account) ?? 0n) + delta);
  }

  /** The dispatcher debits a payout, from whichever accounts it was reserved on. */
  move({ from, to, amount }: Transfer, isPayout: boolean): void {
    const isOurs = !isPayout && this.watched.has(from);
    const payee = this.watched.get(to);
    // A sweep, or the gas for one: the house has only moved its own money.
    if (isOurs && payee !== undefined && this.house !== undefined) return;
    if (isOurs) this.spend(from, amount);
    if (payee !== undefined) this.add(payee, amount);
  }

  spend(address: string, amount: bigint): void {
    const account = this.watched.get(address);
    if (account !== undefined) this.add(this.house ?? account, -amount);
  }
}
