import { spelledOut } from "@earmark/core";
import { postgresMissing, skips, startPostgres } from "@earmark/infra";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { silentLogger } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import pg from "pg";
import { today } from "../release/support.js";
import { earmark, earmarkJson, eventually, start, temporaryDirectory } from "../support/cli.js";

export const noSource = skips("the PostgreSQL follower", postgresMissing({ own: true }));
export const startSource = () => startPostgres({ own: true, walLevel: "logical" });

export const WALLETS = `
  CREATE TABLE wallets (owner text PRIMARY KEY, cents bigint NOT NULL CHECK (cents >= 0));
  CREATE TABLE paid (request text);`;
export const WALLET_FLAGS = ["--balances", "wallets:owner:cents", "--paid", "paid:request"];

/** Runs statements as one transaction, and gives the rows of the last. */
export async function sql(url, text, values?) {
  const client = new pg.Client(url).on("error", () => {});
  try {
    await client.connect();
    return [await client.query(text, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

/** A running Earmark that fails closed, with a client, and followers of `url` on demand. */
export async function systemFor(url, tables, data = temporaryDirectory()) {
  const stores = ["--data", data];
  const server = await today.serve([...stores, "--fail-closed"]);
  const client = await (await today.library()).connect({ url: server.url });
  const args = ["follow", "postgres", "--source", url, ...tables, ...stores];
  return {
    data,
    server,
    client,
    follow: (...more) => start([...args, "--heartbeat-ms", 200, ...more]),
    reload: (...more) => earmark([...args, "--reload", ...more]),
    activity: () => earmarkJson(["activity", ...stores]),
    alarms: async () =>
      (await earmarkJson(["activity", ...stores])).filter(({ type }) => type === "Alarm"),
    inStep: () => inStep(url, data),
    async stop() {
      await client.close();
      await server.stop();
    },
  };
}

/** The book, from the log alone, once it has all that the source has committed by now. */
export async function inStep(url, dataDir) {
  const [{ version }] = await sql(url, "SELECT pg_current_wal_lsn() - '0/0' AS version");
  const log = await openLog({ dataDir, readOnly: true });
  try {
    const recovery = await recoverBook(new Journals(log).journal("scheduler", 0), silentLogger);
    const { book } = recovery.keeper;
    return await eventually(`version ${version}`, async () => {
      await recovery.catchUp();
      return book.settledVersion("main") >= Number(version) && book;
    });
  } finally {
    await log.close();
  }
}

/** Every settled balance that is not 0. */
export function settledIn(book, name = "main") {
  const pieces = spelledOut(book.save()).filter(
    ({ kind, ledger }) => kind === "balances" && ledger === name,
  );
  return new Map(
    pieces.flatMap(({ accounts, balances }) =>
      accounts.map((account, at) => [account, balances[at]]),
    ),
  );
}

/** The same, from a query that gives a key and an amount. */
export async function balancesBy(url, query) {
  const rows = (await sql(url, query)).map(Object.values);
  return new Map(
    rows.map(([key, amount]) => [key, BigInt(amount ?? 0)]).filter(([, amount]) => amount !== 0n),
  );
}
