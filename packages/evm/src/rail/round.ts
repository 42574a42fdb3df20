import type { RailPause } from "@earmark/dispatcher-core";
import type { Clock, Logger } from "@earmark/runtime";
import type { Asset } from "../addresses.js";
import type { Marks } from "../marks.js";
import type { Block, ChainNode } from "../node.js";
import type { EvmSigner, Hex } from "../options.js";
import type { Fact } from "./facts.js";
import type { State } from "./state.js";

export type PauseCause =
  | "wallet_empty"
  | "fee_ceiling"
  | "wrong_chain"
  | "no_token"
  | "transaction_refused"
  | "foreign_transaction"
  | "unknown_nonces"
  | "finality_broken";

export interface Wallet {
  readonly address: Hex;
  readonly signer: EvmSigner;
  readonly chainId: number;
  readonly assets: ReadonlyMap<string, Asset>;
  readonly maxFee: bigint;
  readonly maxGas: number;
  readonly maxPending: number;
  readonly stuckMs: number;
  readonly firstNonce: number;
  readonly timeoutMs: number;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** One look at the chain, and what is done about it. */
export interface Round {
  readonly wallet: Wallet;
  readonly node: ChainNode;
  readonly state: State;
  readonly marks: Marks;
  readonly head: Block;
  readonly final: number;
  /** The nonces that are used in `head`; and with those that the node has waiting. */
  readonly mined: number;
  readonly pending: number;
  /** Fails with `Outrun` if another process has moved the wallet since the round began. */
  write(facts: readonly Fact[]): Promise<void>;
  pause(cause: PauseCause, message: string, ledger?: RailPause["ledger"]): void;
}

export class Outrun extends Error {}

/** For work that has no end in sight. A round must end, so that the dispatcher hears of its pauses. */
export function timeAllowed({ clock, timeoutMs }: Wallet): () => boolean {
  const end = clock.monotonic() + timeoutMs;
  return () => clock.monotonic() < end;
}
