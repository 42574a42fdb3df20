import { quote } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import { addressOf, assetsOf } from "./addresses.js";
import { ChainNode } from "./node.js";
import type { EvmCheckerOptions } from "./options.js";
import { balanceOf } from "./tokens.js";

/** In the latest block, since a final one would not yet show money that has just left. */
export async function balanceOnChain(
  options: EvmCheckerOptions,
  ledger: string,
  account: string,
  signal: AbortSignal,
): Promise<bigint> {
  const asset =
    assetsOf(options).get(ledger) ?? misconfigured(`the ledger ${quote(ledger)} has no asset`);
  const { addresses = () => account } = options;
  const named =
    typeof addresses === "function"
      ? await addresses(account, ledger)
      : Object.hasOwn(addresses, account)
        ? addresses[account]
        : undefined;
  const texts = [named ?? []].flat();
  if (texts.length === 0) misconfigured(`the account ${quote(account)} has no address`);
  const owners = new Set(texts.map((text) => addressOf(`the address of ${quote(account)}`, text)));
  const node = new ChainNode(options, signal);
  const [{ number }] = await Promise.all([node.block("latest"), node.checkChainId()]);
  const balances = await Promise.all(
    [...owners].map((each) => balanceOf(node, asset, each, number)),
  );
  return balances.reduce((sum, balance) => sum + balance);
}
