import { partitionFor } from "@earmark/topic-store";
import type { Layout } from "./layout.js";

/** On a record of the settlements topic that is no event: why its sender can no longer vouch for the ledger. */
export const DOUBT_HEADER = "earmark-doubt";

/** Puts a ledger in doubt until a resync. */
export async function publishDoubt(
  { topics, names, partitions }: Layout,
  ledger: string,
  why: string,
): Promise<void> {
  const value = Buffer.from(JSON.stringify({ type: "doubt", ledger }));
  const record = { key: ledger, value, headers: { [DOUBT_HEADER]: why } };
  await topics.publish(names.settlements, partitionFor(ledger, partitions), [record]);
}
