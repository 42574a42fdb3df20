import { isName, suggest } from "@earmark/protocol";
import { misconfigured, registerSecret } from "@earmark/runtime";

export type Hex = `0x${string}`;

export interface EvmChainOptions {
  /** A node's JSON-RPC endpoint. It is never logged, since providers put their keys in it. */
  readonly url: string;
  readonly chainId: number;
  /** For each ledger, `"coin"` or the address of an ERC-20 token. */
  readonly assets: Readonly<Record<string, string>>;
  /** For each request. */
  readonly timeoutMs?: number | undefined;
}

export interface EvmFinalityOptions extends EvmChainOptions {
  /** The node's `finalized` tag, or how many blocks must lie on top of a final one. */
  readonly finality?: "finalized" | number | undefined;
  /** Between two looks at the chain. */
  readonly pollMs?: number | undefined;
}

export type EvmFees =
  | {
      readonly type: "eip1559";
      readonly maxFeePerGas: bigint;
      readonly maxPriorityFeePerGas: bigint;
    }
  | { readonly type: "legacy"; readonly gasPrice: bigint };

export type EvmTransaction = EvmFees & {
  readonly chainId: number;
  readonly nonce: number;
  readonly to: Hex;
  readonly value: bigint;
  readonly data: Hex;
  readonly gas: bigint;
};

/** Any of viem's local accounts is one. It must sign just what it is given, and send nothing. */
export interface EvmSigner {
  readonly address: Hex;
  signTransaction(transaction: EvmTransaction): Promise<Hex>;
}

/** Exactly one of `key`, `keystore` and `signer`. */
export interface EvmRailOptions extends EvmFinalityOptions {
  readonly key?: string | undefined;
  /** The path of a keystore file, which `password` opens. */
  readonly keystore?: string | undefined;
  readonly password?: string | undefined;
  readonly signer?: EvmSigner | undefined;
  /** In wei: the most that a unit of gas may cost. */
  readonly maxFee?: bigint | undefined;
  /** A payout that needs more gas fails. */
  readonly maxGas?: number | undefined;
  /** Transactions that are signed and in no block. */
  readonly maxPending?: number | undefined;
  /** How long one of those waits before its fee is raised. */
  readonly stuckMs?: number | undefined;
  /** The wallet's lower nonces are not looked through for payouts that this log has forgotten. */
  readonly firstNonce?: number | undefined;
}

type Addresses = string | readonly string[] | undefined;

export interface EvmCheckerOptions extends EvmChainOptions {
  /** Each account's address, or several whose balances add up. By default an account's name is its address. */
  readonly addresses?:
    | Readonly<Record<string, Addresses>>
    | ((account: string, ledger: string) => Addresses | Promise<Addresses>)
    | undefined;
}

export const EVM_DEFAULTS = {
  finality: "finalized",
  timeoutMs: 10_000,
  pollMs: 2000,
  maxFee: 200_000_000_000n,
  maxGas: 500_000,
  maxPending: 64,
  stuckMs: 60_000,
  firstNonce: 0,
} as const;

/** The dispatcher's own default is too short: Ethereum takes a quarter of an hour to make a block final. */
export const EVM_ACCUMULATE_TIMEOUT_MS = 3_600_000;

/** The least and the most of each setting that is a whole number. */
export const EVM_RANGES = {
  chainId: [1, 2 ** 52],
  finality: [0, 1_000_000],
  timeoutMs: [1, 600_000],
  pollMs: [10, 3_600_000],
  maxGas: [21_000, 1_000_000_000],
  maxPending: [1, 10_000],
  stuckMs: [10, 86_400_000],
  firstNonce: [0, 2 ** 52],
} as const;

/** Below it, the marks in a fee's last bits would leave no room to raise it. */
const LEAST_MAX_FEE = 100_000_000n;
const NAMES = [
  ...new Set([...Object.keys(EVM_RANGES), ...Object.keys(EVM_DEFAULTS)]),
  ..."url assets key keystore password signer addresses".split(" "),
];

/** All but the checksums of addresses, which take viem. */
export function checkChain(options: EvmRailOptions): void {
  const { url, chainId, assets, maxFee = EVM_DEFAULTS.maxFee } = options;
  for (const name of Object.keys(options))
    if (!NAMES.includes(name))
      misconfigured(`${name} is no option of a chain; ${suggest(name, NAMES)}`);
  const parsed = URL.canParse(url) ? new URL(url) : null;
  if (!parsed || !/^https?:$/.test(parsed.protocol))
    misconfigured("the node's URL must start with https:// or http://");
  for (const part of [...parsed.pathname.split("/"), ...parsed.searchParams.values()])
    if (part.length >= 16) registerSecret(part);
  if (chainId === undefined) misconfigured("a chain needs its chainId");
  for (const [name, [least, most]] of Object.entries(EVM_RANGES)) {
    const value = Object(options)[name];
    if (value === undefined || (name === "finality" && value === "finalized")) continue;
    if (!Number.isInteger(value) || value < least || value > most)
      misconfigured(`${name} must be a whole number from ${least} to ${most}`);
  }
  if (typeof maxFee !== "bigint" || maxFee < LEAST_MAX_FEE)
    misconfigured(`the ceiling on fees is in wei, and must be at least ${LEAST_MAX_FEE}`);
  const ledgers = typeof assets === "object" ? Object.keys(assets ?? {}) : [];
  if (ledgers.length === 0 || !ledgers.every(isName))
    misconfigured("a chain needs an asset for each ledger, whose name has from 1 to 256 bytes");
}

/** Whether the node's answers can be read and changed on their way here. */
export function isExposed(url: string): boolean {
  const { protocol, hostname } = new URL(url);
  return protocol === "http:" && !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}
