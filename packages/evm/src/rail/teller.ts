import { quote } from "@earmark/protocol";
import { type Asset, lower } from "../addresses.js";
import { Refusal } from "../node.js";
import { type Call, callFor, NoToken } from "../tokens.js";
import { askingAhead } from "./ahead.js";
import type { Ending, Fact } from "./facts.js";
import type { Market } from "./fees.js";
import type { Purse } from "./purse.js";
import { type Round, timeAllowed, type Wallet } from "./round.js";
import { nameOf, type Payout } from "./state.js";
import { costOf, planFor, sign } from "./transactions.js";
import { type Trial, tryOut } from "./trial.js";

/** Nonces that one payout may use up. */
const MOST_TRIES = 3;
const FACTS_AT_ONCE = 16;
const LARGEST_AMOUNT = 2n ** 256n - 1n;

/** A payout that makes sense on this chain. */
interface Transfer {
  readonly payout: Payout;
  readonly asset: Asset;
  readonly amount: bigint;
  readonly call: Call;
}

interface Desk {
  readonly round: Round;
  readonly market: Market;
  readonly purse: Purse;
  nonce: number;
  /** The nonces of lost payments that this round has found a payout for. */
  readonly claimed: Set<number>;
  tryOut(transfer: Transfer): Promise<Trial>;
}

/** Gives each waiting payout a transaction, or an end. Within a ledger none is overtaken. */
export class Teller {
  /** Since when the node has given unclear errors about a payout. */
  private readonly unclearSince = new WeakMap<Payout, number>();

  /** `deliver` is called after each write. */
  async serve(
    round: Round,
    market: Market,
    purse: Purse,
    deliver: () => Promise<void>,
  ): Promise<void> {
    const { state, wallet, pending, mined } = round;
    const nonce = Math.max(state.nextNonce, pending);
    const line = state.waiting().map((payout) => [payout, transferOf(wallet, payout)] as const);
    const transfers = line.flatMap(([, each]) => (typeof each === "string" ? [] : [each]));
    const desk: Desk = {
      ...{ round, market, purse, nonce, claimed: new Set() },
      tryOut: askingAhead(transfers, ({ call }) => tryOut(round, call)),
    };
    const held = new Set<string>();
    const facts: Fact[] = [];
    const hasTime = timeAllowed(wallet);
    try {
      for (const [payout, transfer] of line) {
        if (desk.nonce - mined >= wallet.maxPending || !hasTime()) break;
        if (held.has(payout.ledger)) continue;
        const fact =
          typeof transfer === "string" ? fail(payout, transfer) : await this.decide(desk, transfer);
        if (fact) facts.push(fact);
        else held.add(payout.ledger);
        if (facts.length < FACTS_AT_ONCE) continue;
        await round.write(facts.splice(0));
        await deliver();
      }
    } finally {
      await round.write(facts);
    }
    await deliver();
  }

  /** Null if it must wait. */
  private async decide(desk: Desk, transfer: Transfer): Promise<Fact | null> {
    const { state, marks } = desk.round;
    const { payout, asset, amount, call } = transfer;
    const { ledger, id, setbacks } = payout;
    const tag = String(marks.tag(ledger, id));
    for (const lost of state.lost.values()) {
      const isSame = lost.tag === tag && lost.to === call.to && lost.data === call.data;
      if (!isSame || BigInt(lost.value) !== call.value) continue;
      if (desk.claimed.has(lost.nonce)) continue;
      desk.claimed.add(lost.nonce);
      return { ...end(payout, lost.ending), claims: lost.nonce };
    }
    const last = setbacks.at(-1);
    const isOver = last?.outcome === "cancelled" || setbacks.length >= MOST_TRIES;
    if (last && (isOver || state.isOvertaken(payout))) return end(payout, last);
    return (await this.hasFunds(desk, ledger, asset, amount)) ? this.pay(desk, transfer) : null;
  }

  private async hasFunds(desk: Desk, ledger: string, asset: Asset, amount: bigint) {
    const { round, purse } = desk;
    try {
      if ((await purse.spare(asset)) >= amount) return true;
    } catch (error) {
      const reverts = error instanceof Refusal && /revert/i.test(error.words);
      if (!(error instanceof NoToken) && !reverts) throw error;
      round.pause("no_token", `${asset} tells no balance, so it is no ERC-20 token`, ledger);
      return false;
    }
    await this.lack(desk, ledger, asset, amount);
    return false;
  }

  private async pay(desk: Desk, transfer: Transfer): Promise<Fact | null> {
    const { payout, asset, amount, call } = transfer;
    const { round, market, purse, nonce } = desk;
    const { clock, stuckMs, maxFee } = round.wallet;
    if (market.least > maxFee) {
      const message = `a unit of gas costs more than the ceiling of ${maxFee} wei`;
      round.pause("fee_ceiling", message);
      return null;
    }
    const trial = await desk.tryOut(transfer);
    if (trial.verdict !== "passes") {
      const since = this.unclearSince.get(payout) ?? clock.monotonic();
      this.unclearSince.set(payout, since);
      if (trial.verdict === "unclear" && clock.monotonic() - since < stuckMs) return null;
      return fail(payout, [...payout.setbacks, trial].map(({ reason }) => reason).join("; "));
    }
    this.unclearSince.delete(payout);
    const plan = planFor(round, payout, { ...call, nonce, gas: trial.gas }, market);
    if (!plan) return null;
    if (!(await purse.take("coin", costOf(plan)))) {
      const hasGas = (await purse.balance("coin")) >= plan.gas * plan.cap;
      await this.lack(desk, hasGas ? payout.ledger : null, "coin", costOf(plan));
      return null;
    }
    if (asset !== "coin") await purse.take(asset, amount);
    desk.nonce++;
    return sign(round, payout, plan);
  }

  private async lack({ round, purse }: Desk, ledger: string | null, asset: Asset, need: bigint) {
    // Unmined transactions give back the gas that they do not use.
    if (asset === "coin" && (await purse.balance(asset)) >= need) return;
    const what = asset === "coin" ? "wei" : `units of the token ${asset}`;
    const message = `${round.wallet.address} has ${await purse.balance(asset)} ${what}, and its next payout needs ${need} beyond what is on its way; send it more`;
    round.pause("wallet_empty", message, ledger);
  }
}

/** Or else why it cannot be paid. */
function transferOf({ assets }: Wallet, payout: Payout): Transfer | string {
  const { ledger, destination, amounts, fault } = payout;
  const asset = assets.get(ledger);
  const to = lower(destination);
  const amount = amounts.reduce((sum, each) => sum + BigInt(each.amount), 0n);
  if (fault) return fault;
  if (!asset) return `the ledger ${quote(ledger)} has no asset on this chain`;
  if (to === asset) return "its destination is the token's own contract";
  if (amount > LARGEST_AMOUNT) return "its amounts add up to more than 2^256 − 1";
  return { payout, asset, amount, call: callFor(asset, to, amount) };
}

const end = (payout: Payout, ending: Ending) =>
  ({ type: "ended", payout: nameOf(payout), ...ending }) as const;

const fail = (payout: Payout, reason: string): Fact => end(payout, { outcome: "failed", reason });
