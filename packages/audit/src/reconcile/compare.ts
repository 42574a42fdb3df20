import { present, type Resync } from "@earmark/core";
import { eventFrom, InvalidEvent, quote } from "@earmark/protocol";
import type { BalanceDifference, BalancePage } from "../views.js";

/** One balance of the books that ours are compared with. */
export interface TheirBalance {
  readonly account: string;
  readonly balance: bigint;
}

/** From the form that a resync's changes have, by the one validation. */
export function theirBalance(entry: unknown, index: number): TheirBalance {
  try {
    const { changes } = eventFrom({ type: "resync", id: "-", changes: [entry] }) as Resync;
    const { account, balance } = present(changes[0]);
    return { account, balance: present(balance) };
  } catch (error) {
    if (!(error instanceof InvalidEvent)) throw error;
    const field = `balances[${index}]${error.field?.replace(/^changes(\[0\])?/, "") ?? ""}`;
    throw new InvalidEvent(error.code, field, error.problem);
  }
}

export function refuseRepeat(account: string): never {
  throw new InvalidEvent("invalid_field", "balances", `${quote(account)} is named twice`);
}

/** By their bytes in UTF-8, as SQLite has them. In UTF-16, surrogates would come too early. */
export function compareNames(one: string, other: string): number {
  if (one === other) return 0;
  let at = 0;
  while (one.charCodeAt(at) === other.charCodeAt(at)) at++;
  return (one.codePointAt(at) ?? -1) - (other.codePointAt(at) ?? -1);
}

/** Merges two lists that are in the order of names. An account that one lacks has 0 there. */
export async function* differences(
  pages: AsyncIterable<BalancePage> | Iterable<BalancePage>,
  sorted: Iterable<TheirBalance>,
): AsyncGenerator<BalanceDifference> {
  const rest = sorted[Symbol.iterator]();
  let head: TheirBalance | undefined = rest.next().value;
  const take = (): bigint => {
    const { balance } = present(head);
    head = rest.next().value;
    return balance;
  };
  async function* onlyTheirs(before: string | null): AsyncGenerator<BalanceDifference> {
    while (head && (before === null || compareNames(head.account, before) < 0)) {
      const [account, theirs] = [head.account, String(take())];
      if (theirs !== "0") yield { account, ours: null, theirs, difference: theirs };
    }
  }
  for await (const { balances } of pages) {
    for (const { account, settled: ours } of balances) {
      if (head?.account !== account) yield* onlyTheirs(account);
      const theirs = head?.account === account ? take() : null;
      const difference = String((theirs ?? 0n) - BigInt(ours));
      if (difference !== "0")
        yield { account, ours, theirs: theirs?.toString() ?? null, difference };
    }
  }
  yield* onlyTheirs(null);
}
