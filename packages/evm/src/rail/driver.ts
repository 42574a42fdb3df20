import type { RailPause } from "@earmark/dispatcher-core";
import type { Journals } from "@earmark/journal";
import { Marks, saltOf } from "../marks.js";
import { ChainNode, NodeFault, WrongChain } from "../node.js";
import type { EvmFinalityOptions } from "../options.js";
import { paymentOf } from "../tokens.js";
import { Courier } from "./courier.js";
import type { Closed, Fact, Lost } from "./facts.js";
import { marketAt } from "./fees.js";
import { Horizon } from "./horizon.js";
import { Purse } from "./purse.js";
import type { WalletRecord } from "./record.js";
import { Outrun, type Round, type Wallet } from "./round.js";
import { Search } from "./search.js";
import { settle } from "./settle.js";
import { Teller } from "./teller.js";

/** Moves a wallet on, a round at a time. A round may be cut off anywhere: only what is recorded is ever sent. */
export class Driver {
  pauses: readonly RailPause[] = [];
  private isAccounted = false;
  private readonly search: Search;
  private readonly horizon = new Horizon();
  private readonly courier = new Courier();
  private readonly teller = new Teller();

  constructor(
    private readonly wallet: Wallet,
    private readonly record: WalletRecord,
    private readonly journals: Journals,
    private readonly options: EvmFinalityOptions,
  ) {
    this.search = new Search(wallet.address);
  }

  get knowsEveryPayment(): boolean {
    return this.isAccounted && this.unclaimed().length === 0;
  }

  unclaimed(): Lost[] {
    return [...this.record.state.lost.values()].filter(
      ({ nonce }) => nonce >= this.wallet.firstNonce,
    );
  }

  async round(signal: AbortSignal): Promise<void> {
    const pauses = new Map<string, RailPause>();
    const pause: Round["pause"] = (cause, message, ledger = null) => {
      const name = JSON.stringify([cause, ledger]);
      if (!pauses.has(name)) pauses.set(name, { ledger, cause, message });
    };
    try {
      await this.work(await this.look(new ChainNode(this.options, signal), pause));
    } catch (error) {
      // The pauses stay as they were: a round that is cut off does not show that they are over.
      if (error instanceof Outrun) return;
      if (!(error instanceof WrongChain)) throw error;
      pause("wrong_chain", error.message);
    }
    this.pauses = [...pauses.values()];
  }

  private async look(node: ChainNode, pause: Round["pause"]): Promise<Round> {
    const { wallet, record } = this;
    const { state } = record;
    await node.checkChainId();
    const head = await node.block("latest");
    const [final, mined, pending] = await Promise.all([
      node.finalNumber(head),
      node.count(wallet.address, head.number),
      node.count(wallet.address, "pending"),
    ]);
    // After the chain, so that the record has whatever another process has sent.
    await record.catchUp();
    const salt = state.salt ?? (await saltOf(this.journals));
    if (!state.salt) await record.write(() => (state.salt ? [] : [{ type: "salted", salt }]));
    let { moves } = state;
    const write = async (facts: readonly Fact[]): Promise<void> => {
      if (facts.length === 0) return;
      await record.write(() => {
        if (state.moves !== moves) throw new Outrun();
        return facts;
      });
      moves += facts.length;
      for (const fact of facts) this.tell(fact);
      if (facts.some(({ type }) => type === "lost")) this.horizon.reach(pending);
    };
    const counts = { mined, pending: Math.max(mined, pending) };
    return { wallet, node, state, marks: new Marks(salt), head, final, ...counts, write, pause };
  }

  private async work(round: Round): Promise<void> {
    const { horizon, courier } = this;
    const { state, head, mined } = round;
    if (head.number < state.unsettled.block)
      throw new NodeFault(`the node lags: it has no block ${state.unsettled.block}`);
    if (mined < state.unsettled.nonce) return courier.offerAgain(round);
    await horizon.look(round);
    await settle(round, this.search);
    await this.close(round);
    this.isAccounted = this.checkNonces(round);
    const end = Math.max(state.nextNonce, horizon.nonce);
    if (end <= mined && state.waiting().length === 0) return;

    await courier.offer(round);
    const market = await marketAt(round.node, head);
    const purse = new Purse(round);
    await courier.raiseFees(round, market, purse);
    await courier.fillGap(round, market, purse, end);
    await courier.offer(round);
    if (!this.isAccounted) return;
    await this.teller.serve(round, market, purse, () => courier.offer(round));
    await this.close(round);
  }

  private checkNonces(round: Round): boolean {
    const { address, firstNonce } = this.wallet;
    const unknown = this.horizon.unknown(round);
    if (firstNonce > round.pending) {
      const message = `the first nonce is given as ${firstNonce}, but ${address} has used only ${round.pending}`;
      round.pause("unknown_nonces", message);
    } else if (unknown !== null) {
      const end = this.horizon.nonce;
      const message = `${address} has used nonces from ${unknown} that the log does not know, and each must be final and examined first; if none of them was a payout of this log, start with --evm-first-nonce ${end}`;
      round.pause("unknown_nonces", message);
    } else return true;
    return false;
  }

  private close({ state, write }: Round): Promise<void> {
    const facts: Closed[] = [];
    for (const [key, members] of state.bundles) {
      const payouts = [...members.values()].flatMap(({ id, amounts, stage }) =>
        stage.is === "ended" ? [{ id, amounts, outcome: stage.outcome, reason: stage.reason }] : [],
      );
      if (payouts.length === members.size) facts.push({ type: "closed", key, payouts });
    }
    return write(facts);
  }

  private tell(fact: Fact): void {
    const { logger } = this.wallet;
    if (fact.type === "signed") {
      const { nonce, hash, payout } = fact;
      const isFirst = this.record.state.attempts.get(nonce)?.hashes.length === 1;
      const first = payout ? "signed" : "filling a gap in the nonces";
      logger.info({ nonce, hash, id: payout?.id }, isFirst ? first : "raised the fee");
    } else if (fact.type === "setback") {
      logger.warn({ id: fact.payout.id, cause: fact.reason }, "a transaction paid nothing");
    } else if (fact.type === "lost") {
      const { asset, to, amount } = paymentOf({ ...fact, value: BigInt(fact.value) });
      const fields = {
        nonce: fact.nonce,
        asset,
        to,
        amount: String(amount),
        by: fact.ending.reason,
      };
      logger.error(fields, "the chain has a payment that the log has lost");
    } else if (fact.type === "ended" && fact.claims !== undefined) {
      logger.info({ nonce: fact.claims, id: fact.payout.id }, "a lost payment was this payout");
    } else if (fact.type === "closed" && fact.payouts.some((each) => each.outcome === "unclear")) {
      const { key: bundle, payouts } = fact;
      logger.error({ bundle, payouts }, "the chain does not show whether a payout was paid");
    }
  }
}
