import { marked, SEAL_STEP, TAG_STEP } from "../marks.js";
import { type Block, type ChainNode, nullIfRefused, quantityOf } from "../node.js";

/** For a unit of gas. With no tip, it is a transaction of before EIP-1559, which pays all of `cap`. */
export interface Fee {
  readonly cap: bigint;
  readonly tip: bigint | null;
}

export interface Market extends Fee {
  /** With less, a transaction gets into no block. */
  readonly least: bigint;
}

const max = (one: bigint, other: bigint): bigint => (one > other ? one : other);
const min = (one: bigint, other: bigint): bigint => (one < other ? one : other);
/** Nodes take a replacement that offers a tenth more. */
const raised = (fee: bigint): bigint => fee + fee / 8n + 1n;

export async function marketAt(node: ChainNode, { baseFee }: Block): Promise<Market> {
  const price = async (): Promise<bigint> => quantityOf(await node.request("eth_gasPrice"));
  if (baseFee === null) {
    const least = await price();
    return { least, cap: least, tip: null };
  }
  const tip =
    (await node.request("eth_maxPriorityFeePerGas").then(quantityOf, nullIfRefused)) ??
    max(0n, (await price()) - baseFee);
  return { least: baseFee, cap: 2n * baseFee + tip, tip };
}

/** What the market asks, within the ceiling, and enough above `before` to replace it. Null if that leaves no room. */
export function feeFor(
  market: Fee,
  before: Fee | null,
  ceiling: bigint,
  marks: { readonly tag: bigint; readonly tip: bigint },
): Fee | null {
  const top = marked(ceiling - TAG_STEP + 1n, TAG_STEP, marks.tag);
  const least = before ? raised(before.cap) : 0n;
  if (least > top) return null;
  const wanted = marked(max(max(market.cap, least), 2n * SEAL_STEP), TAG_STEP, marks.tag);
  // From just below the ceiling it could never be raised to it.
  const cap = raised(wanted) > top ? top : wanted;
  if (market.tip === null) return { cap, tip: null };
  const leastTip = before ? raised(before.tip ?? before.cap) : 0n;
  const tip = marked(min(max(market.tip, leastTip), cap - SEAL_STEP), SEAL_STEP, marks.tip);
  return { cap, tip };
}
