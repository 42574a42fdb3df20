import { type ChainNode, nullIfRefused, type Transaction } from "../node.js";
import type { Hex } from "../options.js";

/** Blocks that one round reads one by one. */
const MOST_BLOCKS = 50;

export interface Used {
  readonly block: number;
  /** Null if no transaction used the nonce, as with an EIP-7702 authorization. */
  readonly transaction: Transaction | null;
}

/** Final blocks that have all been read, and the wallet's nonces in them. */
interface Stretch {
  low: number;
  high: number;
  lowestNonce: number;
  highestNonce: number;
}

/** Finds what is final under one of the wallet's nonces, which no standard call tells. */
export class Search {
  private readonly seen = new Map<number, Used>();
  private stretch: Stretch | null = null;

  constructor(private readonly wallet: Hex) {}

  /** Nonces are asked for in order. Null if it is not final, or not found yet. */
  async find(node: ChainNode, nonce: number, floor: number, final: number): Promise<Used | null> {
    for (const each of this.seen.keys()) if (each < nonce) this.seen.delete(each);
    const known = this.seen.get(nonce);
    if (known) return known;
    if (this.stretch && nonce > this.stretch.highestNonce && floor > this.stretch.high)
      this.stretch = null;
    if (!this.stretch) {
      const isUsedBy = (block: number): Promise<boolean | null> =>
        node.count(this.wallet, block).then((count) => count > nonce, nullIfRefused);
      if ((await isUsedBy(final)) === false) return null;
      // A node that has dropped a block's state cannot say, and has dropped all earlier ones too.
      let [low, high, isExact] = [floor - 1, final, true];
      while (high - low > 1) {
        const middle = Math.floor((low + high) / 2);
        const isUsed = await isUsedBy(middle);
        if (isUsed) high = middle;
        else [low, isExact] = [middle, isUsed !== null];
      }
      if (isExact && (await isUsedBy(high))) {
        await this.read(node, high);
        return this.seen.get(nonce) ?? { block: high, transaction: null };
      }
      this.stretch = { low: high + 1, high, lowestNonce: Infinity, highestNonce: -1 };
    }
    return this.walk(node, this.stretch, nonce, floor, final);
  }

  private async walk(
    node: ChainNode,
    stretch: Stretch,
    nonce: number,
    floor: number,
    final: number,
  ): Promise<Used | null> {
    for (let count = 0; count < MOST_BLOCKS && !this.seen.has(nonce); count++) {
      const isLater = stretch.lowestNonce < nonce || stretch.low <= floor;
      if (isLater && stretch.highestNonce > nonce) return { block: floor, transaction: null };
      if (isLater && stretch.high >= final) return null;
      const block = isLater ? stretch.high + 1 : stretch.low - 1;
      const nonces = await this.read(node, block);
      stretch[isLater ? "high" : "low"] = block;
      stretch.lowestNonce = Math.min(stretch.lowestNonce, ...nonces);
      stretch.highestNonce = Math.max(stretch.highestNonce, ...nonces);
    }
    return this.seen.get(nonce) ?? null;
  }

  private async read(node: ChainNode, block: number): Promise<number[]> {
    const { transactions } = await node.block(block, true);
    const own = transactions.filter(({ from, nonce }) => from === this.wallet && nonce >= 0);
    for (const transaction of own) this.seen.set(transaction.nonce, { block, transaction });
    return own.map(({ nonce }) => nonce);
  }
}
