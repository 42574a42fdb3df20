import { EarmarkError, messageOf, within } from "@earmark/runtime";
import {
  keccak256,
  parseTransaction,
  recoverTransactionAddress,
  serializeTransaction,
  type TransactionSerialized,
} from "viem";
import { lower } from "../addresses.js";
import { marked, SEAL_STEP } from "../marks.js";
import type { EvmTransaction, Hex } from "../options.js";
import type { Call } from "../tokens.js";
import type { Fact } from "./facts.js";
import { type Fee, feeFor } from "./fees.js";
import type { Round } from "./round.js";
import { nameOf, type Payout } from "./state.js";

export interface Plan extends Call, Fee {
  readonly nonce: number;
  readonly gas: bigint;
}

/** The most of the coin that it can take from the wallet. */
export const costOf = ({ value, gas, cap }: Plan): bigint => value + gas * cap;

export function planIn(raw: Hex): Plan {
  const { nonce = 0, to, value = 0n, data = "0x", gas = 0n, ...fees } = parseTransaction(raw);
  const isLegacy = fees.type === "legacy";
  const cap = fees.maxFeePerGas ?? fees.gasPrice ?? 0n;
  const tip = isLegacy ? null : (fees.maxPriorityFeePerGas ?? 0n);
  return { nonce, to: lower(to ?? "0x"), value, data, gas, cap, tip };
}

/** With both marks, and a fee that replaces `before`. Null if the ceiling leaves no room for that. */
export function planFor(
  { marks, wallet }: Round,
  payout: Payout | null,
  { nonce, to, value, data, gas }: Omit<Plan, keyof Fee>,
  market: Fee,
  before: Fee | null = null,
): Plan | null {
  const seal = marks.seal(nonce, { to, value, data });
  const tag = payout ? marks.tag(payout.ledger, payout.id) : 0n;
  const fee = feeFor(market, before, wallet.maxFee, { tag, tip: seal.tip });
  return fee && { nonce, to, value, data, gas: marked(gas, SEAL_STEP, seal.gas), ...fee };
}

/** A signer that changed a nonce or an amount would void every promise, so its work is checked. */
export async function sign({ wallet }: Round, payout: Payout | null, plan: Plan): Promise<Fact> {
  const { cap, tip, ...rest } = plan;
  const transaction: EvmTransaction = {
    ...rest,
    chainId: wallet.chainId,
    ...(tip === null
      ? { type: "legacy", gasPrice: cap }
      : { type: "eip1559", maxFeePerGas: cap, maxPriorityFeePerGas: tip }),
  };
  const asked = serializeTransaction(transaction);
  try {
    const raw = await within(wallet.timeoutMs, wallet.signer.signTransaction(transaction));
    const { r: _r, s: _s, v: _v, yParity: _parity, ...unsigned } = parseTransaction(raw);
    if (serializeTransaction(unsigned) !== asked) throw new Error("it signed something else");
    const serializedTransaction = raw as TransactionSerialized;
    if (lower(await recoverTransactionAddress({ serializedTransaction })) !== wallet.address)
      throw new Error(`its key is not that of ${wallet.address}`);
    const hash = keccak256(raw);
    return { type: "signed", nonce: plan.nonce, payout: payout && nameOf(payout), hash, raw };
  } catch (error) {
    throw new EarmarkError("unavailable", `the signer failed: ${messageOf(error)}`);
  }
}
