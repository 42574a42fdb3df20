import { type ChainNode, Refusal } from "../node.js";
import type { Hex } from "../options.js";
import type { Fact } from "./facts.js";
import type { Market } from "./fees.js";
import type { Purse } from "./purse.js";
import type { Round } from "./round.js";
import type { Attempt } from "./state.js";
import { costOf, planFor, planIn, sign } from "./transactions.js";
import { estimate } from "./trial.js";

/** The node has it, or its nonce is used. Only a final block says by what. */
const NO_NEED =
  /already (known|imported|exists)|known transaction|alreadyknown|nonce.*too low|oldnonce/i;
const TOO_CHEAP = /underpriced|fee.*(too low|less than)|gas price.*(too low|below)|feetoolow/i;
const NO_FUNDS = /insufficient.?(funds|balance)|upfront cost/i;

/** Gives the node's words if it will not take it. */
function broadcast(node: ChainNode, raw: Hex): Promise<string | null> {
  return node.request("eth_sendRawTransaction", raw).then(
    () => null,
    (error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      return NO_NEED.test(error.words) ? null : error.words;
    },
  );
}

/** What this process has done about one signed transaction. Times are monotonic. */
interface Delivery {
  readonly since: number;
  /** The head at that time. */
  readonly block: number;
  offeredAt: number;
  refusal: string | null;
}

/** Gets what is recorded into a block: offers it to the node, raises its fee, and fills gaps before it. */
export class Courier {
  private deliveries = new Map<Hex, Delivery>();
  private gapSince: number | null = null;
  private foreign = { nonce: -1, since: 0 };
  private refused: { nonce: number; since: number } | null = null;

  /** Offers the node all that it seems to lack. */
  async offer(round: Round): Promise<void> {
    const { wallet, node, pending } = round;
    for (const [{ nonce, raw }, delivery] of this.unmined(round)) {
      const now = wallet.clock.monotonic();
      const isNew = delivery.offeredAt === Number.NEGATIVE_INFINITY;
      const isMissing = nonce >= pending || delivery.refusal !== null;
      if (isNew || (isMissing && now - delivery.offeredAt >= wallet.stuckMs / 8)) {
        delivery.refusal = await broadcast(node, raw);
        delivery.offeredAt = now;
      }
      if (delivery.refusal === null) continue;
      if (NO_FUNDS.test(delivery.refusal)) {
        const message = `${wallet.address} lacks the coin for its transaction with nonce ${nonce}; send it some`;
        round.pause("wallet_empty", message);
      } else if (!TOO_CHEAP.test(delivery.refusal) && this.isRefusedLong(round, nonce)) {
        const message = `the node refuses the transaction with nonce ${nonce}: ${delivery.refusal}`;
        round.pause("transaction_refused", message);
      }
      return;
    }
    this.refused = null;
  }

  /** After a reorg of final blocks. One that had failed is not sent again: it might now pay what was released. */
  async offerAgain({ state, wallet, node, mined, pending, pause }: Round): Promise<void> {
    let [nonce, refusal] = [pending, ""];
    for (; nonce < Math.min(state.unsettled.nonce, mined + wallet.maxPending); nonce++) {
      const raw = state.recent.get(nonce);
      const words = raw
        ? await broadcast(node, raw)
        : "it is no payment that the record has at hand";
      if (words === null) continue;
      refusal = `; nonce ${nonce} cannot be sent again: ${words}`;
      break;
    }
    const message = `the chain has lost the nonces of ${wallet.address} from ${mined} to ${state.unsettled.nonce - 1}, which were final${refusal}`;
    pause("finality_broken", message);
  }

  /** If the first in line is stuck, so are those behind it, which were priced alike. */
  async raiseFees(round: Round, market: Market, purse: Purse): Promise<void> {
    const { wallet, head, mined } = round;
    const now = wallet.clock.monotonic();
    const facts: Fact[] = [];
    for (const [{ nonce, payout, raw }, { since, block, refusal }] of this.unmined(round)) {
      const wasPassedOver = head.number > block || TOO_CHEAP.test(refusal ?? "");
      const isStuck = now - since >= wallet.stuckMs && (wasPassedOver || facts.length > 0);
      if (nonce !== mined + facts.length || !isStuck || NO_FUNDS.test(refusal ?? "")) break;
      const before = planIn(raw);
      const plan = planFor(round, payout, before, market, before);
      if (!plan) {
        const message = `the transaction with nonce ${nonce} is stuck at the ceiling of ${wallet.maxFee} wei for a unit of gas`;
        if (nonce === mined) round.pause("fee_ceiling", message);
        break;
      }
      if (!(await purse.take("coin", costOf(plan) - costOf(before)))) {
        const message = `${wallet.address} lacks the coin to raise the fee under nonce ${nonce}; send it some`;
        if (nonce === mined) round.pause("wallet_empty", message);
        break;
      }
      facts.push(await sign(round, payout, plan));
    }
    await round.write(facts);
  }

  /** A nonce below `end` that someone else had taken may come free again, and then holds up all above it. */
  async fillGap(round: Round, market: Market, purse: Purse, end: number): Promise<void> {
    const { wallet, state, mined, pending } = round;
    const now = wallet.clock.monotonic();
    if (this.foreign.nonce !== mined || pending === mined)
      this.foreign = { nonce: mined, since: now };
    if (mined < end && !state.attempts.has(mined) && now - this.foreign.since >= wallet.stuckMs) {
      const message = `payouts wait behind someone else's transaction from ${wallet.address}, with nonce ${mined}; have it mined or replaced`;
      round.pause("foreign_transaction", message);
    }
    let nonce = pending;
    while (state.attempts.has(nonce)) nonce++;
    this.gapSince = nonce < end ? (this.gapSince ?? now) : null;
    if (this.gapSince === null || now - this.gapSince < wallet.stuckMs || nonce > pending) return;
    const call = { to: wallet.address, value: 0n, data: "0x" } as const;
    const plan = planFor(round, null, { ...call, nonce, gas: await estimate(round, call) }, market);
    if (plan && (await purse.take("coin", costOf(plan))))
      return round.write([await sign(round, null, plan)]);
    round.pause("wallet_empty", `${wallet.address} lacks the coin to use up nonce ${nonce}`);
  }

  /** By nonce, so that raising the fee does not start the wait anew. */
  private isRefusedLong({ wallet }: Round, nonce: number): boolean {
    const now = wallet.clock.monotonic();
    if (this.refused?.nonce !== nonce) this.refused = { nonce, since: now };
    return now - this.refused.since >= wallet.stuckMs;
  }

  private unmined({ state, mined, wallet, head }: Round): [Attempt, Delivery][] {
    const fresh = { since: wallet.clock.monotonic(), block: head.number, refusal: null };
    const found = [...state.attempts.values()]
      .filter(({ nonce }) => nonce >= mined)
      .sort((one, other) => one.nonce - other.nonce)
      .map((attempt): [Attempt, Delivery] => [
        attempt,
        this.deliveries.get(attempt.hash) ?? { ...fresh, offeredAt: Number.NEGATIVE_INFINITY },
      ]);
    this.deliveries = new Map(found.map(([{ hash }, delivery]) => [hash, delivery]));
    return found;
  }
}
