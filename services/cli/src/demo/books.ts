import type { AccountAmount } from "@earmark/core";
import type { Output } from "@earmark/protocol";
import { around, chance } from "./dice.js";
import { accountsOf, type DemoLedger } from "./scenery.js";

/** An event in its JSON form, less its ledger. */
export type Draft = Readonly<Record<string, unknown>>;

export const HOLD_PREFIX = "hold-";

/** One chargeback in this many versions; the first comes during the warm-up. */
const ALARM_EVERY = 120;

/**
 * A stand-in for the ledger behind Earmark. It executes what was approved and settles it, and knows
 * only what it reads from the output topics, which is why it can start again where it stopped.
 */
export class Books {
  version: number | null = null;
  private readonly balances = new Map<string, bigint>();
  /** Approved withdrawals that are no holds, until the settlement that covers them. */
  private approved: { version: number; amounts: readonly AccountAmount[] }[] = [];
  private readonly committed = new Map<string, readonly AccountAmount[]>();
  private lastExpired: string | null = null;

  constructor(private readonly ledger: DemoLedger) {}

  settledOf(account: string): bigint {
    return this.balances.get(account) ?? 0n;
  }

  hear(output: Output): void {
    if (output.ledger !== this.ledger.name) return;
    if (output.type === "BalanceReported") {
      this.version = output.settledVersion;
      this.balances.set(output.account, output.settled);
    } else if (output.type === "BalancesChanged") {
      for (const { account, settled } of output.balances) this.balances.set(account, settled);
    } else if (output.type === "HoldChanged") {
      // Payouts are the dispatcher's to settle.
      if (!output.id.startsWith(HOLD_PREFIX)) return;
      if (output.state === "committed") this.committed.set(output.id, output.reserved);
      else this.committed.delete(output.id);
      if (output.action === "expire") this.lastExpired = output.id;
    } else if (output.type === "Decision" && output.outcome === "SufficientBalance") {
      const { version, expiresAt, payout, reserved } = output;
      if (version === null || expiresAt !== null || payout) return;
      // An earlier version was executed before a restart.
      if (version >= (this.version ?? 0)) this.approved.push({ version, amounts: reserved });
    }
  }

  /** The next settlement. Every output so far must have been heard, or it would cover too much. */
  settle(): Draft {
    const { version: previous, ledger } = this;
    const version = (previous ?? 0) + 1;
    const deltas = new Map<string, bigint>();
    const add = (account: string, delta: bigint): void =>
      void deltas.set(account, (deltas.get(account) ?? 0n) + delta);

    const executed = this.approved.filter((each) => each.version < version);
    this.approved = this.approved.filter((each) => each.version >= version);
    const debits = [...executed.map(({ amounts }) => amounts), ...this.committed.values()];
    for (const { account, amount } of debits.flat()) add(account, -amount);
    const ids = [...this.committed.keys()];

    for (const account of accountsOf(ledger)) {
      const { name, float } = account;
      const balance = this.settledOf(name);
      if (previous === null || balance < 0n) add(name, around(float, 0.8, 1.2));
      else if (chance(depositChance(balance, float))) add(name, around(float, 0.15, 0.5));
    }
    if (version % ALARM_EVERY === 22) {
      const { name, float } = ledger.disputed;
      deltas.set(name, -this.settledOf(name) - around(float, 0.1, 0.4));
    }
    if (version % ALARM_EVERY === 60 && this.lastExpired) ids.push(this.lastExpired);

    this.version = version;
    const changes = [...deltas].map(([account, delta]) => ({ account, delta }));
    return { type: "settlement", version, previous, changes, covers: { through: previous, ids } };
  }
}

function depositChance(balance: bigint, float: bigint): number {
  if (balance < float / 2n) return 0.65;
  if (balance < float) return 0.2;
  return balance < 2n * float ? 0.03 : 0;
}
