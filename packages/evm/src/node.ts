import {
  backoffMs,
  EarmarkError,
  hideSecrets,
  messageOf,
  pauseAskedMs,
  systemClock,
} from "@earmark/runtime";
import { BaseError, toHex } from "viem";
import { getHttpRpcClient, type HttpRpcClient } from "viem/utils";
import { lower } from "./addresses.js";
import { EVM_DEFAULTS, type EvmFinalityOptions, type Hex } from "./options.js";

const LARGEST_ANSWER_BYTES = 64 * 2 ** 20;
/** A rate limit is waited out this often within one call, so that work of many calls still gets done. */
const MOST_WAITS = 5;
const RATE_LIMIT = /rate.?limit|too many requests|request (rate|limit|count)|per second|capacity/i;

/** The node gave no answer that can be used. */
export class NodeFault extends EarmarkError {
  constructor(message: string) {
    super("unavailable", hideSecrets(message));
  }
}

/** The node has read the request, and will not do it. */
export class Refusal extends NodeFault {
  readonly words: string;

  constructor(method: string, words: string) {
    super(`the node refuses ${method}: ${words.slice(0, 200)}`);
    this.words = hideSecrets(words.slice(0, 200));
  }
}

export class Throttled extends NodeFault {
  constructor(readonly retryAfterMs: number) {
    super("the node's rate limit is reached");
  }
}

export class WrongChain extends NodeFault {}

export interface Block {
  readonly number: number;
  readonly hash: Hex;
  readonly parentHash: Hex;
  readonly timeMs: number;
  /** Null on a chain without EIP-1559. */
  readonly baseFee: bigint | null;
  /** Empty unless asked for. */
  readonly transactions: readonly Transaction[];
}

export interface Transaction {
  readonly hash: Hex;
  readonly from: Hex;
  readonly to: Hex | null;
  readonly nonce: number;
  readonly value: bigint;
  readonly data: Hex;
  readonly gas: bigint;
  /** The most that it offers for a unit of gas. */
  readonly cap: bigint;
  /** Null for one of before EIP-1559. */
  readonly tip: bigint | null;
}

export interface Log {
  readonly address: Hex;
  readonly topics: readonly Hex[];
  readonly data: Hex;
  readonly transaction: Hex;
  readonly block: number;
  readonly index: number;
}

export interface Receipt {
  readonly hash: Hex;
  readonly block: number;
  readonly blockHash: Hex;
  readonly isSuccess: boolean;
  /** All that its sender paid for it, apart from its value. */
  readonly fee: bigint;
  readonly logs: readonly Log[];
}

type Fields = Readonly<Record<string, unknown>>;

function unreadable(): never {
  throw new NodeFault("the node's answer lacks a field, or has one of the wrong kind");
}

export const hexOf = (value: unknown): Hex =>
  typeof value === "string" && /^0x[0-9a-f]*$/i.test(value) ? lower(value) : unreadable();
export const quantityOf = (value: unknown): bigint =>
  value === "0x" ? unreadable() : BigInt(hexOf(value));
const numberOf = (value: unknown): number => Number(quantityOf(value));
const optional = (value: unknown): bigint | null => (value == null ? null : quantityOf(value));
const listOf = <Item>(value: unknown, read: (item: Fields) => Item): Item[] =>
  Array.isArray(value) ? value.map((item) => read(item ?? unreadable())) : unreadable();

/** A chain's own system transactions may lack a nonce or a fee. */
export const transactionOf = (fields: Fields): Transaction => ({
  hash: hexOf(fields.hash),
  from: hexOf(fields.from),
  to: fields.to == null ? null : hexOf(fields.to),
  nonce: Number(optional(fields.nonce) ?? -1n),
  value: optional(fields.value) ?? 0n,
  data: hexOf(fields.input ?? "0x"),
  gas: optional(fields.gas) ?? 0n,
  cap: optional(fields.maxFeePerGas) ?? optional(fields.gasPrice) ?? 0n,
  tip: optional(fields.type) === 2n ? optional(fields.maxPriorityFeePerGas) : null,
});

const logOf = (fields: Fields): Log => ({
  address: hexOf(fields.address),
  topics: listOf(fields.topics, hexOf),
  data: hexOf(fields.data),
  transaction: hexOf(fields.transactionHash),
  block: numberOf(fields.blockNumber),
  index: numberOf(fields.logIndex),
});

/** A chain's node, for as long as `signal` lasts. Each failure is a `NodeFault`, and none quotes the URL. */
export class ChainNode {
  private readonly client: HttpRpcClient;
  private readonly timeoutMs: number;

  constructor(
    private readonly options: EvmFinalityOptions,
    private readonly signal: AbortSignal,
  ) {
    this.timeoutMs = options.timeoutMs ?? EVM_DEFAULTS.timeoutMs;
    this.client = getHttpRpcClient(options.url, {
      timeout: this.timeoutMs,
      maxResponseBodySize: LARGEST_ANSWER_BYTES,
      fetchOptions: { signal, redirect: "error" },
    });
  }

  async request(method: string, ...params: unknown[]): Promise<unknown> {
    for (let waits = 0; ; waits++) {
      try {
        const { result, error } = await this.client.request({ body: { method, params } });
        if (!error) return result;
        throw Object.assign(new BaseError("", { details: String(error.message) }), {
          code: error.code ?? 0,
        });
      } catch (error) {
        const fault = faultOf(method, error, backoffMs(waits, 200));
        const mayWait = fault instanceof Throttled && fault.retryAfterMs <= this.timeoutMs;
        if (!mayWait || waits === MOST_WAITS) throw fault;
        await systemClock.sleep(fault.retryAfterMs, this.signal);
      }
    }
  }

  async checkChainId(): Promise<void> {
    const found = numberOf(await this.request("eth_chainId"));
    if (found !== this.options.chainId)
      throw new WrongChain(`the node is on chain ${found}, and not on ${this.options.chainId}`);
  }

  async block(at: number | "latest" | "finalized", isWhole = false): Promise<Block> {
    const tag = typeof at === "number" ? toHex(at) : at;
    const fields = (await this.request("eth_getBlockByNumber", tag, isWhole)) as Fields | null;
    if (!fields) throw new NodeFault(`the node lags: it has no block ${at}`);
    const number = numberOf(fields.number);
    if (typeof at === "number" && number !== at) unreadable();
    return {
      number,
      hash: hexOf(fields.hash),
      parentHash: hexOf(fields.parentHash),
      timeMs: numberOf(fields.timestamp) * 1000,
      baseFee: optional(fields.baseFeePerGas),
      transactions: isWhole ? listOf(fields.transactions, transactionOf) : [],
    };
  }

  /** The number of the newest block that is final. */
  async finalNumber(latest?: Block): Promise<number> {
    const { finality = EVM_DEFAULTS.finality } = this.options;
    if (finality !== "finalized")
      return Math.max(0, (latest ?? (await this.block("latest"))).number - finality);
    const block = await this.block(finality).catch((error: unknown) => {
      if (!(error instanceof NodeFault) || !/refuses|no block/.test(error.message)) throw error;
      throw new NodeFault(`${error.message}; if the chain has no such tag, give a depth instead`);
    });
    return block.number;
  }

  /** How many nonces the address has used. */
  async count(address: Hex, at: number | "pending"): Promise<number> {
    const tag = typeof at === "number" ? toHex(at) : at;
    return numberOf(await this.request("eth_getTransactionCount", address, tag));
  }

  async transaction(hash: Hex): Promise<Transaction> {
    const fields = (await this.request("eth_getTransactionByHash", hash)) as Fields | null;
    if (!fields) throw new NodeFault(`the node lags: it has no transaction ${hash}`);
    return transactionOf(fields);
  }

  /** Null says only that this node knows of none. */
  async receipt(hash: Hex, price?: bigint): Promise<Receipt | null> {
    const fields = (await this.request("eth_getTransactionReceipt", hash)) as Fields | null;
    if (!fields?.blockHash) return null;
    const gas = quantityOf(fields.gasUsed) * (optional(fields.effectiveGasPrice) ?? price ?? 0n);
    const blobs = (optional(fields.blobGasUsed) ?? 0n) * (optional(fields.blobGasPrice) ?? 0n);
    return {
      hash,
      block: numberOf(fields.blockNumber),
      blockHash: hexOf(fields.blockHash),
      isSuccess: quantityOf(fields.status) === 1n,
      fee: gas + blobs + (optional(fields.l1Fee) ?? 0n),
      logs: listOf(fields.logs, logOf),
    };
  }

  async logs(address: Hex, topics: unknown[], first: number, last: number): Promise<Log[]> {
    const filter = { address, topics, fromBlock: toHex(first), toBlock: toHex(last) };
    return listOf(await this.request("eth_getLogs", filter), logOf);
  }
}

/** For a call that a node need not be able to answer. */
export function nullIfRefused(error: unknown): null {
  if (error instanceof Refusal) return null;
  throw error;
}

/** viem's own messages quote the URL and the request, so only their details are kept. */
function faultOf(method: string, error: unknown, pauseMs: number): NodeFault {
  if (!(error instanceof BaseError))
    return new NodeFault(`no answer to ${method}: ${messageOf(error)}`);
  const { code, status, headers } = error as { code?: number; status?: number; headers?: Headers };
  const words = error.details || error.shortMessage;
  // A contract chooses the words of its own revert.
  const isRevert = code === 3 || /revert/i.test(words);
  if (status === 429 || code === 429 || (!isRevert && RATE_LIMIT.test(words)))
    return new Throttled(pauseAskedMs(headers?.get("retry-after") ?? null, Date.now()) ?? pauseMs);
  const isRefused = code !== undefined || (status !== undefined && status < 500);
  if (isRefused || error.name === "ResponseBodyTooLargeError") return new Refusal(method, words);
  const deepest = error.walk();
  const cause = deepest instanceof BaseError ? words : messageOf(deepest);
  return new NodeFault(`no answer to ${method}: ${status ?? ""} ${cause}`.replace(":  ", ": "));
}
