// Nothing here loads viem until it is called.
import type { Rail } from "@earmark/dispatcher-core";
import type { Journals } from "@earmark/journal";
import type { Environment } from "@earmark/runtime";
import { checkChain, type EvmCheckerOptions, type EvmRailOptions } from "./options.js";

export * from "./options.js";

export async function openEvmRail(
  environment: Environment,
  journals: Journals,
  options: EvmRailOptions,
): Promise<Rail> {
  const { EvmRail } = await import("./rail/rail.js");
  return EvmRail.open(environment, journals, options);
}

/** For a hold's `commit`: what an account's addresses have in the chain's latest block. */
export function evmChecker(
  options: EvmCheckerOptions,
): (
  account: string,
  context: { readonly ledger: string; readonly signal: AbortSignal },
) => Promise<bigint> {
  checkChain(options);
  // Now, so that loading takes none of the first check's time.
  const loading = import("./checker.js");
  return async (account, { ledger, signal }) =>
    (await loading).balanceOnChain(options, ledger, account, signal);
}
