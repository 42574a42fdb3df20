import { nullIfRefused, transactionOf } from "../node.js";
import type { Round } from "./round.js";

/** A node whose head is older may be catching up, and then has yet to hear of the wallet's last nonces. */
const FRESH_MS = 300_000;

/**
 * The record may be a restored one. So nothing new is signed until every nonce that was in use when this
 * process began is either in the record, or final and examined: it may be a payout that is now asked for again.
 */
export class Horizon {
  /** Above all such nonces. */
  nonce = 0;
  private hasLooked = false;
  private isFixed = false;

  async look(round: Round): Promise<void> {
    const { state, pending, head, wallet } = round;
    if (!this.hasLooked) this.nonce = Math.max(state.nextNonce, await afterQueued(round));
    this.hasLooked = true;
    if (!this.isFixed) this.reach(pending);
    this.isFixed ||= wallet.clock.now() - head.timeMs < FRESH_MS;
  }

  reach(nonce: number): void {
    this.nonce = Math.max(this.nonce, nonce);
  }

  /** The lowest nonce that has yet to be accounted for. A gap that we fill may still go to its first owner. */
  unknown({ state, wallet }: Round): number | null {
    let nonce = Math.max(state.unsettled.nonce, wallet.firstNonce);
    while (nonce < this.nonce && state.attempts.get(nonce)?.payout) nonce++;
    return nonce < this.nonce ? nonce : null;
  }
}

/** Above our transactions that wait in the node behind a gap, which no count shows. Not every node tells. */
async function afterQueued({ node, wallet, marks }: Round): Promise<number> {
  const ask = async (method: string, ...params: unknown[]) =>
    Object(await node.request(method, ...params).catch(nullIfRefused)).queued;
  const queued =
    (await ask("txpool_contentFrom", wallet.address)) ??
    Object.entries((await ask("txpool_content")) ?? {}).find(
      ([address]) => address.toLowerCase() === wallet.address,
    )?.[1];
  const transactions = Object.values(queued ?? {}).map((each) => transactionOf(Object(each)));
  const sealed = transactions.filter((each) => marks.isSealed(each));
  return Math.max(0, ...sealed.map(({ nonce }) => nonce + 1));
}
