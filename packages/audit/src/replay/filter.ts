import type { Decision, Withdrawal } from "@earmark/core";
import type { Output } from "@earmark/protocol";
import { type Bounds, boundsIn, nameIn, type Period } from "../queries.js";

/** A withdrawal without a version counts at the version that was settled when it was decided. */
export interface ReplayFilter extends Period {
  readonly ledger?: string | undefined;
  readonly account?: string | undefined;
}

/** Picks decisions out of one partition's outputs. It must be shown all of them, in order. */
export class Picker {
  private readonly bounds: Bounds;
  /** The waiting withdrawals that name the account. A refusal tells only of the one that was short. */
  private readonly waiting = new Set<string>();
  private readonly settledVersions = new Map<string, number | null>();

  constructor(private readonly filter: ReplayFilter) {
    this.bounds = boundsIn(filter);
    if (filter.ledger !== undefined) nameIn("ledger", filter.ledger);
    if (filter.account !== undefined) nameIn("account", filter.account);
  }

  /** The decisions among a step's outputs that pass. */
  pick(outputs: readonly Output[], requests: readonly Withdrawal[]): Decision[] {
    const picked: Decision[] = [];
    for (const [index, output] of outputs.entries()) {
      const item = index - (outputs.length - requests.length);
      const request = item < 0 ? undefined : requests[item];
      if (output.type === "SettlementRecorded") {
        this.settledVersions.set(output.ledger, output.settledVersion);
      } else if (output.type === "WithdrawalWaiting") {
        if (request && this.names(request)) this.waiting.add(keyOf(output));
      } else if (output.type === "Decision") {
        if (this.isOnAccount(output, request) && this.isWithin(output)) picked.push(output);
      }
    }
    return picked;
  }

  private names({ reservations }: Withdrawal): boolean {
    return reservations.some(({ account }) => account === this.filter.account);
  }

  private isOnAccount(decision: Decision, request: Withdrawal | undefined): boolean {
    if (this.filter.account === undefined) return true;
    return request ? this.names(request) : this.waiting.delete(keyOf(decision));
  }

  private isWithin({ ledger, version, decidedAt }: Decision): boolean {
    const { fromVersion, toVersion, since, until } = this.bounds;
    const counted = version ?? this.settledVersions.get(ledger) ?? -1;
    return (
      ledger === (this.filter.ledger ?? ledger) &&
      counted >= (fromVersion ?? counted) &&
      counted <= (toVersion ?? counted) &&
      decidedAt >= (since ?? decidedAt) &&
      decidedAt <= (until ?? decidedAt)
    );
  }
}

export function keyOf({ ledger, id }: { readonly ledger: string; readonly id: string }): string {
  return `${ledger.length}:${ledger}${id}`;
}
