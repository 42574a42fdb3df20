import { isName } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";
import pg from "pg";
import { Draft } from "../draft.js";
import type { Feed } from "../feed.js";
import { amountOf } from "./rows.js";
import { lsnOf, type Source } from "./source.js";
import { rowsOf, type Table, type Tables } from "./tables.js";

const ROWS_AT_ONCE = 5000;

/** Makes a slot, and begins a transaction that sees the source just where that begins. Gives the version. */
export async function enterSnapshot(source: Source, slot: string): Promise<number> {
  // This waits for the transactions that are open.
  const [made] = await source.patiently<"consistent_point" | "snapshot_name">(
    source.replication,
    `CREATE_REPLICATION_SLOT ${slot} LOGICAL pgoutput EXPORT_SNAPSHOT`,
  );
  const snapshot = pg.escapeLiteral(String(made?.snapshot_name));
  await source.query(
    `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET TRANSACTION SNAPSHOT ${snapshot}`,
  );
  return lsnOf(made?.consistent_point);
}

/** Makes the slot anew, and sets the ledger to what the source held just where the slot begins. */
export async function loadOpening(
  source: Source,
  tables: Tables,
  feed: Feed,
  signal: AbortSignal,
): Promise<{ version: number; accounts: number }> {
  await source.dropSlot();
  const version = await enterSnapshot(source, source.name);
  const draft = new Draft(feed.ledger);
  draft.clear();
  try {
    const accounts = await readBalances(source, tables, async (account, balance) => {
      draft.set(account, balance);
      if (draft.isFull) await draft.spill();
    });
    if (tables.paid) await coverPaid(source, tables.paid, feed, draft);
    await source.patiently(source.control, "COMMIT");
    const checkOurs = async (): Promise<void> => {
      if (!(await source.tryLock()))
        throw new EarmarkError("fenced", "another follower has the source");
    };
    await feed.load(draft, version, checkOurs, signal);
    return { version, accounts };
  } finally {
    await draft.close();
  }
}

/** Within a transaction of the control connection. Gives the number of accounts. */
export async function readBalances(
  source: Source,
  tables: Tables,
  take: (account: string, balance: bigint) => unknown,
): Promise<number> {
  const { amounts, isPostings } = tables;
  const [key, amount] = amounts.columns.map((column) => column?.quoted);
  const select = isPostings
    ? `SELECT ${key} AS key, sum(${amount}) AS amount FROM ${rowsOf(amounts)} GROUP BY 1`
    : `SELECT ${key} AS key, ${amount} AS amount FROM ${rowsOf(amounts)}`;
  await source.query(
    `DECLARE balances NO SCROLL CURSOR FOR ${select}`,
    undefined,
    "the role must see every row",
  );
  for (let accounts = 0; ; ) {
    const rows = await source.patiently<"key" | "amount">(
      source.control,
      `FETCH ${ROWS_AT_ONCE} FROM balances`,
    );
    for (const { key, amount } of rows) {
      if (!isName(key)) continue;
      await take(key, amountOf(tables, [key, amount]));
      accounts++;
    }
    if (rows.length < ROWS_AT_ONCE) return accounts;
  }
}

/** The log is read after the snapshot was taken, so it has every approval that had been paid by then. */
async function coverPaid(source: Source, paid: Table, feed: Feed, draft: Draft): Promise<void> {
  const { reservedIds } = await feed.standing();
  // PostgreSQL's text has no NUL.
  const ids = reservedIds.filter((id) => !id.includes("\0"));
  if (ids.length === 0) return;
  const column = `${paid.columns[0].quoted}::text`;
  const select = `SELECT DISTINCT ${column} AS id FROM ${rowsOf(paid)} WHERE ${column} = ANY ($1)`;
  for (const { id } of await source.patiently<"id">(source.control, select, [ids])) {
    draft.cover(String(id));
    if (draft.isFull) await draft.spill();
  }
}
