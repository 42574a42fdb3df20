import {
  checkChain,
  EVM_ACCUMULATE_TIMEOUT_MS,
  EVM_DEFAULTS,
  EVM_RANGES,
  type EvmFinalityOptions,
  type EvmRailOptions,
  isExposed,
} from "@earmark/evm";
import type { EvmFollowerOptions } from "@earmark/follower";
import { DEFAULT_LEDGER } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import { InvalidArgumentError, type Option } from "commander";
import type { Context } from "../context.js";
import { amount, commaSeparated, flag, grouped, wholeFlag } from "../flags.js";
import { awaitStores, type Service } from "./service.js";

type Prefixed<Options> = {
  readonly [Name in keyof Options as `evm${Capitalize<Name & string>}`]?: Options[Name];
};

export type EvmFlags = Prefixed<Omit<EvmRailOptions, "signer">> & { readonly watch?: string };

type FollowerFlags = EvmFlags & Omit<EvmFollowerOptions, "chain" | "watch" | "format">;

function assets(text: string): Record<string, string> {
  const pairs = commaSeparated(text).map((pair) => {
    const at = pair.lastIndexOf("=");
    return [at < 0 ? DEFAULT_LEDGER : pair.slice(0, at).trim(), pair.slice(at + 1).trim()] as const;
  });
  if (new Map(pairs).size === pairs.length) return Object.fromEntries(pairs);
  throw new InvalidArgumentError("Expected LEDGER=ASSET, once for each ledger.");
}

function finality(text: string): "finalized" | number {
  if (text === "finalized") return text;
  if (/^\d{1,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected "finalized", or a number of blocks.');
}

const ranged = (name: keyof typeof EVM_RANGES, spec: string, description: string): Option =>
  wholeFlag(spec, description, EVM_RANGES[name][0], EVM_RANGES[name][1]).default(
    Object(EVM_DEFAULTS)[name],
  );

const chainFlags = (): Option[] =>
  grouped("An EVM chain", [
    flag("--evm-url <url>", "a node's JSON-RPC endpoint; prefer the variable"),
    ranged("chainId", "--evm-chain-id <n>", "the chain that the node must be on"),
    flag("--evm-assets <pairs>", "LEDGER=coin or LEDGER=TOKEN, with commas").argParser(assets),
    flag("--evm-finality <depth>", "the tag, or the blocks on top of a final one")
      .argParser(finality)
      .default(EVM_DEFAULTS.finality),
    ranged("pollMs", "--evm-poll-ms <ms>", "between looks at the chain"),
    ranged("timeoutMs", "--evm-timeout-ms <ms>", "for each request"),
  ]);

export function evmRailFlags(): Option[] {
  const implied = { payoutDestinations: "evm", accumulateTimeoutMs: EVM_ACCUMULATE_TIMEOUT_MS };
  return chainFlags().concat(
    grouped("Paying on an EVM chain", [
      flag("--evm-key <secret>", "the hot wallet's; prefer the variable").implies(implied),
      flag("--evm-keystore <file>", "instead: the key, encrypted").implies(implied),
      flag("--evm-password <secret>", "for the keystore; prefer the variable"),
      flag("--evm-max-fee <wei>", "the most that a unit of gas may cost")
        .argParser(amount)
        .default(EVM_DEFAULTS.maxFee, String(EVM_DEFAULTS.maxFee)),
      ranged("maxGas", "--evm-max-gas <n>", "a payout that needs more fails"),
      ranged("maxPending", "--evm-max-pending <n>", "transactions that are in no block"),
      ranged("stuckMs", "--evm-stuck-ms <ms>", "before such a one's fee is raised"),
      ranged("firstNonce", "--evm-first-nonce <n>", "lower nonces were no payouts of this log"),
    ]),
  );
}

function chainOf({ flags, environment }: Context<EvmFlags>): EvmFinalityOptions {
  const { evmUrl: url, evmChainId: chainId, evmAssets: assets } = flags;
  if (url === undefined || chainId === undefined || assets === undefined)
    misconfigured("an EVM chain needs --evm-url, --evm-chain-id and --evm-assets");
  const { evmFinality: finality, evmPollMs: pollMs, evmTimeoutMs: timeoutMs } = flags;
  const chain = { url, chainId, assets, finality, pollMs, timeoutMs };
  checkChain(chain);
  const message = "the node's answers decide what is settled, and are not protected; use https";
  if (isExposed(url)) environment.logger.warn({}, message);
  return chain;
}

/** A chain that is named, and not for a follower, is one to pay on. */
export const wantsEvmRail = ({ evmKey, evmKeystore, evmUrl, watch }: EvmFlags): boolean =>
  (evmKey ?? evmKeystore) !== undefined || (evmUrl !== undefined && watch === undefined);

export function evmRailOptionsOf(context: Context<EvmFlags>): EvmRailOptions {
  const { flags } = context;
  if ((flags.evmKey === undefined) === (flags.evmKeystore === undefined))
    misconfigured("paying on an EVM chain needs either EARMARK_EVM_KEY or --evm-keystore");
  return {
    ...chainOf(context),
    key: flags.evmKey,
    keystore: flags.evmKeystore,
    password: flags.evmPassword,
    maxFee: flags.evmMaxFee,
    maxGas: flags.evmMaxGas,
    maxPending: flags.evmMaxPending,
    stuckMs: flags.evmStuckMs,
    firstNonce: flags.evmFirstNonce,
  };
}

/** As a part of `serve`. */
export const evmFollower: Service<FollowerFlags & { readonly source?: string }> = {
  name: "evm",
  summary: "keep a ledger in step with addresses on an EVM chain",
  examples: [
    'earmark follow evm --evm-url "$NODE" --evm-chain-id 1 --evm-assets main=coin \\\n  --watch addresses.csv',
  ],
  usual:
    "--evm-url --evm-chain-id --evm-assets --evm-finality --watch --house --from-block --ledger",
  details:
    "It loads the addresses' balances, and then makes settlements of final blocks. Start a second to stand by.",
  flags: () =>
    chainFlags().concat(
      grouped("Following an EVM chain", [
        flag("--watch <file>", "CSV of address and account; serve follows none without it"),
        flag("--house <account>", "bears what leaves the addresses; sweeps count for nothing"),
        wholeFlag("--from-block <n>", "the first to count, with no opening balances", 0),
        wholeFlag("--page-blocks <n>", "the most in one request for logs", 1, 1e6).default(1000),
        flag("--ledger <name>", "the ledger to keep in step").default(DEFAULT_LEDGER),
      ]),
    ),
  isWanted: (flags) => flags.watch !== undefined,
  async run(context, signal) {
    const { flags, environment } = context;
    const watch = flags.watch ?? misconfigured("the follower needs --watch FILE");
    if (flags.source !== undefined) misconfigured("a ledger follows --source or --watch, not both");
    const options = { ...flags, watch, chain: chainOf(context) };
    const followEvm = await (await import("@earmark/follower")).loadEvmFollower();
    const stores = await awaitStores(context, "follower", signal);
    if (stores) await followEvm(environment, stores.layout, stores.journals, options, signal);
  },
};

export const evmFollowerAlone: Service<FollowerFlags> = {
  ...evmFollower,
  flags: () => [
    ...evmFollower.flags(),
    flag("--reload", "mend the ledger after a reorg of final blocks, and exit"),
    flag("--resume", "take the ledger's version for its last block, and exit"),
  ],
};
