import { readFileSync } from "node:fs";
import { ANVIL_CHAIN_ID, anvilMissing, compileSolidity, skips, startAnvil } from "@earmark/infra";
import { encodeFunctionData, parseAbi, toHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { temporaryDirectory } from "../support/cli.js";

export const noChain = skips("the EVM suite", anvilMissing());
export const ETHER = 10n ** 18n;
export const GWEI = 10n ** 9n;
/** Code that reverts whatever it is sent. */
export const REFUSER = "0x60006000fd";

const MANNERS = ["plain", "returnsNothing", "returnsFalse", "logsNothing"];
const abi = parseAbi([
  "function mint(address, uint256)",
  "function burn(address, uint256)",
  "function bar(address)",
  "function transfer(address, uint256)",
  "function balanceOf(address) returns (uint256)",
]);
export const calling = (functionName, ...args) => encodeFunctionData({ abi, functionName, args });

let tokenCode;
let addresses = 0n;

/** One that nothing has used, and that is no precompile. */
export const newAddress = () => toHex((0xabn << 152n) + ++addresses, { size: 20 });

export function newWallet(key = generatePrivateKey()) {
  const account = privateKeyToAccount(key);
  return { key, account, address: account.address.toLowerCase() };
}

/** An anvil that mines only when told to. */
export async function startChain(...args) {
  const anvil = await startAnvil(["--no-mining", "--cache-path", temporaryDirectory(), ...args]);
  async function rpc(method, ...params) {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const headers = { "content-type": "application/json" };
    const answer = await fetch(anvil.url, { method: "POST", headers, body });
    const { result, error } = await answer.json();
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }
  const [faucet] = await rpc("eth_accounts");
  const chain = {
    ...anvil,
    rpc,
    id: ANVIL_CHAIN_ID,
    mine: (blocks = 1) => rpc("anvil_mine", blocks),
    height: async () => Number(await rpc("eth_blockNumber")),
    count: async (address, at = "latest") =>
      Number(await rpc("eth_getTransactionCount", address, at)),

    /** From an account of anvil's own, and ahead of any other transaction in its block. */
    send: (to, value, data?) =>
      rpc("eth_sendTransaction", {
        ...{ from: faucet, to, value: toHex(value), data, gas: toHex(to ? 100_000 : 1_000_000) },
        maxFeePerGas: toHex(10_000n * GWEI),
        maxPriorityFeePerGas: toHex(5n * GWEI),
      }),
    give: (asset, to, amount) =>
      asset === "coin"
        ? chain.send(to, amount)
        : chain.send(asset, 0n, calling("mint", to, amount)),

    /** As someone other than Earmark who has the key. */
    async sendAs({ account }, { nonce = undefined, ...rest }) {
      const raw = await account.signTransaction({
        chainId: chain.id,
        nonce: nonce ?? (await chain.count(account.address, "pending")),
        ...{ gas: 100_000n, maxFeePerGas: 500n * GWEI, maxPriorityFeePerGas: 300n * GWEI },
        ...rest,
      });
      return rpc("eth_sendRawTransaction", raw);
    },

    async deploy(manner = "plain") {
      tokenCode ??= compileSolidity(
        readFileSync(new URL("Token.sol", import.meta.url), "utf8"),
      ).Token;
      const code = tokenCode + toHex(MANNERS.indexOf(manner), { size: 32 }).slice(2);
      const hash = await chain.send(undefined, 0n, code);
      await chain.mine();
      return (await rpc("eth_getTransactionReceipt", hash)).contractAddress;
    },

    balance: async (asset, owner) =>
      BigInt(
        await (asset === "coin"
          ? rpc("eth_getBalance", owner, "latest")
          : rpc("eth_call", { to: asset, data: calling("balanceOf", owner) }, "latest")),
      ),

    /** The base fee from the next block on, which this mines. */
    async setBaseFee(fee) {
      await rpc("anvil_setNextBlockBaseFeePerGas", toHex(fee));
      await chain.mine();
    },

    /** What an address has in the node's pool, ready to be mined. */
    async waiting(address) {
      const { pending } = await rpc("txpool_content");
      return Object.values(pending[address] ?? {});
    },

    /** Every transaction of an address that is in the chain, with its receipt. */
    async sentBy(address) {
      const sent = [];
      for (let number = 0, end = await chain.height(); number <= end; number++) {
        const { transactions } = await rpc("eth_getBlockByNumber", toHex(number), true);
        for (const each of transactions.filter(({ from }) => from === address))
          sent.push({ ...each, receipt: await rpc("eth_getTransactionReceipt", each.hash) });
      }
      return sent;
    },
  };
  return chain;
}
