import type { Asset } from "../addresses.js";
import { balanceOf, paymentOf } from "../tokens.js";
import type { Round } from "./round.js";
import { costOf, planIn } from "./transactions.js";

/** What the wallet has in a round's head, less the most that its unmined transactions can take. */
export class Purse {
  private readonly balances = new Map<Asset, bigint>();
  private readonly promised = new Map<Asset, bigint>();

  constructor(private readonly round: Round) {
    for (const { nonce, raw } of round.state.attempts.values()) {
      if (nonce < round.mined) continue;
      const plan = planIn(raw);
      const { asset, amount } = paymentOf(plan);
      this.promise("coin", costOf(plan));
      if (asset !== "coin") this.promise(asset, amount);
    }
  }

  async balance(asset: Asset): Promise<bigint> {
    const { node, wallet, head } = this.round;
    const balance =
      this.balances.get(asset) ?? (await balanceOf(node, asset, wallet.address, head.number));
    this.balances.set(asset, balance);
    return balance;
  }

  async spare(asset: Asset): Promise<bigint> {
    return (await this.balance(asset)) - (this.promised.get(asset) ?? 0n);
  }

  /** Says whether there was that much. */
  async take(asset: Asset, amount: bigint): Promise<boolean> {
    if ((await this.spare(asset)) < amount) return false;
    this.promise(asset, amount);
    return true;
  }

  private promise(asset: Asset, amount: bigint): void {
    this.promised.set(asset, (this.promised.get(asset) ?? 0n) + amount);
  }
}
