import {
  encodeFunctionData,
  erc20Abi,
  prepareEncodeFunctionData,
  toEventSelector,
  toHex,
} from "viem";
import type { Asset } from "./addresses.js";
import { type ChainNode, hexOf, type Log, NodeFault, quantityOf } from "./node.js";
import type { Hex } from "./options.js";

export const TRANSFER = toEventSelector("Transfer(address,address,uint256)");

const TRANSFER_CALL = prepareEncodeFunctionData({ abi: erc20Abi, functionName: "transfer" });

export class NoToken extends NodeFault {}

/** What a transaction does, whatever its nonce and fee. */
export interface Call {
  readonly to: Hex;
  readonly value: bigint;
  readonly data: Hex;
}

export interface Transfer {
  readonly from: Hex;
  readonly to: Hex;
  readonly amount: bigint;
}

export function callFor(asset: Asset, destination: Hex, amount: bigint): Call {
  if (asset === "coin") return { to: destination, value: amount, data: "0x" };
  const data = encodeFunctionData({ ...TRANSFER_CALL, args: [destination, amount] });
  return { to: asset, value: 0n, data };
}

/** The reverse of `callFor`. */
export function paymentOf({ to, value, data }: Call): { asset: Asset; to: Hex; amount: bigint } {
  if (data === "0x") return { asset: "coin", to, amount: value };
  return { asset: to, to: `0x${data.slice(34, 74)}`, amount: BigInt(`0x${data.slice(74)}`) };
}

/** Null for any other event, such as ERC-721's of the same name. */
export function transferIn({ address, topics, data }: Log, token: Hex): Transfer | null {
  const [event, from, to, more] = topics;
  if (address !== token || event !== TRANSFER || !from || !to || more || data.length !== 66)
    return null;
  return { from: `0x${from.slice(26)}`, to: `0x${to.slice(26)}`, amount: BigInt(data) };
}

export async function balanceOf(
  node: ChainNode,
  asset: Asset,
  owner: Hex,
  block: number,
): Promise<bigint> {
  const at = toHex(block);
  if (asset === "coin") return quantityOf(await node.request("eth_getBalance", owner, at));
  const data = encodeFunctionData({ abi: erc20Abi, functionName: "balanceOf", args: [owner] });
  const answer = hexOf(await node.request("eth_call", { to: asset, data }, at));
  if (answer.length < 66)
    throw new NoToken(`${asset} is no ERC-20 token in block ${block}: it tells no balance`);
  return BigInt(answer.slice(0, 66));
}
