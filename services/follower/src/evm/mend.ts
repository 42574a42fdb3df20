import { randomUUID } from "node:crypto";
import type { ChainNode } from "@earmark/evm/chain";
import { EarmarkError } from "@earmark/runtime";
import type { Reader } from "./reader.js";
import type { Tally } from "./tally.js";
import type { Page } from "./trail.js";

export const BY_HAND =
  "Send the right balances with earmark resync, with a final block's number as their version, and run with --resume";

/** One page that takes back those whose blocks were replaced, and has the blocks that are final now. */
export async function mendingPage(
  node: ChainNode,
  reader: Reader,
  pages: AsyncIterable<Page>,
  newTally: () => Tally,
): Promise<Page> {
  const final = await node.finalNumber();
  const [net, redone] = [newTally(), newTally()];
  let fork: { first: number; previous: number | null } | null = null;
  let isFound = false;
  for await (const { first, previous, version, hash, changes } of pages) {
    // To take back what a node has merely not reached would be wrong, if only for a while.
    if (version > final) {
      const message = `the node's final block is ${final}, and the ledger has ${version}; wait until the chain is that far`;
      throw new EarmarkError("unavailable", message);
    }
    if ((await node.block(version)).hash === hash) {
      [fork, isFound] = [{ first: version + 1, previous: version }, true];
      break;
    }
    if (first === null) break;
    for (const [account, delta] of changes) net.add(account, -BigInt(delta));
    [fork, isFound] = [{ first, previous }, previous === null];
  }
  if (!fork || !isFound)
    throw new EarmarkError("corrupt", `the reorg goes back beyond what can be undone. ${BY_HAND}`);

  const top = await node.block(final);
  for (let next = fork.first; next <= final; )
    next = (await reader.page(redone, next, final)).number + 1;
  if ((await node.block(final)).hash !== top.hash)
    throw new EarmarkError("unavailable", "the blocks changed while they were read");
  for (const [account, delta] of redone.changes) net.add(account, BigInt(delta));
  const mend = { id: `reorg ${randomUUID()}`, changes: net.changes };
  return { ...fork, version: final, hash: top.hash, changes: redone.changes, mend };
}
