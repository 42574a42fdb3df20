import type { EvmFinalityOptions } from "@earmark/evm";
import type { Format } from "@earmark/protocol";

export interface EvmFollowerOptions {
  readonly chain: EvmFinalityOptions;
  readonly ledger: string;
  readonly format: Format;
  /** The path of the file of addresses and their accounts. */
  readonly watch: string;
  /** The account that bears what leaves a watched address. By default, the address's own. */
  readonly house?: string | undefined;
  /** At the first start: the first block to count, with no opening balances. */
  readonly fromBlock?: number | undefined;
  /** The most blocks in one request for logs. */
  readonly pageBlocks: number;
  /** Mend the ledger after a reorg of final blocks, and end. */
  readonly reload?: boolean | undefined;
  /** Take the ledger's version for the last block that it has, and end. */
  readonly resume?: boolean | undefined;
}
