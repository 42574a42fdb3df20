import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { silentLogger } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import { settledIn } from "../follower/support.js";
import { eventually, temporaryDirectory } from "../support/cli.js";

/** A file of addresses and accounts, which `write` replaces in one step. */
export function watchFile(accounts) {
  const path = join(temporaryDirectory(), "addresses.csv");
  const write = (all) => {
    const rows = Object.entries(all).map((row) => `${row}\n`);
    writeFileSync(`${path}.new`, `address,account\n${rows.join("")}`);
    renameSync(`${path}.new`, path);
  };
  write(accounts);
  return { path, write };
}

/** The book, from the log alone, once `holds` is true of it. */
export async function bookOnce(dataDir, what, holds) {
  const log = await openLog({ dataDir, readOnly: true });
  try {
    const recovery = await recoverBook(new Journals(log).journal("scheduler", 0), silentLogger);
    return await eventually(what, async () => {
      await recovery.catchUp();
      const { book } = recovery.keeper;
      return holds(book) && book;
    });
  } finally {
    await log.close();
  }
}

/** Every settled balance that is not 0, once the ledger has a block. */
export async function balancesAt(dataDir, ledger, block) {
  const hasBlock = (book) => (book.settledVersion(ledger) ?? -1) >= block;
  const book = await bookOnce(dataDir, `block ${block} in ${ledger}`, hasBlock);
  return Object.fromEntries([...settledIn(book, ledger)].filter(([, amount]) => amount !== 0n));
}
