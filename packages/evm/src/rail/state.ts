import { EarmarkError } from "@earmark/runtime";
import type { Hex } from "../options.js";
import type { Ending, Fact, Lost, Order, PayoutName } from "./facts.js";

const MOST_RECENT = 10_000;

export interface Payout extends Order {
  readonly key: string;
  readonly ledger: string;
  stage: { is: "waiting" | "signed" } | ({ is: "ended" } & Ending);
  readonly setbacks: Ending[];
}

/** All that we have signed under one nonce. At most one of its versions can ever be in the chain. */
export interface Attempt {
  readonly nonce: number;
  readonly payout: Payout | null;
  readonly hashes: Hex[];
  /** The newest version. */
  hash: Hex;
  raw: Hex;
}

export const nameOf = ({ key, id }: Payout): PayoutName => ({ key, id });

/** What the record's facts add up to. */
export class State {
  salt: string | null = null;
  /** In the order in which they were taken, each with its payouts by wave. */
  readonly bundles = new Map<string, Map<string, Payout>>();
  /** For each bundle that has ended, the revision that has its results. */
  readonly closed = new Map<string, number>();
  readonly barred = new Set<string>();
  /** By nonce, until that is final. */
  readonly attempts = new Map<number, Attempt>();
  /** By nonce, until a payout claims it. */
  readonly lost = new Map<number, Lost>();
  /** By nonce, the last final transactions that are safe to send again, since their payouts are debited. */
  readonly recent = new Map<number, Hex>();
  /** The lowest nonce that is not known to be final, and a block that it cannot lie before. */
  unsettled = { nonce: 0, block: 0 };
  /** Above every nonce that the record knows. */
  nextNonce = 0;
  /** Counts the facts after which a round's view of the wallet is out of date. */
  moves = 0;

  apply(fact: Fact, revision: number): void {
    if (fact.type !== "taken" && fact.type !== "barred") this.moves++;
    switch (fact.type) {
      case "salted":
        this.salt = fact.salt;
        return;
      case "taken": {
        const { key, ledger, orders } = fact;
        const payouts = orders.map(
          (order): Payout => ({ ...order, key, ledger, stage: { is: "waiting" }, setbacks: [] }),
        );
        return void this.bundles.set(key, new Map(payouts.map((each) => [each.id, each])));
      }
      case "barred":
        return void this.barred.add(fact.key);
      case "signed": {
        const { nonce, hash, raw } = fact;
        const payout = fact.payout && this.payout(fact.payout);
        const hashes = [...(this.attempts.get(nonce)?.hashes ?? []), hash];
        if (payout) payout.stage = { is: "signed" };
        this.nextNonce = Math.max(this.nextNonce, nonce + 1);
        return void this.attempts.set(nonce, { nonce, payout, hashes, hash, raw });
      }
      case "final":
        this.remember(fact.nonce);
        this.unsettled = { nonce: fact.nonce + 1, block: fact.block };
        this.nextNonce = Math.max(this.nextNonce, fact.nonce + 1);
        return void this.attempts.delete(fact.nonce);
      case "setback": {
        const payout = this.payout(fact.payout);
        payout.stage = { is: "waiting" };
        return void payout.setbacks.push({ outcome: fact.outcome, reason: fact.reason });
      }
      case "ended":
        this.payout(fact.payout).stage = {
          is: "ended",
          outcome: fact.outcome,
          reason: fact.reason,
        };
        return void this.lost.delete(fact.claims ?? -1);
      case "lost":
        return void this.lost.set(fact.nonce, fact);
      case "closed":
        this.bundles.delete(fact.key);
        return void this.closed.set(fact.key, revision);
      default:
        throw new EarmarkError("unsupported_format", "the rail's record is from a later release");
    }
  }

  knows(key: string): boolean {
    return this.bundles.has(key) || this.closed.has(key) || this.barred.has(key);
  }

  waiting(): Payout[] {
    return [...this.bundles.values()].flatMap((payouts) =>
      [...payouts.values()].filter(({ stage }) => stage.is === "waiting"),
    );
  }

  /** Whether a payout of a later wave has been paid, or may be, so that this one can no longer go first. */
  isOvertaken({ key, wave }: Payout): boolean {
    return [...(this.bundles.get(key)?.values() ?? [])].some(
      ({ wave: other, stage }) =>
        other > wave &&
        (stage.is === "ended"
          ? ["paid", "unclear"].includes(stage.outcome)
          : stage.is === "signed"),
    );
  }

  private remember(nonce: number): void {
    const attempt = this.attempts.get(nonce);
    const stage = attempt?.payout?.stage;
    if (attempt && (!stage || (stage.is === "ended" && stage.outcome === "paid")))
      this.recent.set(nonce, attempt.raw);
    for (const oldest of this.recent.keys()) {
      if (this.recent.size <= MOST_RECENT) return;
      this.recent.delete(oldest);
    }
  }

  private payout({ key, id }: PayoutName): Payout {
    const payout = this.bundles.get(key)?.get(id);
    if (payout) return payout;
    throw new EarmarkError("corrupt", `the rail's record names a payout that ${key} does not have`);
  }
}
