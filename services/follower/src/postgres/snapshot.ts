import { randomBytes } from "node:crypto";
import { EarmarkError } from "@earmark/runtime";
import { BrokenFeed } from "../feed.js";
import { checkOneTable, type TableOptions } from "../options.js";
import { enterSnapshot, readBalances } from "./opening.js";
import { Source, type Standing } from "./source.js";
import { findTables } from "./tables.js";

/** Whether the ledger follows the source that was read. */
export type Following =
  /** The balances hold just the transactions whose versions are at or below `version`. */
  | { readonly state: "active"; readonly version: number }
  | { readonly state: "broken"; readonly why: string }
  | { readonly state: "stopped" | "never" };

/** Reads a source's balances at one moment. It leaves nothing behind there. */
export async function readSourceBalances(
  options: TableOptions & { readonly source: string; readonly ledger: string },
  take: (account: string, balance: bigint) => unknown,
): Promise<Following> {
  const source = new Source(options.source);
  try {
    await source.openForQueries(options.ledger);
    const standing = await source.standing();
    if (standing?.state === "loading")
      throw new EarmarkError("unavailable", "the ledger is being loaded; try again after that");
    const tables = await findTables(source, tablesAsked(options, standing));
    const following = await begin(source, standing);
    await readBalances(source, tables, take);
    return following;
  } catch (error) {
    throw error instanceof BrokenFeed ? new EarmarkError("invalid_input", error.message) : error;
  } finally {
    source.close();
  }
}

/** What is not given is as the follower has it. */
function tablesAsked(given: TableOptions, standing: Standing | null): TableOptions {
  const followed: TableOptions = standing ? JSON.parse(standing.asked) : {};
  const { balances, postings } = (given.balances ?? given.postings) ? given : followed;
  checkOneTable({ balances, postings });
  const isSame = followed.balances === balances && followed.postings === postings;
  const sourceScale = given.sourceScale ?? (isSame ? followed.sourceScale : undefined);
  return { balances, postings, sourceScale };
}

/** Begins the transaction. Only a slot tells where in the source's log a snapshot stands. */
async function begin(source: Source, standing: Standing | null): Promise<Following> {
  if (standing?.state === "following" && (await source.isSlotActive())) {
    await source.openForReplication();
    const slot = `earmark_reconcile_${randomBytes(8).toString("hex")} TEMPORARY`;
    return { state: "active", version: await enterSnapshot(source, slot) };
  }
  await source.query("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  if (standing?.state === "broken") return { state: "broken", why: standing.detail };
  return { state: standing ? "stopped" : "never" };
}
