import { toHex } from "viem";
import { hexOf, nullIfRefused, quantityOf, Refusal } from "../node.js";
import type { Call } from "../tokens.js";
import type { Round } from "./round.js";

const REVERTED = /revert|out.?of.?gas|invalid.*(opcode|jump)|EVM error|VM (execution|exception)/i;
const PLAIN_GAS = 21_000n;
/** What it costs to fill a slot of storage, which may be empty again by the time that the call runs. */
const SLOT_GAS = 25_000n;

export type Trial =
  | { readonly verdict: "passes"; readonly gas: bigint }
  /** `unclear`: the node gave an error that may be its own. */
  | { readonly verdict: "fails" | "unclear"; readonly reason: string };

const requestOf = ({ wallet }: Round, { to, value, data }: Call) => ({
  from: wallet.address,
  to,
  value: toHex(value),
  data,
});

/** Runs a transfer in the round's head, which costs nothing. */
export async function tryOut(round: Round, call: Call): Promise<Trial> {
  const { node, wallet, head } = round;
  const request = { ...requestOf(round, call), gas: toHex(wallet.maxGas) };
  try {
    const [answer, gas] = await Promise.all([
      node.request("eth_call", request, toHex(head.number)),
      estimate(round, call),
    ]);
    // A token that returns nothing has not refused.
    if (call.data === "0x" || !/^0x0{64}$/.test(hexOf(answer))) return { verdict: "passes", gas };
    return { verdict: "fails", reason: "the token refuses the transfer: it returns false" };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const verdict = REVERTED.test(error.words) ? "fails" : "unclear";
    return { verdict, reason: `the transfer would fail: ${error.words}` };
  }
}

/** With room to spare. Gas that is not used is not paid for. */
export async function estimate(round: Round, call: Call): Promise<bigint> {
  const most = BigInt(round.wallet.maxGas);
  const asking = round.node.request("eth_estimateGas", requestOf(round, call));
  const gas = (await asking.then(quantityOf, nullIfRefused)) ?? most;
  const roomy = gas > PLAIN_GAS ? gas + gas / 4n + SLOT_GAS : gas;
  return roomy < most ? roomy : most;
}
